//! What an expression depends on, and what it can do besides giving a value.

use std::collections::BTreeSet;

use crate::kinds::*;
use crate::{
    Clause, CompareOp, CompareStyle, Dialect, Expr, ExprKind, FocusUse, Function, Literal, Path, Span, Start, Step,
    VarId,
};

impl Clause {
    /// The variables that it binds.
    pub fn variables(&self) -> Vec<VarId> {
        match self {
            Clause::For { binding, at, .. } => [binding.variable].into_iter().chain(*at).collect(),
            Clause::Let { binding, .. } => vec![binding.variable],
            Clause::Count(variable) => vec![*variable],
            Clause::Groups { variables, .. } => variables.clone(),
            Clause::Window(window) => {
                let conditions = [&window.start].into_iter().chain(&window.end);
                let own = conditions.flat_map(|own| [own.current, own.at, own.previous, own.next]).flatten();
                own.chain([window.binding.variable]).collect()
            }
            Clause::Where(_) | Clause::GroupBy(_) | Clause::OrderBy(_) => Vec::new(),
        }
    }
}

impl Expr {
    /// Whether the expression itself, its operands aside, reads the focus.
    pub fn reads_focus(&self) -> bool {
        match &self.kind {
            ExprKind::ContextItem => true,
            ExprKind::Path(path) => !matches!(path.start, Start::Expr(_)),
            ExprKind::Call(function, arguments) => {
                function.takes_context_item(arguments.len()) || function.focus_use() == FocusUse::Position
            }
            _ => false,
        }
    }

    /// Whether its value may depend on the focus.
    pub fn uses_focus(&self) -> bool {
        self.any_in_focus(&Expr::reads_focus)
    }

    /// Whether it may depend on the context position or size.
    pub fn uses_position(&self) -> bool {
        self.any_in_focus(&|part| matches!(&part.kind, ExprKind::Call(own, _) if own.focus_use() == FocusUse::Position))
    }

    /// Whether, as a predicate, it may depend on where its item stands.
    pub fn is_positional(&self) -> bool {
        self.gives.kinds.meets(NUMBER) || self.uses_position()
    }

    /// Whether, as a predicate, it has one value for every item of a sequence, as `$n` and `last() - 1` have.
    pub fn is_same_for_all(&self) -> bool {
        !self.any_in_focus(&|part| part.reads_focus() && !matches!(part.kind, ExprKind::Call(Function::Last, _)))
    }

    /// As a predicate, a position after which it keeps nothing: the `k` of `[k]` or of `[position() <= k]`.
    pub fn last_position(&self) -> Option<usize> {
        match &self.kind {
            ExprKind::Compare(_, CompareOp::Eq | CompareOp::Lt | CompareOp::Le, left, right)
                if matches!(left.kind, ExprKind::Call(Function::Position, _)) =>
            {
                right.as_count()
            }
            _ => self.as_count(),
        }
    }

    /// Its value, if it is an integer literal.
    pub fn as_count(&self) -> Option<usize> {
        if let ExprKind::Literal(Literal::Integer(digits)) = &self.kind { digits.parse().ok() } else { None }
    }

    /// Itself, or what it keeps if it is cached.
    pub fn uncached(&self) -> &Expr {
        if let ExprKind::Cached(cached) = &self.kind { &cached.value } else { self }
    }

    /// Whether it is a reference to this variable.
    pub fn is_variable(&self, wanted: VarId) -> bool {
        matches!(self.kind, ExprKind::Variable(own) if own == wanted)
    }

    /// The variables that the expression itself binds for its operands.
    pub fn variables(&self) -> Vec<VarId> {
        match &self.kind {
            ExprKind::Flwor(clauses, _) => clauses.iter().flat_map(Clause::variables).collect(),
            ExprKind::Quantified(some) => some.bindings.iter().map(|(binding, _)| binding.variable).collect(),
            ExprKind::Typeswitch(switch) => switch.cases.iter().filter_map(|case| case.variable).collect(),
            _ => Vec::new(),
        }
    }

