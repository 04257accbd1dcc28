//! The stages from a parsed query to its logical plan.

use twigdex_syntax::{Body, Expr, ExprKind, Function, Module, Place, Step};

use super::lower::{Draft, Lowerer};
use super::path::{Lowering, Selection};
use super::plan::{Delivery, LogicalPlan, Members, Mode, Pipeline};
use crate::normalise::{Given, Normaliser, Origin, Sources, has_cyclic_globals, reads_input};
use crate::projection::Projection;
use crate::rewrite::{self, Join, Lifter};
use crate::strategy::{Kind, Preferences, Strategy};
use crate::terms::axis_step;

/// What one execution adds to the text of a query.
pub struct Context<'a> {
    /// What is forced or disabled.
    pub preferences: &'a Preferences,
    /// Whether there is an input.
    pub has_input: bool,
    /// Whether the answer is written as XML, so that it need not be held as items.
    pub writes_xml: bool,
    /// Whether values that are no numbers are counted, so that none may be read that the query would not read.
    pub counts_bad_numbers: bool,
    /// What the caller binds each variable of the prolog to.
    pub given: Vec<Option<Given>>,
    /// Gives equal text for two names of one file.
    pub identity: &'a dyn Fn(&str) -> String,
    /// The size of a source, if it is there and can be scanned.
    pub size: &'a dyn Fn(&Origin) -> Option<u64>,
}

