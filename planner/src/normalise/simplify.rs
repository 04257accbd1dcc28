//! The small rules: each gives one form to a few spellings of the same thing.

use twigdex_labeling::Axis;
use twigdex_syntax::{
    AggregateFunction, ArithmeticOp, CompareStyle, Dialect, Expr, ExprKind, Function, ItemType, Literal, Path,
    Quantified, SequenceType, Start, Step, Type, Use, kinds,
};

use super::normaliser::Normaliser;
use crate::terms::{self, take};

fn constant(expr: &Expr) -> Option<bool> {
    match expr.kind {
        ExprKind::Call(Function::True, _) => Some(true),
        ExprKind::Call(Function::False, _) => Some(false),
        _ => None,
    }
}

fn is_nothing(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Sequence(parts) if parts.is_empty())
}

fn is_relative(steps: &Expr, is_allowed: fn(&Step) -> bool) -> bool {
    matches!(&steps.kind, ExprKind::Path(Path { start: Start::Context, steps }) if steps.iter().all(is_allowed))
}

impl Normaliser<'_> {
    /// Drops a function that does only what its use does anyway.
    pub(super) fn simplify_use(&mut self, operand: &mut Expr, usage: Use) {
        let is_idle = match (&operand.kind, usage) {
            (ExprKind::Call(Function::Data, arguments), Use::Value) => {
                // The rules of `group` tell a node from its text by `xsi:nil`, and those of XPath 1.0 by their number.
                arguments.len() == 1 && self.dialect != Dialect::XPath1 && !self.has_members
            }
            (ExprKind::Call(Function::Unordered, _), _) => true,
            (ExprKind::Call(Function::Boolean, arguments), Use::Truth) => {
                !arguments[0].gives.kinds.meets(kinds::NUMBER)
            }
            _ => false,
        };
        if let (true, ExprKind::Call(_, arguments)) = (is_idle, &mut operand.kind) {
            *operand = arguments.remove(0);
            self.has_changed = true;
        }
    }

    pub(super) fn simplify(&mut self, expr: &mut Expr) {
        if let Some(simpler) = self.simpler(expr) {
            *expr = Expr { span: expr.span, ..simpler };
            self.has_changed = true;
        }
    }

    /// Leaves the expression as it is, unless it gives another.
    fn simpler(&self, expr: &mut Expr) -> Option<Expr> {
        let (span, gives, dialect) = (expr.span, expr.gives, self.dialect);
        let like = |kind| Some(Expr { kind, span, gives });
        match &mut expr.kind {
            ExprKind::Sequence(parts) if parts.len() == 1 => parts.pop(),
            ExprKind::Path(path) => simpler_path(path, expr.span),
            ExprKind::Filter(base, predicates) => {
                let may_move =
                    matches!(&base.kind, ExprKind::Path(path) if matches!(path.steps.last(), Some(Step::Axis(_))));
                let moves = (may_move && !predicates[0].is_positional()) || matches!(base.kind, ExprKind::Filter(..));
                moves.then(|| terms::filtered(take(base), std::mem::take(predicates)))
            }
            ExprKind::Map(source, each) => self.simpler_map(source, each),
            ExprKind::Convert(operand, declared) | ExprKind::Treat(operand, declared)
                if operand.gives.always_matches(declared) =>
            {
                Some(take(operand))
            }
            // Only the number of items is left to check, which their values can tell as well as they.
            ExprKind::Convert(operand, SequenceType::Of(item @ ItemType::Node(_), _))
                if operand.gives.items_match(item) =>
            {
                *item = ItemType::Item;
                None
            }
            ExprKind::InstanceOf(operand, kind) if operand.gives.always_matches(kind) && !operand.can_fail(dialect) => {
                like(ExprKind::Call(Function::True, Vec::new()))
            }
            ExprKind::InstanceOf(operand, SequenceType::Of(ItemType::Node(test), _))
                if operand.gives.is_one(kinds::NODE) =>
            {
                let itself = vec![terms::step(Axis::Itself, test.clone(), span)];
                Some(terms::test(Function::Exists, terms::path(take(operand), itself, span)))
            }
            ExprKind::Typeswitch(switch) => {
                let case = switch.cases.first_mut()?;
                let is_taken =
                    case.types.is_empty() || case.types.iter().any(|own| switch.operand.gives.always_matches(own));
                (is_taken && !switch.operand.can_fail(dialect)).then(|| {
                    let bound = case.variable.map(|own| terms::let_clause(own, take(&mut switch.operand)));
                    terms::flwor(Vec::from_iter(bound), take(&mut case.result))
                })
            }
            ExprKind::If(condition, yes, no) => match (constant(condition), constant(yes), constant(no)) {
                (Some(holds), ..) => Some(take(if holds { yes } else { no })),
                (_, Some(true), Some(false)) => Some(terms::test(Function::Boolean, take(condition))),
                (_, Some(false), Some(true)) => Some(terms::test(Function::Not, take(condition))),
                (_, None, Some(false)) if yes.gives.is_one(kinds::BOOLEAN) => {
                    like(ExprKind::And(vec![take(condition), take(yes)]))
                }
                _ => None,
            },
            ExprKind::And(all) if all.iter().any(|own| constant(own) == Some(true)) => {
                all.retain(|own| constant(own) != Some(true));
                match all.len() {
                    0 => like(ExprKind::Call(Function::True, Vec::new())),
                    1 => all.pop().map(|only| terms::test(Function::Boolean, only)),
                    _ => None,
                }
            }
            ExprKind::Call(Function::Boolean, arguments) if arguments[0].gives.is_one(kinds::BOOLEAN) => {
                arguments.pop()
            }
            ExprKind::Call(Function::Sum, arguments) if arguments.get(1).and_then(Expr::as_count) == Some(0) => {
                arguments.pop().and(None)
            }
            ExprKind::MemberAggregate(own) if own.function == AggregateFunction::Count && !own.distinct => {
                like(ExprKind::Call(Function::Count, vec![own.argument.take_if(|_| dialect != Dialect::XPath1)?]))
            }
            ExprKind::Compare(CompareStyle::General | CompareStyle::Value | CompareStyle::Member, op, a, b) => {
                // Small enough to be the same as doubles.
                let (a, b) = (u32::try_from(a.as_count()?).ok()?, u32::try_from(b.as_count()?).ok()?);
                let function = if op.holds(Some(a.cmp(&b))) { Function::True } else { Function::False };
                Some(Expr { kind: ExprKind::Call(function, Vec::new()), span, gives: Type::one(kinds::BOOLEAN) })
            }
            ExprKind::Flwor(clauses, result) => {
                let [only] = clauses.as_slice() else { return None };
                terms::simple_for(only).filter(|(own, _)| result.is_variable(*own)).map(|(_, source)| source.clone())
            }
            ExprKind::Call(Function::Not, arguments) => match &mut arguments[0].kind {
                ExprKind::Call(Function::Not, inner) => inner.pop().map(|own| terms::test(Function::Boolean, own)),
                _ => None,
            },
            ExprKind::Quantified(quantified) => as_comparison(quantified).or_else(|| self.as_test_of_path(quantified)),
            ExprKind::Arithmetic(_, op, a, b) if dialect != Dialect::XPath1 => {
                let (a, b) = (a.as_count()?, b.as_count()?);
                let folded = match op {
                    ArithmeticOp::Add => a.checked_add(b),
                    ArithmeticOp::Subtract => a.checked_sub(b),
                    ArithmeticOp::Multiply => a.checked_mul(b),
                    _ => None,
                };
                let kind = ExprKind::Literal(Literal::Integer(folded?.to_string()));
                Some(Expr { kind, span, gives: Type::one(kinds::INTEGER) })
            }
            _ => None,
        }
    }

    fn simpler_map(&self, source: &mut Expr, each: &mut Expr) -> Option<Expr> {
        if each.uses_position() {
            return None;
        }
        let (is_set, goes_down) = (source.gives.is_node_set(), is_relative(each, terms::is_downward));
        match &mut each.kind {
            ExprKind::ContextItem => Some(take(source)),
            _ if matches!(source.kind, ExprKind::ContextItem) && source.gives.is_one(kinds::ITEM) => Some(take(each)),
            ExprKind::If(condition, yes, no) if is_set && is_nothing(no) => {
                Some(terms::map(terms::filtered(take(source), vec![terms::as_predicate(take(condition))]), take(yes)))
            }
            _ if is_set && terms::never_nests(source) && goes_down => {
                let ExprKind::Path(path) = take(each).kind else { return None };
                Some(terms::path(take(source), path.steps, each.span))
            }
            _ => None,
        }
    }

    /// `some $x in A satisfies C` is `exists(A[C])`, where no item after the first witness could raise an error.
    fn as_test_of_path(&self, quantified: &mut Quantified) -> Option<Expr> {
        let Quantified { every, bindings, satisfies } = quantified;
        let [(binding, source)] = bindings.as_mut_slice() else { return None };
        let own = binding.variable;
        if binding.declared.is_some() || satisfies.uses_focus() || !self.depends_only_on(satisfies, &[own]) {
            return None;
        }
        let mut condition = satisfies.clone();
        terms::substitute(&mut condition, own, &terms::context_item(source.gives.item(), satisfies.span), true);
        let condition = terms::test(if *every { Function::Not } else { Function::Boolean }, condition);
        (source.gives.is_node_set() && !terms::mentions(&condition, own) && !condition.can_fail(self.dialect)).then(
            || {
                terms::test(
                    if *every { Function::Empty } else { Function::Exists },
                    terms::filtered(take(source), vec![condition]),
                )
            },
        )
    }
}

