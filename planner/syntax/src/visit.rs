//! The operands of an expression, in the order written, each with the part that it plays.

use crate::{
    AggregateFunction, Clause, CompareStyle, ConstructedName, Constructor, Expr, ExprKind, ItemType, Quantified,
    SequenceType, Start, Step, Switch, Typeswitch, Use, VarId, WindowClause,
};

/// How an expression evaluates one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    /// What it needs of the operand's value.
    pub usage: Use,
    /// Whether the operand has the focus of the expression.
    pub keeps_focus: bool,
    /// Whether one evaluation of the expression may evaluate the operand many times.
    pub repeats: bool,
}

impl Role {
    const fn of(usage: Use, repeats: bool) -> Role {
        Role { usage, keeps_focus: true, repeats }
    }

    const fn once(usage: Use) -> Role {
        Role::of(usage, false)
    }

    /// The operand is evaluated with each of some items as its focus.
    const fn focused(usage: Use) -> Role {
        Role { usage, keeps_focus: false, repeats: true }
    }
}

/// What the test of a sequence against a type needs of it.
fn testing(kind: &SequenceType) -> Use {
    match kind {
        SequenceType::Of(ItemType::Node(crate::NodeTest::DocumentOf(_)), _) => Use::Content,
        _ => Use::Node,
    }
}

