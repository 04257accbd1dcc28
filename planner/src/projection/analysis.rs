//! Follows a query through the patterns that its nodes can match, and marks what it needs of them.

use std::collections::{BTreeSet, HashMap};

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::*;

use super::{Keep, Pattern, Projection};

/// Patterns that between them match every input node that an expression can give.
type Places = BTreeSet<usize>;

/// Past this many patterns the analysis gives up, and the scan keeps everything.
const MOST_PATTERNS: usize = 2000;
const ELEMENTS: NodeTest = NodeTest::Kind(NodeKind::Element, NameTest::Any);

/// Whose nodes an expression gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// The input's, as one set. What it finds below a node may come in several runs, but each find must come once.
    Input,
    /// One node's. All that it finds below a node must be there at once.
    Node,
}

struct Analysis {
    projection: Projection,
    variables: HashMap<VarId, Places>,
}

pub(super) fn analyse(module: &Module) -> Projection {
    let mut analysis = Analysis { projection: Projection::nothing(), variables: HashMap::new() };
    let top = Places::from([Projection::DOCUMENT]);
    let (first, each): (&Expr, Vec<&Expr>) = match &module.body {
        Body::Expr(body) => (body, Vec::new()),
        Body::Group(group) => (&group.members, group.filter.iter().chain(level_operands(&group.level)).collect()),
        Body::Rows(rows) => {
            let columns = rows.columns.iter().flatten().map(|column| &column.expr);
            (&rows.members, rows.filter.iter().chain(columns).chain(rows.order.iter().map(|term| &term.expr)).collect())
        }
    };
    let globals = || module.globals.iter().filter_map(|global| global.value.as_ref());
    let whole_collection =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Call(Function::Collection, list) if list.is_empty());
    let mut all = globals()
        .chain(module.functions.iter().map(|function| &function.body))
        .chain([first])
        .chain(each.iter().copied());
    let beside = globals().any(Expr::uses_focus) || all.any(|expr| expr.any(&whole_collection));
    if beside {
        analysis.anything(&top);
    }

    let found = analysis.locate(first, &top, Scope::Input);
    match &module.body {
        Body::Expr(_) => analysis.read(&found),
        Body::Rows(rows) if rows.columns.is_none() => analysis.read(&found),
        _ => {}
    }
    if let Body::Group(group) = &module.body {
        analysis.level(&group.level, &found);
        group.filter.iter().for_each(|filter| drop(analysis.locate(filter, &found, Scope::Node)));
    } else {
        each.iter().for_each(|expr| analysis.read_all(expr, &found));
    }
    Projection { reads_input: beside || first.uses_focus(), reads_input_beside_body: beside, ..analysis.projection }
}

fn level_operands(level: &Level) -> Vec<&Expr> {
    let arguments = level.aggregates.iter().filter_map(|aggregate| aggregate.argument.as_ref());
    level.keys.iter().map(|key| &key.expr).chain(arguments).chain(level.inner.iter().flat_map(level_operands)).collect()
}

impl Analysis {
    fn level(&mut self, level: &Level, members: &Places) {
        level.keys.iter().for_each(|key| self.read_all(&key.expr, members));
        level.aggregates.iter().for_each(|aggregate| self.aggregate(aggregate, members));
        level.inner.iter().for_each(|inner| self.level(inner, members));
    }

    fn aggregate(&mut self, aggregate: &Aggregate, members: &Places) {
        let Some(argument) = &aggregate.argument else { return };
        let found = self.locate(argument, members, Scope::Node);
        if aggregate.function != AggregateFunction::Count || aggregate.distinct {
            self.read(&found);
        }
    }

    fn read_all(&mut self, expr: &Expr, focus: &Places) {
        let found = self.locate(expr, focus, Scope::Node);
        self.read(&found);
    }

    fn pattern(&mut self, place: usize) -> &mut Pattern {
        &mut self.projection.patterns[place]
    }

    fn keep(&mut self, places: &Places, keep: Keep) {
        places.iter().for_each(|&place| self.pattern(place).keep = keep.max(self.pattern(place).keep));
    }

    fn read(&mut self, places: &Places) {
        self.keep(places, Keep::Content);
        self.hold(places);
    }

    fn hold(&mut self, places: &Places) {
        places.iter().for_each(|&place| self.pattern(place).held = !self.pattern(place).attribute);
    }

    /// For what may read, and give, any node in the documents of `places`.
    fn anything(&mut self, places: &Places) -> Places {
        let documents = self.documents(places);
        self.read(&documents);
        documents
    }

    fn documents(&self, places: &Places) -> Places {
        places.first().map(|_| Projection::DOCUMENT).into_iter().collect()
    }

