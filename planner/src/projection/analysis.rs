//! Follows a query through the patterns that its nodes can match, and marks what it needs of them.

use std::collections::{BTreeSet, HashMap};

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{Expr, Module, NodeTest, Span, *};

use super::patterns::{Keep, Pattern, Projection};
use crate::terms::{distributes, is_downward};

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

/// Past this many calls of declared functions, their bodies are followed no more.
const MOST_CALLS: usize = 500;

struct Analysis<'a> {
    projection: &'a mut Projection,
    module: &'a Module,
    source: Option<usize>,
    variables: HashMap<VarId, Places>,
    /// The functions whose bodies are being followed, and how many calls have been.
    calling: Vec<usize>,
    calls: usize,
    /// The nodes whose predicates are being followed, if nothing comes of them before they have a child that matters.
    waiting: Places,
    /// The innermost expression that is being followed.
    span: Span,
}

fn analyse(projection: &mut Projection, module: &Module, source: Option<usize>) {
    let (mut analysis, top) = (Analysis::new(projection, module, source), Places::new());
    let (first, each): (&Expr, Vec<&Expr>) = match &module.body {
        Body::Expr(body) => (body, Vec::new()),
        Body::Group(group) => (&group.members, Vec::new()),
        Body::Rows(rows) => {
            let columns = rows.columns.iter().flatten().map(|column| &column.expr);
            (&rows.members, rows.filter.iter().chain(columns).chain(rows.order.iter().map(|term| &term.expr)).collect())
        }
    };
    let found = analysis.locate(first, &top, Scope::Input);
    analysis.span = first.span;
    match &module.body {
        Body::Group(group) => {
            analysis.level(&group.level, &found);
            group.filter.iter().for_each(|filter| drop(analysis.locate(filter, &found, Scope::Node)));
        }
        Body::Rows(rows) if rows.columns.is_some() => {}
        _ => analysis.read(&found),
    }
    each.iter().for_each(|expr| analysis.read_all(expr, &found));
}

fn analyse_more(projection: &mut Projection, module: &Module, source: Option<usize>, more: &[Expr]) {
    let (names, mut analysis) = (projection.names.len(), Analysis::new(projection, module, source));
    more.iter().for_each(|expr| drop(analysis.locate(expr, &Places::new(), Scope::Input)));
    projection.names.truncate(names);
}

/// Whether an expression may leave the subtrees of the nodes that it is given.
fn looks_around(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Path(path) => {
            matches!(path.start, Start::Root)
                || !path.steps.iter().all(|step| matches!(step, Step::Expr(_)) || is_downward(step))
        }
        ExprKind::Call(function, arguments) => {
            matches!(function, Function::Root | Function::Id)
                || (0..=arguments.len()).any(|at| function.use_of(at) == Use::Document)
        }
        _ => false,
    }
}

