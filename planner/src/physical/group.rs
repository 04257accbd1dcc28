//! Plans grouping: where each key and argument comes from, and a strategy for each level and window.

use twigdex_labeling::Axis;
use twigdex_syntax::*;

use super::Choice;
use super::filter::NO_FIELD;
use super::planner::Planner;
use super::sifting::{Sifting, conjuncts, needs_values};
use crate::estimate::{Estimate, UNKNOWN_SHARE};
use crate::logical::{Field, Kernel, Lowering, comparison};
use crate::strategy::{FOR_LEVELS, FOR_WINDOWS, KeyFacts, LevelQuestion, Strategy, WindowQuestion};

/// How a `group` query runs once it has its members.
#[derive(Clone, Debug)]
pub struct GroupPlan {
    /// What is evaluated for each member. A field that is used twice stands here once.
    pub operands: Vec<Operand>,
    /// The outermost level.
    pub level: LevelPlan,
}

/// An expression that is evaluated for each member.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Operand {
    pub choice: Choice,
    pub expr: Expr,
    pub source: OperandSource,
    /// The dates and durations among its values that count as numbers do.
    pub measured_times: Kinds,
}

impl Operand {
    /// Its kernel, if it has one.
    pub fn kernel(&self) -> Option<&Kernel> {
        if let OperandSource::Kernel(kernel) = &self.source { Some(kernel) } else { None }
    }
}

/// Where an operand's values come from.
#[derive(Clone, Debug)]
pub enum OperandSource {
    /// The columns of a field.
    Column(Field),
    /// The number of a field's nodes.
    Count(Field),
    /// A function of columns.
    Kernel(Kernel),
    /// The plain evaluator.
    Each,
}

/// One level, laid out as its [`Level`] is.
#[derive(Clone, Debug)]
pub struct LevelPlan {
    /// How members find their groups.
    pub choice: Choice,
    /// For each key.
    pub keys: Vec<KeyPlan>,
    /// For each aggregate, the operand that it takes.
    pub arguments: Vec<Option<usize>>,
    /// What `having` can spare.
    pub pruning: Pruning,
    /// For each inner level.
    pub inner: Vec<LevelPlan>,
}

/// One key.
#[derive(Clone, Debug)]
pub struct KeyPlan {
    /// Its place among the operands.
    pub operand: usize,
    /// How its windows are filled.
    pub window: Option<Choice>,
}

/// The rewrite `prune-having`. It is empty where that is off or does not apply.
#[derive(Clone, Debug, Default)]
pub struct Pruning {
    /// The conjuncts of `having` that need only keys and running totals. A group that fails one is finished no further.
    pub early: Vec<Expr>,
    /// Those of them that a group can never pass again once it fails.
    pub dooms: Vec<Doom>,
    /// Whether a first pass finds the groups that pass `early`, and a second does the rest for those alone.
    pub two_passes: bool,
}

/// An anti-monotone condition: `aggregate op bound`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Doom {
    pub aggregate: usize,
    pub op: CompareOp,
    pub bound: String,
}

/// Estimates of one operand.
#[derive(Clone, Copy)]
pub(super) struct OperandSizes {
    values_each: f64,
    distinct_each: f64,
    distinct: f64,
    changes: f64,
}

/// The size of the level above.
#[derive(Clone, Copy)]
struct Outer {
    groups: f64,
    pairs: f64,
    is_top: bool,
    /// Whether a window lies above, so that groups are not final until the finish.
    windowed: bool,
}

struct Operands<'e, 'a> {
    members: &'e Estimate<'a>,
    plans: Vec<Operand>,
    sizes: Vec<OperandSizes>,
}

impl<'a> Planner<'a> {
    pub(super) fn group(&self, level: &Level, members: &Estimate<'a>) -> GroupPlan {
        let mut operands = Operands { members, plans: Vec::new(), sizes: Vec::new() };
        let level = self.level(
            level,
            Outer { groups: 1.0, pairs: members.rows(), is_top: true, windowed: false },
            &mut operands,
        );
        GroupPlan { operands: operands.plans, level }
    }

