//! Gives each expression of a module its static type.

use std::collections::HashMap;

use twigdex_labeling::Axis;

use crate::function::Returns;
use crate::kinds::*;
use crate::{
    Aggregate, AggregateFunction, ArithmeticOp, ArithmeticStyle, AxisStep, Body, Clause, CompareStyle, Constructor,
    Dialect, Expr, ExprKind, Function, Level, Literal, Module, NameTest, NodeTest, Occurrence, Path, Start, Step, Type,
    Use, VarId,
};

/// The context at the top level, which is all documents of the input.
const INPUT: Type = Type { is_ordered: true, ..Type::of(DOCUMENT, Occurrence::Any) };

struct Inference {
    dialect: Dialect,
    variables: HashMap<VarId, Type>,
    /// What each declared function returns.
    results: HashMap<usize, Type>,
    /// The key columns and the aggregates of the current level.
    group: (Vec<Type>, Vec<Type>),
}

impl Module {
    /// Sets [`Expr::gives`] everywhere.
    pub fn infer_types(&mut self) {
        let mut inference = Inference::new(self.dialect);
        // Declarations may use each other in any order. Every round is sound, and the second knows more.
        for _ in 0..2 {
            for global in &mut self.globals {
                let (declared, given) = (global.binding.declared.as_ref(), Type::one(UNTYPED).or(INPUT));
                let own = global.value.as_mut().map(|value| inference.expr(value, INPUT).checked(declared));
                let given = global.external.then(|| given.converted(declared));
                inference
                    .bind(global.binding.variable, own.into_iter().chain(given).reduce(Type::or).unwrap_or(Type::ANY));
            }
            for (number, function) in self.functions.iter_mut().enumerate() {
                for parameter in &function.parameters {
                    inference.bind(parameter.variable, Type::ANY.converted(parameter.declared.as_ref()));
                }
                let result = inference.expr(&mut function.body, Type::ANY).converted(function.result.as_ref());
                inference.results.insert(number, result);
            }
        }
        match &mut self.body {
            Body::Expr(body) => drop(inference.expr(body, INPUT)),
            Body::Group(group) => {
                let member = inference.expr(&mut group.members, INPUT).item();
                group.filter.iter_mut().for_each(|filter| _ = inference.expr(filter, member));
                inference.level(&mut group.level, member);
            }
            Body::Rows(rows) => {
                let member = inference.expr(&mut rows.members, INPUT).item();
                let cells = rows.columns.iter_mut().flatten().map(|column| &mut column.expr);
                let terms = rows.order.iter_mut().map(|term| &mut term.expr);
                rows.filter.iter_mut().chain(cells).chain(terms).for_each(|own| _ = inference.expr(own, member));
            }
        }
    }
}

impl Expr {
    /// Sets [`Expr::gives`] within one expression, whose context has this type. What it knows of variables and
    /// functions from outside, it keeps.
    pub fn infer_type(&mut self, dialect: Dialect, context: Type) {
        Inference::new(dialect).expr(self, context);
    }
}

/// What items of these kinds are once they have been a key or the operand of an aggregate.
fn as_values(kinds: Kinds) -> Kinds {
    let numbers = kinds.turned(NUMBER, EXACT) | kinds.turned(DOUBLE | FLOAT, DOUBLE);
    (kinds & (BOOLEAN | TEMPORAL)) | kinds.turned(NODE | TEXT | QNAME, UNTYPED) | numbers
}

impl Aggregate {
    /// What it can give. The type of its argument must have been inferred.
    pub fn gives(&self) -> Type {
        use AggregateFunction::*;
        let values = as_values(self.argument.as_ref().map_or(NONE, |argument| argument.gives.kinds));
        let (durations, extremes) = (values.turned(TEMPORAL, DURATION), values | values.turned(UNTYPED, EXACT));
        match self.function {
            Count => Type::one(INTEGER),
            Sum if values == DURATION => Type::one(DURATION),
            Sum => Type::one(EXACT | durations),
            Spread | Percentile(_) => Type::one(values.turned(ATOM - TEMPORAL, EXACT) | durations).or_fewer(),
            Avg | Stddev => Type::one(values.turned(ATOM - TEMPORAL, DOUBLE) | durations).or_fewer(),
            Min | Max => Type::one(extremes).or_fewer(),
            Mode => Type::one(UNTYPED).or_fewer(),
            MinN(_) | MaxN(_) => Type::of(extremes, Occurrence::Any),
            Distinct | List => Type::of(values, Occurrence::Any),
        }
    }

