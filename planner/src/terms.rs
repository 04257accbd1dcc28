//! Builds and changes expressions, for the normaliser and the rewrites.

use twigdex_labeling::Axis;
use twigdex_syntax::{
    AxisStep, Binding, Clause, Expr, ExprKind, Function, NodeTest, Occurrence, Path, Span, Start, Step, Type, VarId,
    kinds,
};

/// Takes an expression out of its place, which must then be filled or dropped.
pub(crate) fn take(expr: &mut Expr) -> Expr {
    Expr { kind: std::mem::replace(&mut expr.kind, ExprKind::Sequence(Vec::new())), ..*expr }
}

pub(crate) fn variable(variable: VarId, gives: Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(variable), span, gives }
}

pub(crate) fn context_item(gives: Type, span: Span) -> Expr {
    Expr { kind: ExprKind::ContextItem, span, gives }
}

/// A call of a function that gives one boolean.
pub(crate) fn test(function: Function, argument: Expr) -> Expr {
    Expr { span: argument.span, gives: Type::one(kinds::BOOLEAN), kind: ExprKind::Call(function, vec![argument]) }
}

pub(crate) fn atomized(argument: Expr) -> Expr {
    match argument.gives.is_atomic() {
        true => argument,
        false => Expr {
            span: argument.span,
            gives: argument.gives.atomized(),
            kind: ExprKind::Call(Function::Data, vec![argument]),
        },
    }
}

/// A condition as a predicate, which must not be taken for a position.
pub(crate) fn as_predicate(condition: Expr) -> Expr {
    if condition.gives.kinds.meets(kinds::NUMBER) { test(Function::Boolean, condition) } else { condition }
}

pub(crate) fn let_clause(variable: VarId, value: Expr) -> Clause {
    Clause::Let { binding: Binding { variable, declared: None }, value }
}

pub(crate) fn for_clause(variable: VarId, source: Expr) -> Clause {
    Clause::For { binding: Binding { variable, declared: None }, at: None, allowing_empty: false, source }
}

/// The variable and the source of a `for` that has no position, no type and no `allowing empty`.
pub(crate) fn simple_for(clause: &Clause) -> Option<(VarId, &Expr)> {
    match clause {
        Clause::For { binding: Binding { variable, declared: None }, at: None, allowing_empty: false, source } => {
            Some((*variable, source))
        }
        _ => None,
    }
}

/// `result` under some clauses, if there are any.
pub(crate) fn flwor(clauses: Vec<Clause>, result: Expr) -> Expr {
    if clauses.is_empty() {
        return result;
    }
    let only_binds = clauses.iter().all(|clause| matches!(clause, Clause::Let { .. }));
    let gives = if only_binds { result.gives } else { Type::of(result.gives.kinds, Occurrence::Any) };
    Expr { span: result.span, gives, kind: ExprKind::Flwor(clauses, Box::new(result)) }
}

/// `source ! each`
pub(crate) fn map(source: Expr, each: Expr) -> Expr {
    match (&source.kind, &each.kind) {
        (_, ExprKind::ContextItem) => source,
        (ExprKind::ContextItem, _) if !each.uses_position() => each,
        _ => Expr {
            span: each.span,
            gives: Type::of(each.gives.kinds, Occurrence::Any),
            kind: ExprKind::Map(Box::new(source), Box::new(each)),
        },
    }
}

pub(crate) fn step(axis: Axis, test: NodeTest, span: Span) -> Step {
    Step::Axis(AxisStep { axis, test, predicates: Vec::new(), span })
}

/// The path of some steps from the nodes of `start`, which continues `start` if that is a path.
pub(crate) fn path(start: Expr, steps: Vec<Step>, span: Span) -> Expr {
    let own = match steps.last() {
        None => return start,
        Some(Step::Axis(last)) => twigdex_syntax::Kinds::of_test(&last.test),
        Some(Step::Expr(last)) => last.gives.kinds,
    };
    let path = match start.kind {
        ExprKind::Path(mut first) => {
            first.steps.extend(steps);
            first
        }
        ExprKind::ContextItem if start.gives.kinds.within(kinds::NODE) => Path { start: Start::Context, steps },
        _ => Path { start: Start::Expr(Box::new(start)), steps },
    };
    Expr { kind: ExprKind::Path(path), span, gives: Type { is_ordered: true, ..Type::of(own, Occurrence::Any) } }
}

/// `base` with more predicates. Those that count no positions go to its last step, where operators can take them.
pub(crate) fn filtered(mut base: Expr, mut predicates: Vec<Expr>) -> Expr {
    let free = predicates.iter().take_while(|predicate| !predicate.is_positional()).count();
    base.gives = base.gives.or_fewer();
    match &mut base.kind {
        ExprKind::Path(path) => {
            if let Some(Step::Axis(last)) = path.steps.last_mut() {
                last.predicates.extend(predicates.drain(..free));
            }
        }
        ExprKind::Filter(_, own) => own.append(&mut predicates),
        _ => {}
    }
    match predicates.is_empty() {
        true => base,
        false => Expr { span: base.span, gives: base.gives, kind: ExprKind::Filter(Box::new(base), predicates) },
    }
}

pub(crate) fn conjuncts(test: &Expr) -> Vec<&Expr> {
    if let ExprKind::And(all) = &test.kind { all.iter().flat_map(conjuncts).collect() } else { vec![test] }
}