    pub(super) fn operand(&self, expr: &Expr, members: &Estimate<'a>) -> (Operand, OperandSizes) {
        let counted = match &expr.uncached().kind {
            ExprKind::Call(Function::Count, arguments) if self.logical.module.dialect != Dialect::XPath1 => {
                arguments.first()
            }
            ExprKind::MemberAggregate(count) if count.function == AggregateFunction::Count && !count.distinct => {
                count.argument.as_ref()
            }
            _ => None,
        };
        let steps = Lowering::new().relative(counted.unwrap_or(expr));
        let field = steps.as_deref().and_then(Field::of);
        let column = field.as_ref().map(|field| self.field_cost(field, members)).ok_or(NO_FIELD);
        // Only an aggregate itself makes a list of a cell, and leaves a string as it is.
        let is_list = matches!(expr.kind, ExprKind::MemberAggregate(_))
            && (expr.gives.may_be_many || expr.gives.kinds.meets(kinds::TEXT));
        let kernel =
            (field.is_none() && !is_list).then(|| Kernel::of(expr, Use::Value, &self.logical.module)).flatten();
        let column = kernel.as_ref().map_or(column, |kernel| {
            Ok(self.kernel_cost(kernel, members).min(0.9 * self.walking_cost(steps.as_deref(), members)))
        });
        let offers =
            vec![(Strategy::Navigate, Ok(self.walking_cost(steps.as_deref(), members))), (Strategy::Summary, column)];

        let (count, segments) = (members.rows().max(1.0), self.statistics.segments());
        let targets = steps.as_deref().filter(|_| counted.is_none()).map(|steps| members.followed(steps));
        // Of a computed value nothing is known but that counts take few values.
        let unknown = if counted.is_some() { 10.0 } else { count.sqrt() };
        let (values, (distinct_each, distinct), changes) = match &targets {
            Some(targets) => (targets.rows(), targets.distinct(), targets.changes()),
            None => (count, (unknown.min(count / segments), unknown), 1.0),
        };
        let above = field.as_ref().is_some_and(|field| field.up.iter().any(|to| to.axis != Axis::Itself));
        let values_each = if above { 1.0 } else { values / count };
        let sizes = OperandSizes { values_each, distinct_each, distinct, changes: changes * (values / count).min(1.0) };

        let choice = self.choose(self.spelling(expr), if above { count } else { values }, offers);
        let source = match field.filter(|_| choice.strategy == Strategy::Summary) {
            Some(field) if counted.is_some() => OperandSource::Count(field),
            Some(field) => OperandSource::Column(field),
            None => kernel
                .filter(|_| choice.strategy == Strategy::Summary)
                .map_or(OperandSource::Each, OperandSource::Kernel),
        };
        (Operand { choice, expr: expr.clone(), source, measured_times: kinds::NONE }, sizes)
    }

    fn shared_operand(&self, expr: &Expr, operands: &mut Operands<'_, 'a>) -> usize {
        let (operand, sizes) = self.operand(expr, operands.members);
        let same = |known: &Operand| match (&known.source, &operand.source) {
            (OperandSource::Column(a), OperandSource::Column(b))
            | (OperandSource::Count(a), OperandSource::Count(b)) => a == b,
            _ => false,
        };
        operands.plans.iter().position(same).unwrap_or_else(|| {
            operands.plans.push(operand);
            operands.sizes.push(sizes);
            operands.plans.len() - 1
        })
    }