impl<'a> Context<'a> {
    /// That of a query on an input, with no variables.
    pub fn of_input(preferences: &'a Preferences) -> Context<'a> {
        let (identity, size) = (&str::to_owned, &|_: &Origin| None);
        Context {
            preferences,
            has_input: true,
            writes_xml: false,
            counts_bad_numbers: false,
            given: Vec::new(),
            identity,
            size,
        }
    }
}

impl LogicalPlan {
    /// Analyses a query.
    pub fn new(mut module: Module, context: &Context<'_>) -> LogicalPlan {
        let (preferences, needs_input) = (context.preferences, reads_input(&module));
        let is_plain = preferences.is_forced(Strategy::Plain);
        if is_plain || has_cyclic_globals(&module) || (needs_input && !context.has_input) {
            return interpreted(module, needs_input && context.has_input);
        }
        let mut sources = Sources::new(needs_input, context.identity);
        sources.bind(&mut module, &context.given);
        let mut normaliser = Normaliser::new(&module, preferences);
        if sources.are_read_by(&module) {
            normaliser.run(&mut module, &mut sources);
        }
        let scanned = if needs_input { Some(0) } else { largest(&module, &sources.origins, context) };
        let (mut projection, normal) = (Projection::of(&module, scanned), module.clone());
        let joins = rewrite::unnest(&mut module, preferences);

        // A table of aggregates takes the place of a join only where that lets the input stream.
        let names_join = preferences.forced.iter().chain(&preferences.disabled).any(|own| own.kind() == Kind::Join);
        let lower = |looks_up| {
            let mut own = module.clone();
            let mut lowerer = Lowerer::new(&own, &normaliser, scanned, &joins, looks_up);
            lowerer.lower(&mut own, context.writes_xml);
            (own, lowerer)
        };
        let with_tables = (!joins.is_empty() && !names_join && !context.counts_bad_numbers).then(|| lower(true));
        let (mut module, lowerer) =
            with_tables.filter(|(_, own)| own.mode == Mode::Reduce).unwrap_or_else(|| lower(false));
        let Lowerer { mut drafts, mut members, mode, mut delivery, buffered_for, evaluated, has_grouped, .. } = lowerer;
        if mode != Mode::Whole {
            projection.add(&Module { variable_count: module.variable_count, ..normal }, scanned, &evaluated);
        }

        let mut rewrites = normaliser.fired;
        if !preferences.is_disabled(Strategy::LiftInvariant)
            && lift(&mut module, &mut drafts, &mut members, &mut delivery)
        {
            rewrites.push(Strategy::LiftInvariant);
        }
        let mut lowering = Lowering::of(&module, &sources.parameters);
        lowering.fuse = !preferences.is_disabled(Strategy::FuseDescendant);
        let mut pipeline = |Draft { input, steps, fold, .. }: Draft| Pipeline {
            selection: Selection { input, steps: lowering.steps(steps.iter().filter_map(axis_step)) },
            fold,
        };
        let pipelines = drafts.into_iter().map(&mut pipeline).collect();
        let members = members.map(|own| pipeline(own).selection).map(|selection| {
            let filter = match &module.body {
                Body::Group(group) => group.filter.as_slice(),
                Body::Rows(rows) => rows.filter.as_slice(),
                Body::Expr(_) => &[],
            };
            Members { selection, conditions: lowering.conditions(filter) }
        });
        rewrites.extend(lowering.fused.then_some(Strategy::FuseDescendant));
        rewrites.extend(has_grouped.then_some(Strategy::UnnestGroup).into_iter().chain(behind(&joins)));
        let sources = sources.origins;
        LogicalPlan {
            module,
            sources,
            scanned,
            pipelines,
            joins,
            members,
            mode,
            delivery,
            buffered_for,
            projection,
            rewrites,
            shares_globals: true,
        }
    }
}

/// The plan that leaves a query to the interpreter as it is written.
fn interpreted(module: Module, scans: bool) -> LogicalPlan {
    // The names that the query tests are still wanted, for warnings.
    let mut anchored = module.clone();
    Sources::new(scans, &str::to_owned).anchor(&mut anchored);
    anchored.infer_types();
    let mut projection = Projection::of(&anchored, Some(0));
    projection.keep_everything();
    LogicalPlan {
        module,
        sources: vec![Origin::Input],
        scanned: scans.then_some(0),
        pipelines: Vec::new(),
        joins: Vec::new(),
        members: None,
        mode: if scans { Mode::Whole } else { Mode::NoInput },
        delivery: Delivery::default(),
        buffered_for: None,
        projection,
        rewrites: Vec::new(),
        shares_globals: false,
    }
}

/// The largest document that the query reads. None is scanned if the query asks whether one can be read.
fn largest(module: &Module, origins: &[Origin], context: &Context<'_>) -> Option<usize> {
    let is_read = |number: &usize| module.any(&|part| matches!(part.kind, ExprKind::Source(own) if own == *number));
    let sizes =
        (1..origins.len()).filter(is_read).filter_map(|number| Some(((context.size)(&origins[number])?, number)));
    let asks = module.any(&|part| matches!(part.kind, ExprKind::Call(Function::DocAvailable, _)));
    sizes.max_by_key(|&(size, number)| (size, std::cmp::Reverse(number))).map(|(_, number)| number).filter(|_| !asks)
}

/// Marks the invariants everywhere, and says whether there are any.
fn lift(module: &mut Module, drafts: &mut [Draft], members: &mut Option<Draft>, delivery: &mut Delivery) -> bool {
    let mut lifter = Lifter::new(module);
    module.for_each_root_mut(&mut |root, place| lifter.lift(root, place));
    for Draft { input, steps, fold, .. } in drafts.iter_mut().chain(members) {
        input.iter_mut().for_each(|input| lifter.lift(input, Place::Top));
        let predicates = steps.iter_mut().flat_map(|step| match step {
            Step::Axis(step) => step.predicates.as_mut_slice(),
            Step::Expr(_) => &mut [],
        });
        let folded = fold
            .iter_mut()
            .flat_map(|own| own.keys.iter_mut().chain(own.aggregates.iter_mut().map(|own| &mut own.value)));
        predicates.chain(folded).for_each(|own: &mut Expr| lifter.lift(own, Place::Member));
    }
    delivery.order.iter_mut().for_each(|spec| lifter.lift(&mut spec.expr, Place::Member));
    lifter.count > 0
}

/// The rewrites behind these joins.
fn behind(joins: &[Join]) -> impl Iterator<Item = Strategy> {
    let aggregates = |join: &Join| join.total.as_ref().is_some_and(|total| !total.is_test() && !total.is_pick());
    joins.iter().map(|join| join.rewrite).chain(joins.iter().any(aggregates).then_some(Strategy::BinaryGroup))
}