    /// Whether a few running totals give it, without the values.
    pub fn is_running(&self) -> bool {
        use AggregateFunction::*;
        !self.distinct
            && self.measured_times() == NONE
            && matches!(self.function, Count | Sum | Avg | Stddev | Min | Max | Spread)
    }

    /// The dates and durations among its argument's values that it computes with, as it does with numbers.
    pub fn measured_times(&self) -> Kinds {
        let values = self.argument.as_ref().map_or(NONE, |argument| argument.gives.kinds);
        match self.function {
            AggregateFunction::Sum | AggregateFunction::Avg | AggregateFunction::Percentile(_) => values & DURATION,
            AggregateFunction::Spread => values & TEMPORAL,
            _ => NONE,
        }
    }
}

impl Inference {
    fn new(dialect: Dialect) -> Inference {
        Inference { dialect, variables: HashMap::new(), results: HashMap::new(), group: Default::default() }
    }

    fn bind(&mut self, variable: VarId, value: Type) {
        self.variables.insert(variable, value);
    }

    fn level(&mut self, level: &mut Level, member: Type) {
        let mut keys = Vec::new();
        for key in &mut level.keys {
            let own = Type::one(as_values(self.expr(&mut key.expr, member).kinds)).or_fewer();
            keys.extend(if key.window.is_some() { vec![Type::one(EXACT).or_fewer(); 2] } else { vec![own] });
        }
        level.aggregates.iter_mut().flat_map(|own| &mut own.argument).for_each(|own| _ = self.expr(own, member));
        self.group = (keys, level.aggregates.iter().map(Aggregate::gives).collect());
        let terms = level.order.iter_mut().map(|term| &mut term.expr);
        let items = level.items.iter_mut().map(|item| &mut item.expr);
        level.having.iter_mut().chain(terms).chain(items).for_each(|own| _ = self.expr(own, Type::ANY));
        level.inner.iter_mut().for_each(|inner| self.level(inner, member));
    }

    fn expr(&mut self, expr: &mut Expr, context: Type) -> Type {
        expr.gives = match &mut expr.kind {
            ExprKind::Path(path) => self.path(path, context),
            ExprKind::Filter(base, predicates) => {
                let base = self.expr(base, context);
                self.predicates(predicates, base)
            }
            ExprKind::Map(source, each) => {
                let source = self.expr(source, context);
                self.expr(each, source.item()).for_each(source)
            }
            ExprKind::Flwor(clauses, result) => self.flwor(clauses, result, context),
            ExprKind::Quantified(some) => {
                for (binding, source) in &mut some.bindings {
                    let item = self.expr(source, context).item();
                    self.bind(binding.variable, item.checked(binding.declared.as_ref()));
                }
                self.expr(&mut some.satisfies, context);
                Type::one(BOOLEAN)
            }
            ExprKind::Typeswitch(switch) => {
                let operand = self.expr(&mut switch.operand, context);
                let case = |case: &mut crate::TypeCase| {
                    let own = case.types.iter().map(|kind| operand.checked(Some(kind))).reduce(Type::or);
                    case.variable.into_iter().for_each(|variable| self.bind(variable, own.unwrap_or(operand)));
                    self.expr(&mut case.result, context)
                };
                switch.cases.iter_mut().map(case).reduce(Type::or).unwrap_or(Type::EMPTY)
            }
            _ => {
                expr.for_each_child_mut(&mut |child| _ = self.expr(child, context));
                self.of_operands(expr, context)
            }
        };
        expr.gives
    }

