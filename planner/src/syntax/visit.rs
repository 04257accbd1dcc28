//! The direct subexpressions of an expression, in the order written.

use super::*;

/// One body serves the shared and the mutable walk; `$m` is `mut` or nothing.
macro_rules! children {
    ($kind:expr, $f:ident $(, $m:tt)?) => {
        match $kind {
            ExprKind::Literal(_)
            | ExprKind::Variable(_)
            | ExprKind::ContextItem
            | ExprKind::GroupKey(_)
            | ExprKind::GroupAggregate(_) => {}
            ExprKind::Sequence(list)
            | ExprKind::And(list)
            | ExprKind::Or(list)
            | ExprKind::Call(_, list)
            | ExprKind::CallUser(_, list) => list.into_iter().for_each($f),
            ExprKind::Range(a, b)
            | ExprKind::Map(a, b)
            | ExprKind::Set(_, a, b)
            | ExprKind::Compare(_, _, a, b)
            | ExprKind::Arithmetic(_, _, a, b) => {
                $f(a);
                $f(b);
            }
            ExprKind::Sign(_, _, a) | ExprKind::InstanceOf(a, _) | ExprKind::Treat(a, _) => $f(a),
            ExprKind::Planned(_, a) | ExprKind::Joined(_, a) => $f(a),
            ExprKind::Cast(cast) => $f(&$($m)? cast.operand),
            ExprKind::Path(path) => {
                if let Start::Expr(start) = &$($m)? path.start {
                    $f(start);
                }
                for step in &$($m)? path.steps {
                    match step {
                        Step::Axis(step) => (&$($m)? step.predicates).into_iter().for_each(&mut *$f),
                        Step::Expr(step) => $f(step),
                    }
                }
            }
            ExprKind::Filter(base, predicates) => {
                $f(base);
                predicates.into_iter().for_each($f);
            }
            ExprKind::If(a, b, c) => {
                $f(a);
                $f(b);
                $f(c);
            }
            ExprKind::Flwor(clauses, result) => {
                for clause in clauses {
                    match clause {
                        Clause::For { source: e, .. } | Clause::Let { value: e, .. } | Clause::Where(e) => $f(e),
                        Clause::GroupBy(_) | Clause::Count(_) => {}
                        Clause::OrderBy(specs) => specs.into_iter().for_each(|spec| $f(&$($m)? spec.expr)),
                        Clause::Window(window) => {
                            let WindowClause { source, start, end, .. } = &$($m)? **window;
                            $f(source);
                            $f(&$($m)? start.when);
                            if let Some(end) = end {
                                $f(&$($m)? end.when);
                            }
                        }
                    }
                }
                $f(result);
            }
            ExprKind::Quantified(quantified) => {
                let Quantified { bindings, satisfies, .. } = &$($m)? **quantified;
                bindings.into_iter().for_each(|(_, source)| $f(source));
                $f(satisfies);
            }
            ExprKind::Switch(switch) => {
                let Switch { operand, cases, default } = &$($m)? **switch;
                $f(operand);
                for (values, result) in cases {
                    values.into_iter().for_each(&mut *$f);
                    $f(result);
                }
                $f(default);
            }
            ExprKind::Typeswitch(switch) => {
                let Typeswitch { operand, cases } = &$($m)? **switch;
                $f(operand);
                cases.into_iter().for_each(|case| $f(&$($m)? case.result));
            }
            ExprKind::Construct(constructor) => match &$($m)? **constructor {
                Constructor::Element { name, content: parts, .. } | Constructor::Attribute { name, value: parts } => {
                    if let ConstructedName::Computed(name, _) = name {
                        $f(name);
                    }
                    parts.into_iter().for_each($f);
                }
                Constructor::Document(e) | Constructor::Text(e) | Constructor::Comment(e) => $f(e),
                Constructor::ProcessingInstruction { target: name, value }
                | Constructor::Namespace { prefix: name, uri: value } => {
                    if let ConstructedName::Computed(name, _) = name {
                        $f(name);
                    }
                    $f(value);
                }
            },
            ExprKind::MemberAggregate(aggregate) => {
                if let Some(argument) = &$($m)? aggregate.argument {
                    $f(argument);
                }
            }
        }
    };
}

impl Expr {
    /// Calls `f` on each direct subexpression: operands, steps, predicates, clauses, content and arguments.
    pub fn for_each_child<'a>(&'a self, f: &mut dyn FnMut(&'a Expr)) {
        children!(&self.kind, f)
    }

    /// As [`Expr::for_each_child`], for rewriting.
    pub fn for_each_child_mut(&mut self, f: &mut dyn FnMut(&mut Expr)) {
        children!(&mut self.kind, f, mut)
    }
}