impl<'a> Analysis<'a> {
    fn new(projection: &'a mut Projection, module: &'a Module, source: Option<usize>) -> Analysis<'a> {
        let (variables, calling, waiting, span) = Default::default();
        Analysis { projection, module, source, variables, calling, calls: 0, waiting, span }
    }

    fn level(&mut self, level: &Level, members: &Places) {
        level.keys.iter().for_each(|key| self.read_all(&key.expr, members));
        level.aggregates.iter().for_each(|aggregate| self.aggregate(aggregate, members));
        let of_group = level.having.iter().chain(level.order.iter().map(|term| &term.expr));
        of_group.chain(level.items.iter().map(|item| &item.expr)).for_each(|own| self.read_all(own, &Places::new()));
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
        self.span = expr.span;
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
        for &place in places {
            let (span, pattern) = (self.span, self.pattern(place));
            if !pattern.held && !pattern.attribute {
                (pattern.held, pattern.held_for) = (true, span);
            }
        }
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
                    held_from_child: false,
                    held_for: Span::default(),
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
        if axis == Axis::Child && matches!(test, NodeTest::Kind(NodeKind::Element, _)) && *from == self.waiting {
            from.iter().for_each(|&place| self.pattern(place).held_from_child = true);
        } else if downward && scope == Scope::Node {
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
        let scope = match &path.start {
            Start::Expr(start) if matches!(start.kind, ExprKind::Source(_)) || distributes(start, self.source) => {
                Scope::Input
            }
            Start::Expr(_) => Scope::Node,
            _ => scope,
        };
        let mut at = match &path.start {
            Start::Context => focus.clone(),
            Start::Root => self.documents(focus),
            Start::Expr(start) => self.locate(start, focus, scope),
        };
        for (place, step) in path.steps.iter().enumerate() {
            match step {
                Step::Axis(step) => {
                    at = self.axis_step(step, &at, scope, path.steps.get(place + 1).and_then(crate::terms::axis_step));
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

    fn axis_step(&mut self, step: &AxisStep, from: &Places, scope: Scope, next: Option<&AxisStep>) -> Places {
        let next_goes_down =
            next.is_some_and(|next| matches!(next.axis, Axis::Child | Axis::Descendant | Axis::Attribute));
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
        // In `//*[a]/b`, the root element gives nothing, and need not be held, until it has an `a` or a `b`.
        let next_names_child = next.is_some_and(|next| {
            next.axis == Axis::Child && matches!(next.test, NodeTest::Kind(NodeKind::Element, NameTest::Written(..)))
        });
        let stays_below = |own: &Expr| !own.is_positional() && !own.any(&looks_around);
        let waits = scope == Scope::Input
            && step.test == ELEMENTS
            && step.axis == Axis::Child
            && next_names_child
            && step.predicates.iter().all(stays_below);
        let outer = std::mem::replace(&mut self.waiting, if waits { found.clone() } else { Places::new() });
        step.predicates.iter().for_each(|predicate| drop(self.locate(predicate, &found, Scope::Node)));
        self.waiting = outer;
        found
    }

    /// The places of the input nodes that `expr` can give, when its context item is at one of `focus`.
    fn locate(&mut self, expr: &Expr, focus: &Places, scope: Scope) -> Places {
        let (mut found, outer) = (Places::new(), std::mem::replace(&mut self.span, expr.span));
        match &expr.kind {
            ExprKind::ContextItem => found = focus.clone(),
            ExprKind::Source(own) => found.extend((Some(*own) == self.source).then_some(Projection::DOCUMENT)),
            ExprKind::Variable(variable) => found = self.variable(*variable),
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
            ExprKind::CallUser(function, arguments) => found = self.call_user(*function, arguments, focus, scope),
            ExprKind::Typeswitch(switch) => {
                let operand = self.locate(&switch.operand, focus, scope);
                for case in &switch.cases {
                    case.types.iter().for_each(|kind| self.test(&operand, Some(kind)));
                    self.variables.extend(case.variable.map(|own| (own, operand.clone())));
                    found.extend(self.locate(&case.result, focus, scope));
                }
            }
            ExprKind::Set(..) | ExprKind::Treat(..) | ExprKind::Convert(..) => {
                expr.for_each_operand(&mut |operand, role| {
                    let own = self.locate(operand, focus, scope);
                    self.used(&own, role.usage);
                    found.extend(own.into_iter().filter(|_| role.usage != Use::Value));
                })
            }
            _ => expr.for_each_operand(&mut |operand, role| {
                let own = self.locate(operand, focus, scope);
                found.extend(self.used(&own, role.usage));
            }),
        }
        self.span = outer;
        found
    }

    /// A variable of the prolog is followed where it is first used.
    fn variable(&mut self, variable: VarId) -> Places {
        let global = self
            .module
            .globals
            .iter()
            .find(|own| own.binding.variable == variable && !self.variables.contains_key(&variable));
        if let Some(Global { binding, value: Some(value), .. }) = global {
            self.variables.insert(variable, Places::new());
            self.bind(binding, value, &Places::new(), Scope::Input);
        }
        self.variables.get(&variable).cloned().unwrap_or_default()
    }

    fn call_user(&mut self, number: usize, arguments: &[Expr], focus: &Places, scope: Scope) -> Places {
        let (module, each): (_, Vec<Places>) =
            (self.module, arguments.iter().map(|own| self.locate(own, focus, scope)).collect());
        let function = &module.functions[number];
        if self.calling.contains(&number) || self.calls == MOST_CALLS {
            let anywhere = |test: &dyn Fn(&Expr) -> bool| module.functions.iter().any(|own| own.body.any(test));
            let is_outside = |part: &Expr| {
                let is_global =
                    |own| module.globals.iter().any(|global| global.binding.variable == own && global.value.is_some());
                matches!(part.kind, ExprKind::Source(_))
                    || matches!(part.kind, ExprKind::Variable(own) if is_global(own))
            };
            let mut given: Places = each.into_iter().flatten().collect();
            given.extend(anywhere(&is_outside).then_some(Projection::DOCUMENT));
            self.read(&given);
            return if anywhere(&looks_around) { self.anything(&given) } else { given };
        }
        for (parameter, places) in function.parameters.iter().zip(each) {
            self.test(&places, parameter.declared.as_ref());
            self.variables.insert(parameter.variable, places);
        }
        self.calling.push(number);
        self.calls += 1;
        let found = self.locate(&function.body, &Places::new(), Scope::Node);
        self.calling.pop();
        self.test(&found, function.result.as_ref());
        found
    }

    /// Keeps what is needed to match nodes against a type, or to convert them to it.
    fn test(&mut self, places: &Places, kind: Option<&SequenceType>) {
        if let Some(SequenceType::Of(ItemType::Atomic(_) | ItemType::Node(NodeTest::DocumentOf(_)), _)) = kind {
            self.read(places);
        }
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
        let places = self.locate(source, focus, scope);
        self.test(&places, binding.declared.as_ref());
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
            Clause::Count(_) | Clause::Groups { .. } => {}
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

impl Projection {
    pub(crate) fn of(module: &Module, source: Option<usize>) -> Projection {
        let mut projection = Projection::nothing();
        analyse(&mut projection, module, source);
        projection
    }

    /// Adds what these expressions need to find their nodes.
    pub(crate) fn add(&mut self, module: &Module, source: Option<usize>, more: &[Expr]) {
        analyse_more(self, module, source, more);
    }
}