    /// The type of an expression that binds nothing, from those of its operands.
    fn of_operands(&self, expr: &Expr, context: Type) -> Type {
        let number = |kinds| Type::one(if self.dialect == Dialect::XPath1 { DOUBLE } else { kinds });
        match &expr.kind {
            ExprKind::Literal(Literal::String(_)) => Type::one(STRING),
            ExprKind::Literal(Literal::Integer(_)) => number(INTEGER),
            ExprKind::Literal(Literal::Decimal(_)) => number(DECIMAL),
            ExprKind::Literal(Literal::Double(_)) => number(DOUBLE),
            ExprKind::Variable(variable) => self.variables.get(variable).copied().unwrap_or(expr.gives),
            ExprKind::ContextItem => context,
            ExprKind::Sequence(parts) => parts.iter().fold(Type::EMPTY, |all, part| all.then(part.gives)),
            ExprKind::Range(..) => Type::of(INTEGER, Occurrence::Any),
            ExprKind::Set(_, a, b) => {
                Type { is_ordered: true, ..Type::of((a.gives.kinds | b.gives.kinds) & NODE, Occurrence::Any) }
            }
            ExprKind::Compare(CompareStyle::Value | CompareStyle::Node, _, a, b) => {
                Type { may_be_empty: a.gives.may_be_empty || b.gives.may_be_empty, ..Type::one(BOOLEAN) }
            }
            ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Compare(..) | ExprKind::InstanceOf(..) => Type::one(BOOLEAN),
            ExprKind::Arithmetic(..) | ExprKind::Sign(..) if self.dialect == Dialect::XPath1 => Type::one(DOUBLE),
            ExprKind::Arithmetic(style, op, a, b) => arithmetic(*style, *op, a.gives, b.gives),
            ExprKind::Sign(style, _, a) => {
                Type { may_be_empty: !a.gives.is_one(NUMBER), ..Type::one(operand(*style, a.gives.kinds) & NUMBER) }
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments, context),
            ExprKind::CallUser(function, _) => self.results.get(function).copied().unwrap_or(expr.gives),
            ExprKind::If(_, a, b) => a.gives.or(b.gives),
            ExprKind::Switch(switch) => {
                switch.cases.iter().fold(switch.default.gives, |all, (_, own)| all.or(own.gives))
            }
            ExprKind::Treat(operand, kind) => operand.gives.checked(Some(kind)),
            ExprKind::Cast(cast) if cast.test_only => Type::one(BOOLEAN),
            ExprKind::Cast(cast) => Type {
                may_be_empty: cast.allow_empty && cast.operand.gives.may_be_empty,
                ..Type::one(Kinds::of_atomic(cast.target))
            },
            ExprKind::Construct(constructor) => match **constructor {
                Constructor::Element { .. } => Type::one(ELEMENT),
                Constructor::Attribute { .. } => Type::one(ATTRIBUTE),
                Constructor::Document(_) => Type::one(DOCUMENT),
                Constructor::Text(_) => Type::one(TEXT_NODE).or_fewer(),
                Constructor::Comment(_) | Constructor::ProcessingInstruction { .. } => Type::one(COMMENT),
                Constructor::Namespace { .. } => Type::one(NAMESPACE),
            },
            ExprKind::MemberAggregate(aggregate) => aggregate.gives(),
            ExprKind::GroupKey(at) => self.group.0.get(*at).copied().unwrap_or(expr.gives),
            ExprKind::GroupAggregate(at) => self.group.1.get(*at).copied().unwrap_or(expr.gives),
            ExprKind::Convert(operand, kind) => operand.gives.converted(Some(kind)),
            ExprKind::Joined(_, inner) => inner.gives,
            ExprKind::Cached(cached) => cached.value.gives,
            ExprKind::Source(_) | ExprKind::Planned(_) => expr.gives,
            _ => Type::ANY,
        }
    }