/// One body serves the shared and the mutable walk; `$m` is `mut` or nothing.
macro_rules! operands {
    ($kind:expr, $f:ident $(, $m:tt)?) => {{
        use Use::*;
        match $kind {
            ExprKind::Literal(_)
            | ExprKind::Variable(_)
            | ExprKind::ContextItem
            | ExprKind::Source(_)
            | ExprKind::GroupKey(_)
            | ExprKind::GroupAggregate(_) => {}
            ExprKind::Sequence(list) => list.into_iter().for_each(|own| $f(own, Role::once(Result))),
            ExprKind::And(list) | ExprKind::Or(list) => list.into_iter().for_each(|own| $f(own, Role::once(Truth))),
            ExprKind::CallUser(_, list) => list.into_iter().for_each(|own| $f(own, Role::once(Bound))),
            ExprKind::Call(function, list) => {
                list.into_iter().enumerate().for_each(|(at, own)| $f(own, Role::once(function.use_of(at))))
            }
            ExprKind::Map(source, each) => {
                $f(source, Role::once(Bound));
                $f(each, Role::focused(Result));
            }
            ExprKind::Set(_, a, b) | ExprKind::Compare(CompareStyle::Node, _, a, b) => {
                [a, b].into_iter().for_each(|own| $f(own, Role::once(Node)))
            }
            ExprKind::Range(a, b) | ExprKind::Compare(_, _, a, b) | ExprKind::Arithmetic(_, _, a, b) => {
                [a, b].into_iter().for_each(|own| $f(own, Role::once(Value)))
            }
            ExprKind::Sign(_, _, a) => $f(a, Role::once(Value)),
            ExprKind::InstanceOf(a, kind) | ExprKind::Treat(a, kind) => $f(a, Role::once(testing(kind))),
            ExprKind::Convert(a, SequenceType::Of(ItemType::Atomic(_), _)) => $f(a, Role::once(Value)),
            ExprKind::Convert(a, SequenceType::Of(ItemType::Item, _)) | ExprKind::Joined(_, a) => $f(a, Role::once(Result)),
            ExprKind::Convert(a, kind) => $f(a, Role::once(testing(kind))),
            ExprKind::Cached(cached) => $f(&$($m)? cached.value, Role::once(Result)),
            ExprKind::Planned(planned) => {
                if let Some((_, key)) = &$($m)? planned.lookup {
                    $f(key, Role::once(Value));
                }
            }
            ExprKind::Cast(cast) => $f(&$($m)? cast.operand, Role::once(Value)),
            ExprKind::Path(path) => {
                if let Start::Expr(start) = &$($m)? path.start {
                    $f(start, Role::once(Bound));
                }
                for step in &$($m)? path.steps {
                    match step {
                        Step::Axis(step) => {
                            (&$($m)? step.predicates).into_iter().for_each(|own| $f(own, Role::focused(Truth)))
                        }
                        Step::Expr(step) => $f(step, Role::focused(Bound)),
                    }
                }
            }
            ExprKind::Filter(base, predicates) => {
                $f(base, Role::once(Bound));
                predicates.into_iter().for_each(|own| $f(own, Role::focused(Truth)));
            }
            ExprKind::If(condition, a, b) => {
                $f(condition, Role::once(Truth));
                [a, b].into_iter().for_each(|own| $f(own, Role::once(Result)));
            }
            ExprKind::Flwor(clauses, result) => {
                let mut repeats = false;
                for clause in clauses {
                    match clause {
                        Clause::For { source, .. } => $f(source, Role::of(Bound, std::mem::replace(&mut repeats, true))),
                        Clause::Let { value, .. } => $f(value, Role::of(Bound, repeats)),
                        Clause::Where(condition) => $f(condition, Role::of(Truth, repeats)),
                        Clause::GroupBy(_) | Clause::Count(_) => {}
                        Clause::Groups { .. } => repeats = true,
                        Clause::OrderBy(specs) => {
                            specs.into_iter().for_each(|spec| $f(&$($m)? spec.expr, Role::of(Value, repeats)))
                        }
                        Clause::Window(window) => {
                            let WindowClause { source, start, end, .. } = &$($m)? **window;
                            $f(source, Role::of(Bound, std::mem::replace(&mut repeats, true)));
                            [start].into_iter().chain(end).for_each(|own| $f(&$($m)? own.when, Role::of(Truth, true)));
                        }
                    }
                }
                $f(result, Role::of(Result, repeats));
            }
            ExprKind::Quantified(quantified) => {
                let Quantified { bindings, satisfies, .. } = &$($m)? **quantified;
                bindings.into_iter().enumerate().for_each(|(at, (_, source))| $f(source, Role::of(Bound, at > 0)));
                $f(satisfies, Role::of(Truth, true));
            }
            ExprKind::Switch(switch) => {
                let Switch { operand, cases, default } = &$($m)? **switch;
                $f(operand, Role::once(Value));
                for (values, result) in cases {
                    values.into_iter().for_each(|own| $f(own, Role::once(Value)));
                    $f(result, Role::once(Result));
                }
                $f(default, Role::once(Result));
            }
            ExprKind::Typeswitch(switch) => {
                let Typeswitch { operand, cases } = &$($m)? **switch;
                $f(operand, Role::once(Bound));
                cases.into_iter().for_each(|case| $f(&$($m)? case.result, Role::once(Result)));
            }
            ExprKind::Construct(constructor) => match &$($m)? **constructor {
                Constructor::Element { name, content, .. } => {
                    if let ConstructedName::Computed(name, _) = name {
                        $f(name, Role::once(Value));
                    }
                    content.into_iter().for_each(|own| $f(own, Role::once(Content)));
                }
                Constructor::Attribute { name, value } => {
                    if let ConstructedName::Computed(name, _) = name {
                        $f(name, Role::once(Value));
                    }
                    value.into_iter().for_each(|own| $f(own, Role::once(Value)));
                }
                Constructor::Document(content) => $f(content, Role::once(Content)),
                Constructor::Text(value) | Constructor::Comment(value) => $f(value, Role::once(Value)),
                Constructor::ProcessingInstruction { target: name, value }
                | Constructor::Namespace { prefix: name, uri: value } => {
                    if let ConstructedName::Computed(name, _) = name {
                        $f(name, Role::once(Value));
                    }
                    $f(value, Role::once(Value));
                }
            },
            ExprKind::MemberAggregate(aggregate) => {
                let counts = aggregate.function == AggregateFunction::Count && !aggregate.distinct;
                if let Some(argument) = &$($m)? aggregate.argument {
                    $f(argument, Role::once(if counts { Count } else { Value }));
                }
            }
        }
    }};
}