pub(crate) fn axis_step(step: &Step) -> Option<&AxisStep> {
    if let Step::Axis(step) = step { Some(step) } else { None }
}

/// Whether a step goes to children or attributes, so that distinct nodes lead to distinct nodes.
pub(crate) fn is_one_down(step: &Step) -> bool {
    matches!(step, Step::Axis(AxisStep { axis: Axis::Child | Axis::Attribute | Axis::Itself, .. }))
}

pub(crate) fn is_downward(step: &Step) -> bool {
    is_one_down(step) || matches!(step, Step::Axis(AxisStep { axis: Axis::Descendant | Axis::DescendantOrSelf, .. }))
}

/// Whether no node of it lies within another.
pub(crate) fn never_nests(nodes: &Expr) -> bool {
    match &nodes.kind {
        ExprKind::Source(_) => true,
        ExprKind::Path(Path { start, steps }) => {
            steps.iter().all(is_one_down) && !matches!(start, Start::Expr(start) if !never_nests(start))
        }
        ExprKind::Filter(base, _) => never_nests(base),
        _ => !nodes.gives.may_be_many,
    }
}

/// Puts `value` in the place of a variable. With `only_in_focus`, it leaves the uses that have another focus.
pub(crate) fn substitute(expr: &mut Expr, wanted: VarId, value: &Expr, only_in_focus: bool) {
    match &mut expr.kind {
        ExprKind::Variable(own) if *own == wanted => {
            // A context item has no spelling of its own.
            let span = if matches!(value.kind, ExprKind::ContextItem) { expr.span } else { value.span };
            *expr = Expr { span, ..value.clone() };
        }
        // What a join depends on is settled.
        ExprKind::Joined(..) => {}
        ExprKind::Path(Path { start: Start::Expr(start), steps }) if start.is_variable(wanted) => {
            let (mut rest, gives) =
                (path(context_item(Type::one(kinds::NODE), expr.span), std::mem::take(steps), expr.span), expr.gives);
            substitute_in_operands(&mut rest, wanted, value, only_in_focus);
            let steps = if let ExprKind::Path(rest) = rest.kind { rest.steps } else { Vec::new() };
            *expr = Expr { gives, ..path(value.clone(), steps, expr.span) };
        }
        _ => substitute_in_operands(expr, wanted, value, only_in_focus),
    }
}

fn substitute_in_operands(expr: &mut Expr, wanted: VarId, value: &Expr, only_in_focus: bool) {
    expr.for_each_operand_mut(&mut |operand, role| {
        if role.keeps_focus || !only_in_focus {
            substitute(operand, wanted, value, only_in_focus);
        }
    });
}

pub(crate) fn mentions(expr: &Expr, wanted: VarId) -> bool {
    expr.any(&|part| part.is_variable(wanted))
}

/// An expression about an item in a variable, as one about the context item. It must not use the focus yet.
pub(crate) fn about_focus(mut expr: Expr, own: VarId, item: Type) -> Expr {
    let focus = context_item(item, expr.span);
    substitute(&mut expr, own, &focus, true);
    if mentions(&expr, own) { flwor(vec![let_clause(own, focus)], expr) } else { expr }
}

/// An expression under those of the `let` clauses that it needs.
pub(crate) fn with_lets(expr: &Expr, clauses: &[Clause]) -> Expr {
    clauses.iter().rev().fold(expr.clone(), |expr, clause| match clause {
        Clause::Let { binding, value } if binding.declared.is_none() && expr.is_variable(binding.variable) => {
            value.clone()
        }
        Clause::Let { binding, .. } if mentions(&expr, binding.variable) => flwor(vec![clause.clone()], expr),
        _ => expr,
    })
}

/// Whether a clause needs all the tuples before it.
pub(crate) fn gathers(clause: &Clause) -> bool {
    matches!(clause, Clause::OrderBy(_) | Clause::GroupBy(_) | Clause::Count(_))
}

pub(crate) fn is_of_group(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::GroupKey(_) | ExprKind::GroupAggregate(_))
}

/// Whether its nodes over all of a source are those over each morsel of a scan, one after another.
pub(crate) fn distributes(expr: &Expr, source: Option<usize>) -> bool {
    let stays_in_source = |step: &Expr| {
        use ExprKind::{Call, CallUser, Construct, Source, Variable};
        !step.any(&|part| {
            matches!(
                part.kind,
                Variable(_) | Construct(_) | CallUser(..) | Source(_) | Call(Function::Doc | Function::Collection, _)
            )
        })
    };
    match &expr.kind {
        ExprKind::Path(Path { start: Start::Expr(start), steps }) => {
            let step_distributes = |step: &Step| match step {
                Step::Axis(_) => true,
                Step::Expr(step) => step.gives.is_node_set() && !step.uses_position() && stays_in_source(step),
            };
            let is_source = matches!(start.kind, ExprKind::Source(own) if Some(own) == source);
            (is_source || distributes(start, source)) && steps.iter().all(step_distributes)
        }
        ExprKind::Set(_, a, b) => distributes(a, source) && distributes(b, source),
        ExprKind::Filter(base, predicates) => distributes(base, source) && !predicates.iter().any(Expr::is_positional),
        _ => false,
    }
}