    fn level(&self, level: &Level, outer: Outer, operands: &mut Operands<'_, 'a>) -> LevelPlan {
        let keys: Vec<usize> = level.keys.iter().map(|key| self.shared_operand(&key.expr, operands)).collect();
        let argument = |aggregate: &Aggregate| {
            let operand = self.shared_operand(aggregate.argument.as_ref()?, operands);
            operands.plans[operand].measured_times = aggregate.measured_times();
            Some(operand)
        };
        let arguments: Vec<Option<usize>> = level.aggregates.iter().map(argument).collect();
        let question = self.level_question(level, &keys, outer, operands);
        let offers = FOR_LEVELS.iter().map(|(strategy, offer)| (*strategy, offer(&question))).collect();
        let detail = if keys.is_empty() { "all".to_owned() } else { format!("by {}", level.key_columns.join(", ")) };
        let choice = self.choose(detail, question.groups, offers);

        let windowed = outer.windowed || level.keys.iter().any(|key| key.window.is_some());
        let inner_outer = Outer { groups: question.groups, pairs: question.pairs, is_top: false, windowed };
        let inner: Vec<LevelPlan> = level.inner.iter().map(|inner| self.level(inner, inner_outer, operands)).collect();
        let key_plan = |(key, &operand): (&Key, &usize)| KeyPlan {
            operand,
            window: key
                .window
                .as_ref()
                .map(|window| self.window(key, window, level, &question, operands.sizes[operand])),
        };
        let keys = level.keys.iter().zip(&keys).map(key_plan).collect();
        let mut pruning = if windowed { Pruning::default() } else { self.pruning(level, &arguments, &operands.plans) };
        pruning.two_passes &= outer.is_top && self.statistics.is_stored();
        LevelPlan { choice, keys, arguments, pruning, inner }
    }

    fn level_question(
        &self,
        level: &Level,
        keys: &[usize],
        outer: Outer,
        operands: &Operands<'_, 'a>,
    ) -> LevelQuestion {
        let facts = |(key, &operand): (&Key, &usize)| {
            let OperandSizes { distinct_each, distinct, changes, values_each } = operands.sizes[operand];
            let own = |field: &Field| {
                field.up.is_empty()
                    && matches!(&field.down[..], [to] if matches!(to.axis, Axis::Child | Axis::Attribute))
            };
            let is_own_leaf = key.window.is_none()
                && matches!(&operands.plans[operand].source, OperandSource::Column(field) if own(field));
            KeyFacts { distinct_each, distinct, changes, is_own_leaf, is_ragged: (values_each - 1.0).abs() > 1e-6 }
        };
        let pairs = outer.pairs * keys.iter().map(|&key| operands.sizes[key].values_each.max(1.0)).product::<f64>();
        let cells = outer.groups * keys.iter().map(|&key| operands.sizes[key].distinct).product::<f64>();
        // Of the combinations of several keys, only some occur.
        let groups = if outer.is_top && keys.len() < 2 { cells.min(pairs) } else { -cells * (-pairs / cells).exp_m1() };
        let sifting =
            Sifting::of(level).filter(|_| outer.is_top && !self.preferences.is_disabled(Strategy::PruneHaving));
        LevelQuestion {
            sifted: sifting.map(|own| own.best.map_or(groups * UNKNOWN_SHARE, |(_, most)| groups.min(most as f64))),
            outer_pairs: outer.pairs,
            pairs,
            outer_groups: outer.groups,
            groups: groups.max(1.0),
            costs: self.preferences.costs,
            all_rows: self.statistics.shape().rows,
            segments: self.statistics.segments(),
            entries_each: entries_each(level),
            risk: crate::strategy::cost::risk(self.statistics),
            keys: level.keys.iter().zip(keys).map(facts).collect(),
        }
    }