    /// The variables that it uses and does not bind.
    pub fn free_variables(&self) -> BTreeSet<VarId> {
        let mut free = BTreeSet::new();
        match self.kind {
            ExprKind::Variable(variable) => drop(free.insert(variable)),
            _ => self.for_each_child(&mut |child| free.append(&mut child.free_variables())),
        }
        self.variables().iter().for_each(|bound| _ = free.remove(bound));
        free
    }

    /// Whether some value of its variables and focus may make it raise an error.
    pub fn can_fail(&self, dialect: Dialect) -> bool {
        use Function::{Contains, EndsWith, LowerCase, NormalizeSpace, Number, StartsWith, StringLength, UpperCase};
        let has_truth = |own: &Expr| {
            own.gives.kinds.within(NODE) || (!own.gives.may_be_many && own.gives.kinds.within(BOOLEAN | TEXT | NUMBER))
        };
        let is_text = |own: &Expr| !own.gives.may_be_many && own.gives.kinds.atomized().within(TEXT);
        let is_safe = match &self.kind {
            ExprKind::Literal(Literal::Integer(digits) | Literal::Decimal(digits)) => digits.len() < 1000,
            ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::ContextItem | ExprKind::Sequence(_) => true,
            ExprKind::Source(_) | ExprKind::Cached(_) => true,
            ExprKind::Set(_, a, b) => (a.gives.kinds | b.gives.kinds).within(NODE),
            ExprKind::Call(
                Contains | StartsWith | EndsWith | UpperCase | LowerCase | StringLength | NormalizeSpace,
                list,
            ) => list.len() <= 2 && list.iter().all(is_text),
            ExprKind::Call(Function::String | Number, list) => list.iter().all(|own| !own.gives.may_be_many),
            ExprKind::Compare(CompareStyle::Value, _, a, b) => is_text(a) && is_text(b),
            ExprKind::Sign(_, _, operand) => operand.gives.is_one(NUMBER),
            ExprKind::Path(Path { start, steps }) => {
                let is_safe = |step: &Step| matches!(step, Step::Axis(own) if own.predicates.iter().all(has_truth));
                steps.iter().all(is_safe) && !matches!(start, Start::Expr(own) if !own.gives.kinds.within(NODE))
            }
            ExprKind::And(terms) | ExprKind::Or(terms) | ExprKind::Call(Function::Not | Function::Boolean, terms) => {
                terms.iter().all(has_truth)
            }
            ExprKind::Call(Function::Exists | Function::Empty | Function::True | Function::False, _) => true,
            ExprKind::Call(Function::Count, arguments) => {
                dialect != Dialect::XPath1 || arguments[0].gives.is_node_set()
            }
            ExprKind::Compare(CompareStyle::General | CompareStyle::Member, _, a, b) => {
                let (a, b) = (a.gives.kinds.atomized(), b.gives.kinds.atomized());
                let may_be_nan = if dialect == Dialect::Strict { NONE } else { UNTYPED };
                (a | b).within(TEXT) || (a | b).within(NUMBER | may_be_nan)
            }
            _ => false,
        };
        let mut fails = !is_safe;
        self.for_each_child(&mut |child| fails = fails || child.can_fail(dialect));
        fails
    }

    /// Text that is equal for two expressions if they differ only in where they stand.
    pub fn fingerprint(&self) -> String {
        fn forget_places(expr: &mut Expr) {
            (expr.span, expr.gives) = (Span::default(), crate::Type::ANY);
            match &mut expr.kind {
                ExprKind::MemberAggregate(aggregate) => aggregate.span = Span::default(),
                ExprKind::Path(path) => path.steps.iter_mut().for_each(|step| {
                    if let Step::Axis(step) = step {
                        step.span = Span::default();
                    }
                }),
                _ => {}
            }
            expr.for_each_child_mut(&mut forget_places);
        }
        let mut expr = self.clone();
        forget_places(&mut expr);
        format!("{:?}", expr.kind)
    }
}