    fn call(&self, function: Function, arguments: &[Expr], context: Type) -> Type {
        let first = arguments.first().map_or(context, |argument| argument.gives);
        let numbers =
            |kinds| if self.dialect == Dialect::XPath1 { NUMBER } else { operand(ArithmeticStyle::XPath, kinds) };
        match function.returns() {
            // At the top level it gives the root of each document.
            _ if function == Function::Root => {
                Type { kinds: if first.kinds.within(DOCUMENT) { DOCUMENT } else { NODE }, is_ordered: true, ..first }
            }
            Returns::Fixed(kinds, occurrence) => Type { is_ordered: true, ..Type::of(kinds, occurrence) },
            Returns::Number => Type::one(numbers(first.kinds) & NUMBER).or_fewer(),
            Returns::Total => {
                let (own, default) = (numbers(first.kinds), arguments.get(1).map(|own| own.gives.kinds.atomized()));
                let extra = match function {
                    Function::Sum => default.unwrap_or(INTEGER),
                    Function::Avg => own.turned(INTEGER, DECIMAL),
                    _ => own.turned(URI, STRING),
                };
                Type { may_be_empty: function != Function::Sum || default.is_some(), ..Type::one(own | extra) }
            }
            Returns::Atoms => first.atomized(),
            Returns::Subset(occurrence) => {
                let most = Type::of(first.kinds, occurrence);
                Type { may_be_many: most.may_be_many && first.may_be_many, is_ordered: first.is_ordered, ..most }
            }
            Returns::Rearranged => {
                let passed = arguments.iter().enumerate().filter(|&(at, _)| function.use_of(at) == Use::Result);
                Type { is_ordered: false, ..passed.fold(Type::EMPTY, |all, (_, own)| all.then(own.gives)) }
            }
        }
    }

    fn predicates(&mut self, predicates: &mut [Expr], mut items: Type) -> Type {
        for predicate in predicates {
            let value = self.expr(predicate, items.item());
            let picks_one = value.kinds.within(NUMBER) && predicate.is_same_for_all();
            items = Type { may_be_empty: true, may_be_many: items.may_be_many && !picks_one, ..items };
        }
        items
    }

    fn path(&mut self, path: &mut Path, context: Type) -> Type {
        let mut at = match &mut path.start {
            Start::Context => context,
            Start::Root => Type { kinds: DOCUMENT, ..context },
            Start::Expr(start) => self.expr(start, context),
        };
        for step in &mut path.steps {
            let each = match step {
                Step::Axis(step) => {
                    let found = along(step, at.kinds);
                    self.predicates(&mut step.predicates, found)
                }
                Step::Expr(step) => self.expr(step, Type::one(at.kinds & NODE)),
            };
            at = Type { is_ordered: true, ..each.for_each(at) };
        }
        at
    }

    fn flwor(&mut self, clauses: &mut [Clause], result: &mut Expr, context: Type) -> Type {
        // The tuples count as the items of a sequence.
        let (mut tuples, mut bound) = (Type::one(ITEM), Vec::<VarId>::new());
        for clause in &mut *clauses {
            match clause {
                Clause::For { binding, at, allowing_empty, source } => {
                    let items = self.expr(source, context);
                    let item = Type { may_be_empty: *allowing_empty, ..items.item() };
                    self.bind(binding.variable, item.checked(binding.declared.as_ref()));
                    at.iter().for_each(|at| self.bind(*at, Type::one(INTEGER)));
                    tuples = tuples.for_each(items);
                }
                Clause::Let { binding, value } => {
                    let value = self.expr(value, context);
                    self.bind(binding.variable, value.checked(binding.declared.as_ref()));
                }
                Clause::Where(condition) => {
                    self.expr(condition, context);
                    tuples = tuples.or_fewer();
                }
                Clause::OrderBy(specs) => specs.iter_mut().for_each(|spec| _ = self.expr(&mut spec.expr, context)),
                Clause::Groups { .. } => tuples = Type::ANY,
                Clause::Count(variable) => self.bind(*variable, Type::one(INTEGER)),
                Clause::GroupBy(keys) => {
                    for &variable in &bound {
                        let own = self.variables.get(&variable).copied().unwrap_or(Type::ANY);
                        let key = Type { may_be_many: false, ..own.atomized() };
                        self.bind(variable, if keys.contains(&variable) { key } else { own.for_each(tuples) });
                    }
                }
                Clause::Window(window) => {
                    let item = self.expr(&mut window.source, context).item().or_fewer();
                    for own in [&mut window.start].into_iter().chain(&mut window.end) {
                        [own.current, own.previous, own.next]
                            .into_iter()
                            .flatten()
                            .for_each(|own| self.bind(own, item));
                        own.at.into_iter().for_each(|at| self.bind(at, Type::one(INTEGER)));
                        self.expr(&mut own.when, context);
                    }
                    self.bind(window.binding.variable, item.for_each(Type::ANY));
                    tuples = Type::ANY;
                }
            }
            bound.extend(clause.variables());
        }
        let all = self.expr(result, context).for_each(tuples);
        // Some of the items of one `for` keep their order.
        let keeps_order = matches!(&*clauses, [Clause::For { binding, source, .. }, rest @ ..]
            if result.is_variable(binding.variable)
                && source.gives.is_ordered
                && rest.iter().all(|clause| matches!(clause, Clause::Let { .. } | Clause::Where(_))));
        Type { is_ordered: all.is_ordered || keeps_order, ..all }
    }
}