    fn window(
        &self,
        key: &Key,
        window: &Window,
        level: &Level,
        question: &LevelQuestion,
        values: OperandSizes,
    ) -> Choice {
        let number = |text: &str| text.parse::<f64>().unwrap_or(1.0);
        let windows = (values.distinct / number(&window.step).max(1.0)).max(1.0);
        let overlap =
            if window.cumulative { windows / 2.0 } else { (number(&window.width) / number(&window.step)).min(windows) };
        let members_each = question.pairs / question.groups;
        let entries = question.groups * (1.0 + (question.entries_each - 1.0) * members_each.sqrt());
        let is_extreme = |aggregate: &&Aggregate| {
            matches!(aggregate.function, AggregateFunction::Min | AggregateFunction::Max | AggregateFunction::Spread)
        };
        let extremes =
            level.aggregates.iter().filter(is_extreme).count() as f64 * question.groups * members_each.sqrt();
        let question = WindowQuestion {
            costs: self.preferences.costs,
            entries,
            overlap,
            results: entries * windows / values.distinct * overlap.sqrt(),
            extremes,
        };
        let offer = |(strategy, offer): &(Strategy, fn(&WindowQuestion) -> _)| match strategy {
            Strategy::WindowRoll if has_date_key(level) => (*strategy, Err("it cannot tell the first of equal dates")),
            _ => (*strategy, offer(&question)),
        };
        let offers = FOR_WINDOWS.iter().map(offer).collect();
        self.choose(format!("{} ({}, {})", self.spelling(&key.expr), window.width, window.step), windows, offers)
    }

    fn pruning(&self, level: &Level, arguments: &[Option<usize>], operands: &[Operand]) -> Pruning {
        let spares_work = !level.inner.is_empty() || !level.aggregates.iter().all(Aggregate::is_running);
        if !spares_work || self.preferences.is_disabled(Strategy::PruneHaving) {
            return Pruning::default();
        }
        let is_early = |conjunct: &&Expr| !conjunct.any(&|part| needs_values(level, part));
        let early: Vec<Expr> = conjuncts(level).iter().filter(is_early).cloned().collect();
        let never_negative = |aggregate: usize| match arguments[aggregate].map(|operand| &operands[operand].source) {
            Some(OperandSource::Column(field)) => {
                field.down.last().is_some_and(|to| self.statistics.never_negative(&to.test))
            }
            source => matches!(source, Some(OperandSource::Count(_))),
        };
        let is_final = |doom: &Doom| match (&level.aggregates[doom.aggregate].function, doom.op) {
            (AggregateFunction::Count | AggregateFunction::Max, CompareOp::Lt | CompareOp::Le) => true,
            (AggregateFunction::Min, CompareOp::Gt | CompareOp::Ge) => true,
            (AggregateFunction::Sum, CompareOp::Lt | CompareOp::Le) => never_negative(doom.aggregate),
            _ => false,
        };
        let dooms: Vec<Doom> = early.iter().filter_map(bound).filter(is_final).collect();
        Pruning { two_passes: dooms.len() < early.len() && !level.keys.is_empty(), early, dooms }
    }
}

/// Whether a level, or one within it, may be keyed by dates.
fn has_date_key(level: &Level) -> bool {
    level.keys.iter().any(|key| key.expr.gives.kinds.meets(kinds::MOMENT)) || level.inner.iter().any(has_date_key)
}

/// A comparison of an aggregate with a number.
fn bound(conjunct: &Expr) -> Option<Doom> {
    let ExprKind::Compare(style @ CompareStyle::Member, op, a, b) = &conjunct.kind else { return None };
    let (aggregate, comparison) = match (&a.kind, &b.kind) {
        (ExprKind::GroupAggregate(aggregate), _) => (*aggregate, comparison(*style, *op, b)?),
        (_, ExprKind::GroupAggregate(aggregate)) => (*aggregate, comparison(*style, op.flipped(), a)?),
        _ => return None,
    };
    comparison.is_number.then_some(Doom { aggregate, op: comparison.op, bound: comparison.spelling })
}

/// How many entries one member adds to a partial state for a level and those below it, if it shares none.
fn entries_each(level: &Level) -> f64 {
    1.0 + level.aggregates.iter().filter(|aggregate| !aggregate.is_running()).count() as f64
        + level.inner.iter().map(entries_each).sum::<f64>()
}
