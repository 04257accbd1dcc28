//! Draws the pipelines out of a query in normal form, and finds whether they can take the input morsel by morsel.

use twigdex_syntax::{
    Body, Clause, ConstructedName, Constructor, Dialect, Expr, ExprKind, Module, Path, Planned, Span, Start, Step,
    VarId, kinds,
};

use super::folds::{self, Grouped};
use super::loops::Loop;
use super::plan::{Delivery, Fold, Mode};
use crate::normalise::Normaliser;
use crate::rewrite::Join;
use crate::strategy::Strategy;
use crate::terms::{self, axis_step, distributes, take};

/// A pipeline whose steps are still syntax.
pub(super) struct Draft {
    pub(super) input: Option<Expr>,
    pub(super) steps: Vec<Step>,
    pub(super) fold: Option<Fold>,
    span: Span,
    /// Whether it only gives nodes to another.
    is_part: bool,
    /// What keeps it from taking each morsel on its own, if anything does.
    obstacle: Option<Span>,
}

pub(super) struct Lowerer<'a> {
    normaliser: &'a Normaliser<'a>,
    dialect: Dialect,
    source: Option<usize>,
    joins: &'a [Join],
    /// Whether an aggregate of a join may become a fold.
    looks_up: bool,
    /// The variables of the prolog that read the source, and whether any function does.
    reading: Vec<VarId>,
    functions_read: bool,
    variable_count: u32,
    /// The pipelines that make tables, by the fingerprints of their members and their key.
    tables: Vec<((String, String), usize)>,

    pub(super) drafts: Vec<Draft>,
    pub(super) members: Option<Draft>,
    pub(super) mode: Mode,
    pub(super) delivery: Delivery,
    pub(super) buffered_for: Option<Span>,
    /// Each set of members with what is evaluated for each of them, as `members ! expression`.
    pub(super) evaluated: Vec<Expr>,
    pub(super) has_grouped: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn new(
        module: &Module,
        normaliser: &'a Normaliser<'a>,
        source: Option<usize>,
        joins: &'a [Join],
        looks_up: bool,
    ) -> Lowerer<'a> {
        let mut lowerer = Lowerer {
            normaliser,
            dialect: module.dialect,
            source,
            joins,
            looks_up,
            reading: Vec::new(),
            functions_read: false,
            variable_count: module.variable_count,
            tables: Vec::new(),
            drafts: Vec::new(),
            members: None,
            mode: Mode::Whole,
            delivery: Delivery::default(),
            buffered_for: None,
            evaluated: Vec::new(),
            has_grouped: false,
        };
        loop {
            let reads = |value: &Expr| lowerer.reader(value).is_some();
            let globals = module.globals.iter().filter(|global| global.value.iter().any(reads));
            let found = (
                globals.map(|global| global.binding.variable).collect(),
                module.functions.iter().any(|own| reads(&own.body)),
            );
            if found == (lowerer.reading.clone(), lowerer.functions_read) {
                return lowerer;
            }
            (lowerer.reading, lowerer.functions_read) = found;
        }
    }

    pub(super) fn lower(&mut self, module: &mut Module, writes_xml: bool) {
        let streamed = match &mut module.body {
            Body::Expr(body) => self.stream(body, writes_xml),
            Body::Group(group) => self.draft_members(&mut group.members),
            Body::Rows(rows) => self.draft_members(&mut rows.members),
        };
        let mut stray = None;
        module.for_each_root_mut(&mut |root, _| {
            self.visit(root, false);
            stray = stray.or(root.find(&|part| self.is_source(part)).map(|part| part.span));
        });
        module.variable_count = self.variable_count;
        let is_expr = matches!(module.body, Body::Expr(_));
        let blocks = |(number, own): (usize, &Draft)| match own.obstacle {
            _ if own.is_part => None,
            None if Some(number) == streamed || (is_expr && streamed.is_none() && own.fold.is_some()) => None,
            obstacle => obstacle.or(Some(own.span)),
        };
        let first = self.members.as_ref().and_then(|members| members.obstacle);
        // A loop that would stream, but for what it reads at each turn, is not itself to blame.
        let blamed = first.or_else(|| self.drafts.iter().enumerate().find_map(blocks)).or(stray);
        self.buffered_for = blamed.map(|own| self.buffered_for.unwrap_or(own));
        self.mode = match (self.source, self.buffered_for, streamed) {
            (None, ..) => Mode::NoInput,
            (_, Some(_), _) => Mode::Whole,
            (_, _, Some(number)) => Mode::Stream(number),
            _ if is_expr => Mode::Reduce,
            _ => Mode::Members,
        };
    }

    fn is_source(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Source(own) if Some(own) == self.source)
    }

    /// The first part of an expression that reads the source other than through the focus.
    fn reader(&self, expr: &Expr) -> Option<Span> {
        let reads = |part: &Expr| match &part.kind {
            ExprKind::Path(Path { start: Start::Expr(start), .. }) => self.is_source(start),
            ExprKind::Variable(own) => self.reading.contains(own),
            ExprKind::CallUser(..) => self.functions_read,
            _ => self.is_source(part),
        };
        expr.find(&reads).map(|part| part.span)
    }

    /// Whether operators can find these nodes once and for all.
    fn is_selection(&self, nodes: &Expr) -> bool {
        self.normaliser.is_closed(nodes) && nodes.any(&|part| self.is_source(part))
    }

    /// What keeps these nodes from being those of each morsel, one after another.
    fn obstacle(&self, nodes: &Expr) -> Option<Span> {
        if !distributes(nodes, self.source) {
            return Some(nodes.span);
        }
        let mut found = None;
        nodes.for_each_operand(&mut |operand, role| {
            if found.is_none() && !(role.keeps_focus && self.is_source(operand)) {
                found = if role.keeps_focus { self.obstacle(operand) } else { self.reader(operand) };
            }
        });
        found
    }

    fn draft_members(&mut self, members: &mut Expr) -> Option<usize> {
        self.members = Some(self.draft(take(members), None, false));
        None
    }

    /// Makes the body `members ! expression`, if it can be streamed, and gives the pipeline of those members.
    fn stream(&mut self, body: &mut Expr, writes_xml: bool) -> Option<usize> {
        let (mut envelope, hole) = (body.clone(), VarId(self.variable_count));
        let place = if writes_xml { self.content(&mut envelope) } else { &mut envelope };
        let (is_enclosed, gives) = (matches!(body.kind, ExprKind::Construct(_)), place.gives);
        let items = std::mem::replace(place, terms::variable(hole, gives, body.span));
        let fits = gives.is_atomic() || gives.kinds.within(kinds::ELEMENT | kinds::TEXT_NODE);
        let own = Loop::of(&items).filter(|own| self.normaliser.is_closed(&items) && self.is_selection(&own.nodes))?;
        let each: Vec<&Expr> = own.order.iter().map(|spec| &spec.expr).chain([&own.value]).collect();
        self.buffered_for = each.iter().copied().chain([&envelope]).find_map(|own| self.reader(own));
        if self.obstacle(&own.nodes).is_some()
            || self.buffered_for.is_some()
            || (is_enclosed && !fits)
            || (!own.order.is_empty() && !writes_xml)
        {
            return None;
        }
        self.evaluated.extend(each.into_iter().map(|each| terms::map(own.nodes.clone(), each.clone())));
        self.variable_count += 1;
        let mut nodes = own.nodes;
        let (number, envelope) = (self.plan(&mut nodes, None, false), is_enclosed.then_some((envelope, hole)));
        self.delivery = Delivery { pipeline: number, order: own.order, limit: own.limit, envelope };
        *body = Expr { span: items.span, gives, ..terms::map(nodes, own.value) };
        Some(number)
    }

    /// Within elements without namespaces, the first part of their content that reads the source.
    fn content<'e>(&self, expr: &'e mut Expr) -> &'e mut Expr {
        let place = match &expr.kind {
            ExprKind::Construct(constructor) => match &**constructor {
                Constructor::Element { name: ConstructedName::Fixed(name), declared, content } => {
                    let has_prefix = |part: &Expr| {
                        matches!(&part.kind, ExprKind::Construct(own) if !matches!(&**own, Constructor::Element { .. } | Constructor::Text(_) | Constructor::Comment(_))
                            && !matches!(&**own, Constructor::Attribute { name: ConstructedName::Fixed(name), .. } if name.uri.is_empty()))
                    };
                    let is_bare = name.uri.is_empty() && declared.is_empty() && !content.iter().any(has_prefix);
                    content.iter().position(|part| is_bare && self.reader(part).is_some())
                }
                _ => None,
            },
            _ => None,
        };
        let Some(place) = place else { return expr };
        match &mut expr.kind {
            ExprKind::Construct(constructor) => match &mut **constructor {
                Constructor::Element { content, .. } => self.content(&mut content[place]),
                _ => unreachable!("only an element has such a place"),
            },
            _ => unreachable!("only a constructor has such a place"),
        }
    }

    fn visit(&mut self, expr: &mut Expr, is_part: bool) {
        if !expr.any(&|part| self.is_source(part)) || self.fold(expr) {
            return;
        }
        self.group(expr);
        let fixed = match &expr.kind {
            ExprKind::Path(Path { start: Start::Expr(start), steps }) if self.is_selection(start) => {
                let is_fixed = |own: &Expr| self.normaliser.depends_only_on(own, &[]) && !own.any(&terms::is_of_group);
                steps.iter().map_while(axis_step).take_while(|step| step.predicates.iter().all(is_fixed)).count()
            }
            _ => 0,
        };
        match &mut expr.kind {
            ExprKind::Path(path) if fixed > 0 && fixed == path.steps.len() => _ = self.plan(expr, None, is_part),
            ExprKind::Path(Path { start: Start::Expr(start), steps }) if fixed > 0 => {
                **start = terms::path(take(start), steps.drain(..fixed).collect(), expr.span);
                self.plan(start, None, is_part);
                self.visit(expr, is_part);
            }
            _ => expr.for_each_operand_mut(&mut |operand, role| self.visit(operand, is_part && role.keeps_focus)),
        }
    }

    /// Makes a pipeline of an aggregate, and says whether it has.
    fn fold(&mut self, expr: &mut Expr) -> bool {
        let found = match &expr.kind {
            ExprKind::Joined(number, marked) if self.looks_up => {
                folds::of_join(&self.joins[*number], marked, self.dialect)
                    .map(|(nodes, fold, key)| (nodes, fold, Some(key)))
            }
            ExprKind::Call(..) if self.normaliser.is_closed(expr) => {
                folds::of_call(expr, self.dialect).map(|(nodes, fold)| (nodes, fold, None))
            }
            _ => None,
        };
        let Some((mut nodes, fold, mut key)) = found.filter(|(nodes, ..)| self.is_selection(nodes)) else {
            return false;
        };
        key.iter_mut().for_each(|key| self.visit(key, false));
        let table = key.as_ref().map(|_| (nodes.fingerprint(), fold.keys[0].fingerprint()));
        let is_simple = fold.aggregates.iter().all(|own| self.reader(&own.value).is_none());
        let known =
            self.tables.iter().find(|(own, _)| is_simple && Some(own) == table.as_ref()).map(|&(_, number)| number);
        let (pipeline, column) = match known.and_then(|number| Some((number, self.drafts[number].fold.as_mut()?))) {
            Some((number, known)) => {
                self.evaluated.extend(fold.aggregates.iter().map(|own| terms::map(nodes.clone(), own.value.clone())));
                known.aggregates.extend(fold.aggregates);
                (number, known.aggregates.len() - 1)
            }
            None => (self.plan(&mut nodes, Some(fold), false), 0),
        };
        self.tables.extend(table.map(|own| (own, pipeline)));
        self.drafts[pipeline].span = expr.span;
        expr.kind = ExprKind::Planned(Planned { pipeline, lookup: key.map(|key| (column, Box::new(key))) });
        true
    }

    fn group(&mut self, expr: &mut Expr) {
        let ExprKind::Flwor(clauses, result) = &expr.kind else { return };
        let (normaliser, mut variable_count) = (self.normaliser, self.variable_count);
        let is_closed = |own: &Expr, bound: &[VarId]| {
            !own.uses_focus() && normaliser.depends_only_on(own, bound) && !own.any(&terms::is_of_group)
        };
        let found = folds::of_group_by((clauses, result), self.dialect, &is_closed, &mut variable_count);
        let found = found.filter(|own| normaliser.allows(Strategy::UnnestGroup) && self.is_selection(&own.nodes));
        let Some(Grouped { mut nodes, fold, variables, mut rest }) = found else { return };
        (self.variable_count, self.has_grouped) = (variable_count, true);
        let pipeline = self.plan(&mut nodes, Some(fold), false);
        if let ExprKind::Flwor(after, _) = &mut rest.kind {
            after.insert(0, Clause::Groups { pipeline, variables });
        }
        expr.kind = rest.kind;
    }

    /// Puts a pipeline in the place of its nodes, and gives its number.
    fn plan(&mut self, nodes: &mut Expr, fold: Option<Fold>, is_part: bool) -> usize {
        let draft = self.draft(take(nodes), fold, is_part);
        self.drafts.push(draft);
        nodes.kind = ExprKind::Planned(Planned { pipeline: self.drafts.len() - 1, lookup: None });
        self.drafts.len() - 1
    }

    /// The last axis steps of an expression, with all that comes before them as their input.
    fn draft(&mut self, mut nodes: Expr, mut fold: Option<Fold>, is_part: bool) -> Draft {
        let (span, mut obstacle, mut steps) = (nodes.span, self.obstacle(&nodes), Vec::new());
        for fold in fold.iter_mut() {
            let keeps_nodes = fold.aggregates.iter().find(|own| own.function.is_none() && !own.value.gives.is_atomic());
            obstacle = obstacle.or(keeps_nodes.map(|own| own.value.span));
            for each in fold.keys.iter_mut().chain(fold.aggregates.iter_mut().map(|own| &mut own.value)) {
                obstacle = obstacle.or(self.reader(each));
                self.evaluated.push(terms::map(nodes.clone(), each.clone()));
                self.visit(each, false);
            }
        }
        if let ExprKind::Path(Path { start: Start::Expr(start), steps: all }) = &mut nodes.kind {
            steps = all.split_off(all.iter().rposition(|step| axis_step(step).is_none()).map_or(0, |last| last + 1));
            if all.is_empty() {
                nodes = take(start);
            }
        }
        for step in &mut steps {
            if let Step::Axis(step) = step {
                step.predicates.iter_mut().for_each(|predicate| self.visit(predicate, false));
            }
        }
        let mut input = Some(nodes).filter(|nodes| !self.is_source(nodes));
        input.iter_mut().for_each(|input| self.visit(input, true));
        Draft { input, steps, fold, span, is_part, obstacle }
    }
}