    fn under(&mut self, parents: &Places, deep: bool, attribute: bool, test: &NodeTest) -> Places {
        if self.projection.patterns.len() > MOST_PATTERNS {
            return self.anything(parents);
        }
        let patterns = &mut self.projection.patterns;
        let parents: Vec<usize> = parents.iter().copied().filter(|&parent| !patterns[parent].attribute).collect();
        let find_or_add = |parent: usize| {
            let same = |&&at: &&usize| {
                (patterns[at].deep, patterns[at].attribute, &patterns[at].test) == (deep, attribute, test)
            };
            patterns[parent].below.iter().find(same).copied().unwrap_or_else(|| {
                let number = patterns.len();
                patterns.push(Pattern {
                    deep,
                    attribute,
                    test: test.clone(),
                    keep: Keep::Nothing,
                    held: false,
                    below: Vec::new(),
                    parent,
                });
                patterns[parent].below.push(number);
                number
            })
        };
        parents.into_iter().map(find_or_add).collect()
    }

    fn parents(&mut self, places: &Places) -> Places {
        let mut parents = Places::new();
        for &place in places.iter().filter(|&&place| place != Projection::DOCUMENT) {
            let above = Places::from([self.pattern(place).parent]);
            if self.pattern(place).deep {
                parents.extend(self.under(&above, true, false, &ELEMENTS));
            }
            parents.extend(above);
        }
        parents
    }