/// `some $x in A satisfies $x = B` is `A = B`.
fn as_comparison(Quantified { every, bindings, satisfies }: &Quantified) -> Option<Expr> {
    let ExprKind::Compare(style @ (CompareStyle::General | CompareStyle::Member), op, a, b) = &satisfies.kind else {
        return None;
    };
    let ([(binding, source)], false) = (bindings.as_slice(), *every) else { return None };
    let (op, item, other) = if a.is_variable(binding.variable) { (*op, a, b) } else { (op.flipped(), b, a) };
    // Without an item, the quantifier does not evaluate the other side.
    let is_simple = matches!(other.kind, ExprKind::Variable(_) | ExprKind::Literal(_) | ExprKind::Path(_));
    (binding.declared.is_none()
        && is_simple
        && item.is_variable(binding.variable)
        && !terms::mentions(other, binding.variable)
        && !other.can_fail(Dialect::Strict))
    .then(|| Expr { kind: ExprKind::Compare(*style, op, Box::new(source.clone()), other.clone()), ..*satisfies })
}

/// One path for a path that starts with a path, or has one as a step.
fn simpler_path(path: &mut Path, span: twigdex_syntax::Span) -> Option<Expr> {
    for step in &mut path.steps {
        if let Step::Axis(own) = step {
            own.predicates.retain(|predicate| constant(predicate) != Some(true));
        }
    }
    let is_axis = |step: &Step| terms::axis_step(step).is_some();
    while let Some(at) = path.steps.iter().position(|own| matches!(own, Step::Expr(own) if is_relative(own, is_axis))) {
        if let Step::Expr(Expr { kind: ExprKind::Path(inner), .. }) = path.steps.remove(at) {
            path.steps.splice(at..at, inner.steps);
        }
    }
    let Start::Expr(start) = &mut path.start else { return None };
    let joins = matches!(start.kind, ExprKind::Path(_))
        || (matches!(start.kind, ExprKind::ContextItem) && start.gives.kinds.within(kinds::NODE));
    joins.then(|| terms::path(take(start), std::mem::take(&mut path.steps), span))
}