/// The nodes of a step, before its predicates, from one node of these kinds.
fn along(step: &AxisStep, from: Kinds) -> Type {
    let (content, parents) = (ELEMENT | TEXT_NODE | COMMENT, ELEMENT | DOCUMENT);
    let has_one_name = matches!(step.test, NodeTest::Kind(_, NameTest::Written(..) | NameTest::Expanded(..)));
    let (kinds, may_be_many) = match step.axis {
        Axis::Itself => (from, false),
        Axis::Parent => (parents, false),
        Axis::Attribute => (ATTRIBUTE, !has_one_name),
        Axis::Namespace => (NAMESPACE, true),
        Axis::Ancestor => (parents, true),
        Axis::AncestorOrSelf => (parents | from, true),
        Axis::DescendantOrSelf => (content | from, true),
        _ => (content, true),
    };
    Type { kinds: kinds & Kinds::of_test(&step.test), may_be_empty: true, may_be_many, is_ordered: true }
}

/// What items of these kinds are as an operand of arithmetic.
fn operand(style: ArithmeticStyle, kinds: Kinds) -> Kinds {
    let (read, as_number) = match style {
        ArithmeticStyle::XPath => (UNTYPED, DOUBLE),
        ArithmeticStyle::Member => (UNTYPED | STRING, EXACT),
    };
    (kinds.atomized() - read) | kinds.atomized().turned(read, as_number)
}

fn arithmetic(style: ArithmeticStyle, op: ArithmeticOp, left: Type, right: Type) -> Type {
    let (a, b) = (operand(style, left.kinds), operand(style, right.kinds));
    let exact = match (op, style) {
        (ArithmeticOp::Divide, ArithmeticStyle::Member) => DOUBLE,
        (ArithmeticOp::Divide, ArithmeticStyle::XPath) => DECIMAL,
        _ => (a | b) & EXACT,
    };
    let numbers = match op {
        _ if !a.meets(NUMBER) || !b.meets(NUMBER) => NONE,
        ArithmeticOp::IntegerDivide => INTEGER,
        _ => ((a | b) & (DOUBLE | FLOAT)) | a.turned(EXACT, b.turned(EXACT, exact)),
    };
    let both = |first, second, result| a.turned(first, b.turned(second, result));
    let times = match op {
        ArithmeticOp::Add => both(TEMPORAL, DURATION, a & TEMPORAL) | both(DURATION, MOMENT, b & MOMENT),
        ArithmeticOp::Subtract => both(TEMPORAL, DURATION, a & TEMPORAL) | both(MOMENT, MOMENT, DURATION),
        ArithmeticOp::Multiply => both(DURATION, NUMBER, DURATION) | both(NUMBER, DURATION, DURATION),
        ArithmeticOp::Divide => both(DURATION, NUMBER, DURATION) | both(DURATION, DURATION, DECIMAL),
        ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo => NONE,
    };
    // Blank text is a missing operand, and so is a zero divisor in `group` and `rows`.
    let is_sure = style == ArithmeticStyle::XPath && left.is_one(NUMBER | TEMPORAL) && right.is_one(NUMBER | TEMPORAL);
    Type { may_be_empty: !is_sure, ..Type::one(numbers | times) }
}