impl Expr {
    /// Calls `f` on each direct subexpression: operands, steps, predicates, clauses, content and arguments.
    pub fn for_each_operand<'a>(&'a self, f: &mut dyn FnMut(&'a Expr, Role)) {
        operands!(&self.kind, f)
    }

    /// As [`Expr::for_each_operand`], for rewriting.
    pub fn for_each_operand_mut(&mut self, f: &mut dyn FnMut(&mut Expr, Role)) {
        operands!(&mut self.kind, f, mut)
    }

    /// As [`Expr::for_each_operand`], without the roles.
    pub fn for_each_child<'a>(&'a self, f: &mut dyn FnMut(&'a Expr)) {
        self.for_each_operand(&mut |child, _| f(child));
    }

    /// As [`Expr::for_each_child`], for rewriting.
    pub fn for_each_child_mut(&mut self, f: &mut dyn FnMut(&mut Expr)) {
        self.for_each_operand_mut(&mut |child, _| f(child));
    }

    /// Calls `f` on each direct subexpression that has the same focus.
    pub fn for_each_in_focus<'a>(&'a self, f: &mut dyn FnMut(&'a Expr)) {
        self.for_each_operand(&mut |child, role| {
            if role.keeps_focus {
                f(child);
            }
        });
    }

    /// As [`Expr::for_each_in_focus`], for rewriting.
    pub fn for_each_in_focus_mut(&mut self, f: &mut dyn FnMut(&mut Expr)) {
        self.for_each_operand_mut(&mut |child, role| {
            if role.keeps_focus {
                f(child);
            }
        });
    }

    /// Calls `f` on each variable that the expression itself binds or names.
    pub fn for_each_variable_mut(&mut self, f: &mut dyn FnMut(&mut VarId)) {
        let of_clause = |clause: &mut Clause, f: &mut dyn FnMut(&mut VarId)| match clause {
            Clause::For { binding, at, .. } => [&mut binding.variable].into_iter().chain(at).for_each(f),
            Clause::Let { binding, .. } => f(&mut binding.variable),
            Clause::GroupBy(variables) | Clause::Groups { variables, .. } => variables.iter_mut().for_each(f),
            Clause::Count(variable) => f(variable),
            Clause::Window(window) => {
                for own in [&mut window.start].into_iter().chain(&mut window.end) {
                    [&mut own.current, &mut own.at, &mut own.previous, &mut own.next]
                        .into_iter()
                        .flatten()
                        .for_each(&mut *f);
                }
                f(&mut window.binding.variable);
            }
            Clause::Where(_) | Clause::OrderBy(_) => {}
        };
        match &mut self.kind {
            ExprKind::Variable(variable) => f(variable),
            ExprKind::Flwor(clauses, _) => clauses.iter_mut().for_each(|clause| of_clause(clause, f)),
            ExprKind::Quantified(some) => some.bindings.iter_mut().for_each(|(binding, _)| f(&mut binding.variable)),
            ExprKind::Typeswitch(switch) => switch.cases.iter_mut().flat_map(|case| &mut case.variable).for_each(f),
            _ => {}
        }
    }

    /// The first of it and all within it that passes `test`.
    pub fn find(&self, test: &dyn Fn(&Expr) -> bool) -> Option<&Expr> {
        let mut found = test(self).then_some(self);
        self.for_each_child(&mut |child| found = found.or_else(|| child.find(test)));
        found
    }

    /// Whether it or anything within it passes `test`.
    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        self.find(test).is_some()
    }

    /// The same, but only for what has its focus.
    pub fn any_in_focus(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_in_focus(&mut |child| found = found || child.any_in_focus(test));
        found
    }

    /// How many expressions it is made of.
    pub fn size(&self) -> usize {
        let mut total = 1;
        self.for_each_child(&mut |child| total += child.size());
        total
    }
}