    fn step(&mut self, axis: Axis, test: &NodeTest, from: &Places, scope: Scope) -> Places {
        let documents = self.documents(from);
        let named = matches!(test, NodeTest::Kind(NodeKind::Element, name) if *name != NameTest::Any);
        let downward = matches!(axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf);
        if downward && scope == Scope::Node {
            self.hold(from);
        }
        let mut found = match axis {
            _ if matches!(test, NodeTest::DocumentOf(_)) => return self.anything(from),
            Axis::Namespace => return self.anything(from),
            Axis::Itself => Places::new(),
            Axis::Attribute => self.under(from, false, true, test),
            Axis::Child => self.under(from, false, false, test),
            Axis::Descendant | Axis::DescendantOrSelf => self.under(from, true, false, test),
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf if named => self.under(&documents, true, false, test),
            Axis::Parent => self.parents(from),
            Axis::Ancestor | Axis::AncestorOrSelf => &self.under(&documents, true, false, &ELEMENTS) | &documents,
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let parents = self.parents(from);
                self.hold(&parents);
                self.under(&parents, false, false, test)
            }
            Axis::Following | Axis::Preceding => {
                self.hold(&documents);
                self.under(&documents, true, false, test)
            }
        };
        if axis.is_reverse() && scope == Scope::Input {
            self.hold(&found);
        }
        if matches!(axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf) {
            found.extend(from);
        }
        found
    }

    fn path(&mut self, path: &Path, focus: &Places, scope: Scope) -> Places {
        // A path that starts from a variable is evaluated for one binding at a time.
        let scope = if matches!(&path.start, Start::Expr(start) if !start.uses_focus()) { Scope::Node } else { scope };
        let mut at = match &path.start {
            Start::Context => focus.clone(),
            Start::Root => self.documents(focus),
            Start::Expr(start) => self.locate(start, focus, scope),
        };
        for (place, step) in path.steps.iter().enumerate() {
            match step {
                Step::Axis(step) => {
                    let next_goes_down = matches!(
                        path.steps.get(place + 1),
                        Some(Step::Axis(AxisStep { axis: Axis::Child | Axis::Descendant | Axis::Attribute, .. }))
                    );
                    at = self.axis_step(step, &at, scope, next_goes_down);
                }
                Step::Expr(step) => {
                    at = self.locate(step, &at, Scope::Node);
                    if scope == Scope::Input {
                        let attributes =
                            at.iter().copied().filter(|&place| self.projection.patterns[place].attribute).collect();
                        let owners = self.parents(&attributes);
                        self.hold(&(&at | &owners));
                    }
                }
            }
        }
        at
    }

    fn axis_step(&mut self, step: &AxisStep, from: &Places, scope: Scope, next_goes_down: bool) -> Places {
        if !from.is_empty() {
            self.projection.names.push((step.test.clone(), step.span));
        }
        let found = self.step(step.axis, &step.test, from, scope);
        if step.predicates.iter().any(Expr::is_positional) {
            self.step(step.axis, &step.test, from, Scope::Node);
        }
        // Ancestors are kept in any case, and so is whatever lies on the way down to a kept node.
        let upward = matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf | Axis::Itself);
        if !(upward || (next_goes_down && step.predicates.is_empty())) {
            self.keep(&found, Keep::Node);
        }
        step.predicates.iter().for_each(|predicate| drop(self.locate(predicate, &found, Scope::Node)));
        found
    }

    /// The places of the input nodes that `expr` can give, when its context item is at one of `focus`.
    fn locate(&mut self, expr: &Expr, focus: &Places, scope: Scope) -> Places {
        let mut found = Places::new();
        match &expr.kind {
            ExprKind::ContextItem => found = focus.clone(),
            ExprKind::Variable(variable) => found = self.variables.get(variable).cloned().unwrap_or_default(),
            ExprKind::Path(path) => found = self.path(path, focus, scope),
            ExprKind::Filter(base, predicates) => {
                found = self.locate(base, focus, scope);
                predicates.iter().for_each(|predicate| drop(self.locate(predicate, &found, Scope::Node)));
            }
            ExprKind::Map(source, each) => {
                let source = self.locate(source, focus, scope);
                found = self.locate(each, &source, Scope::Node);
            }
            ExprKind::Call(function, arguments) => found = self.call(*function, arguments, focus, scope),
            ExprKind::MemberAggregate(aggregate) => self.aggregate(aggregate, focus),
            ExprKind::Flwor(clauses, result) => {
                clauses.iter().for_each(|clause| self.clause(clause, focus, scope));
                found = self.locate(result, focus, scope);
            }
            ExprKind::Quantified(some) => {
                some.bindings.iter().for_each(|(binding, source)| self.bind(binding, source, focus, scope));
                self.locate(&some.satisfies, focus, scope);
            }
            ExprKind::If(condition, a, b) => {
                self.locate(condition, focus, scope);
                found = &self.locate(a, focus, scope) | &self.locate(b, focus, scope);
            }
            ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Compare(CompareStyle::Node, ..) => {
                drop(self.children(expr, focus, scope))
            }
            ExprKind::Sequence(_) | ExprKind::Set(..) | ExprKind::Planned(..) | ExprKind::Joined(..) => {
                found = self.children(expr, focus, scope)
            }
            ExprKind::Compare(..)
            | ExprKind::Arithmetic(..)
            | ExprKind::Sign(..)
            | ExprKind::Range(..)
            | ExprKind::Cast(_)
            | ExprKind::Construct(_) => {
                let operands = self.children(expr, focus, scope);
                self.read(&operands);
            }
            _ => {
                let operands = self.children(expr, focus, scope);
                found = self.anything(&operands);
            }
        }
        found
    }

    fn children(&mut self, expr: &Expr, focus: &Places, scope: Scope) -> Places {
        let mut found = Places::new();
        expr.for_each_child(&mut |child| found.extend(self.locate(child, focus, scope)));
        found
    }

    fn call(&mut self, function: Function, arguments: &[Expr], focus: &Places, scope: Scope) -> Places {
        let mut each: Vec<Places> = arguments.iter().map(|argument| self.locate(argument, focus, scope)).collect();
        if function.takes_context_item(arguments.len()) {
            each.push(focus.clone());
        }
        let all: Places = each.iter().flatten().copied().collect();
        match function {
            Function::Root => self.documents(&all),
            Function::Id => {
                self.read(&each[0]);
                let documents = self.documents(&each[1]);
                self.hold(&documents);
                let attributes = self.under(&documents, true, true, &NodeTest::Any);
                self.keep(&attributes, Keep::Node);
                self.under(&documents, true, false, &ELEMENTS)
            }
            _ => {
                let used = |(at, places): (usize, &Places)| self.used(places, function.use_of(at));
                each.iter().enumerate().flat_map(used).collect()
            }
        }
    }

    /// Keeps what an operand with these nodes is used for. Gives those that may pass into the result.
    fn used(&mut self, places: &Places, usage: Use) -> Places {
        match usage {
            Use::Count | Use::Truth | Use::Node => {}
            Use::Value | Use::Content => self.read(places),
            Use::Document => return self.anything(places),
            Use::Result | Use::Bound => return places.clone(),
        }
        Places::new()
    }

    fn bind(&mut self, binding: &Binding, source: &Expr, focus: &Places, scope: Scope) {
        let mut places = self.locate(source, focus, scope);
        if binding.declared.is_some() {
            places = self.anything(&places);
        }
        self.variables.insert(binding.variable, places);
    }

    fn clause(&mut self, clause: &Clause, focus: &Places, scope: Scope) {
        match clause {
            Clause::For { binding, source, .. } | Clause::Let { binding, value: source } => {
                self.bind(binding, source, focus, scope)
            }
            Clause::Where(condition) => drop(self.locate(condition, focus, scope)),
            Clause::OrderBy(terms) => terms.iter().for_each(|term| self.read_all(&term.expr, focus)),
            Clause::GroupBy(keys) => {
                keys.iter().for_each(|key| self.read(&self.variables.get(key).cloned().unwrap_or_default()))
            }
            Clause::Count(_) => {}
            Clause::Window(window) => {
                self.bind(&window.binding, &window.source, focus, scope);
                let places = self.variables[&window.binding.variable].clone();
                self.variables.extend(clause.variables().into_iter().map(|variable| (variable, places.clone())));
                [&window.start]
                    .into_iter()
                    .chain(&window.end)
                    .for_each(|end| drop(self.locate(&end.when, focus, scope)));
            }
        }
    }
}
