//! The loops around an expression, and which of them its value depends on.

use std::collections::HashMap;

use twigdex_syntax::{Body, Clause, Expr, ExprKind, Function, Kinds, Module, Path, Place, Start, Step, VarId, kinds};

use super::dependencies::{Dependency, dependencies};
use crate::terms::is_of_group;

/// What is known of a variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    /// How many loops stand around its binding.
    depth: usize,
    /// Whether it holds one or all of the values of a `distinct-values`.
    pub(super) is_distinct: bool,
    /// Whether it is a parameter of a function, which one call after another may give the same value.
    is_parameter: bool,
    /// Whether it has one value throughout a run.
    is_constant: bool,
}

struct Loop {
    /// What it runs over, for estimates.
    source: Option<Expr>,
    /// If it sets the focus, the kinds of item that it can give it.
    focus: Option<Kinds>,
}

pub(super) struct Scope {
    variables: HashMap<VarId, Known>,
    pub(super) variable_count: u32,
    loops: Vec<Loop>,
    functions_construct: bool,
    /// What the members of `group` or `rows` can be.
    members: Kinds,
}

impl Scope {
    pub(super) fn new(module: &Module) -> Scope {
        let constructs = |part: &Expr| matches!(part.kind, ExprKind::Construct(_));
        let mut scope = Scope {
            variables: HashMap::new(),
            variable_count: module.variable_count,
            loops: Vec::new(),
            members: match &module.body {
                Body::Expr(_) => kinds::ITEM,
                Body::Group(group) => group.members.gives.kinds,
                Body::Rows(rows) => rows.members.gives.kinds,
            },
            functions_construct: module.functions.iter().any(|function| function.body.any(&constructs)),
        };
        for global in &module.globals {
            let is_distinct = global.value.as_ref().is_some_and(|value| scope.is_distinct(value));
            scope
                .variables
                .insert(global.binding.variable, Known { is_distinct, is_constant: true, ..Known::default() });
        }
        for parameter in module.functions.iter().flat_map(|function| &function.parameters) {
            scope.variables.insert(parameter.variable, Known { depth: 1, is_parameter: true, ..Known::default() });
        }
        scope
    }

    /// Starts on an outermost expression.
    pub(super) fn enter(&mut self, place: Place) {
        self.loops.clear();
        match place {
            Place::Top => {}
            Place::Function => self.enter_loop(None),
            Place::Member | Place::Group => self.enter_focus(None, self.members),
        }
    }

    pub(super) fn new_variable(&mut self) -> VarId {
        self.variable_count += 1;
        VarId(self.variable_count - 1)
    }

    pub(super) fn known(&self, variable: VarId) -> Known {
        self.variables.get(&variable).copied().unwrap_or_default()
    }

    /// How many loops stand around the current expression.
    pub(super) fn depth(&self) -> usize {
        self.loops.len()
    }

    pub(super) fn enter_loop(&mut self, source: Option<&Expr>) {
        self.loops.push(Loop { source: source.cloned(), focus: None });
    }

    fn enter_focus(&mut self, source: Option<&Expr>, items: Kinds) {
        self.loops.push(Loop { source: source.cloned(), focus: Some(items) });
    }

    /// What the context item can be.
    pub(super) fn context(&self) -> Kinds {
        self.loops.iter().rev().find_map(|each| each.focus).unwrap_or(kinds::ITEM)
    }

    pub(super) fn leave_to(&mut self, depth: usize) {
        self.loops.truncate(depth);
    }

    pub(super) fn loop_source(&self, depth: usize) -> Option<Expr> {
        self.loops.get(depth.checked_sub(1)?)?.source.clone()
    }

    /// Binds a variable in the current loop, to some or all items of `value` if that is known.
    pub(super) fn bind(&mut self, variable: VarId, value: Option<&Expr>) {
        let is_distinct = value.is_some_and(|value| self.is_distinct(value));
        self.variables.insert(variable, Known { depth: self.depth(), is_distinct, ..Known::default() });
    }

    /// Whether its items are those of a `distinct-values`.
    fn is_distinct(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(Function::DistinctValues, _) => true,
            ExprKind::Variable(variable) => self.known(*variable).is_distinct,
            ExprKind::Filter(base, _) => self.is_distinct(base),
            _ => false,
        }
    }

    /// What may change an expression within a run, apart from the variables in `own`.
    pub(super) fn dependencies(&self, expr: &Expr, own: &[VarId]) -> Vec<Dependency> {
        let mut all = dependencies(expr, own);
        all.retain(|own| {
            own.expr.uses_focus()
                || !own.expr.free_variables().iter().all(|&own| self.known(own).is_constant)
                || is_of_group(&own.expr)
        });
        all
    }

    /// The innermost loop that changes an expression, apart from the variables in `own`. The document of the context
    /// item counts as fixed, as it seldom changes; the engine sees when it does.
    pub(super) fn depth_of(&self, expr: &Expr, own: &[VarId]) -> usize {
        let is_root = |own: &Expr| {
            matches!(own.kind, ExprKind::Path(Path { start: Start::Root, .. }) | ExprKind::Call(Function::Root, _))
        };
        let all = self.dependencies(expr, own).into_iter().filter(|own| !is_root(&own.expr));
        all.map(|own| self.depth_of_dependency(&own.expr)).max().unwrap_or(0)
    }

    /// The same, where every anchor and every parameter counts as fixed.
    pub(super) fn settled_depth(&self, expr: &Expr, own: &[VarId]) -> usize {
        let all = self.dependencies(expr, own).into_iter().filter(|own| !self.may_repeat(own));
        all.map(|own| self.depth_of_dependency(&own.expr)).max().unwrap_or(0)
    }

    /// Whether many turns may give it the same value, though the query does not say so.
    pub(super) fn may_repeat(&self, dependency: &Dependency) -> bool {
        let Dependency { expr, is_anchor } = dependency;
        let holds_much = expr.gives.may_be_many || !expr.gives.is_atomic();
        *is_anchor || (holds_much && matches!(expr.kind, ExprKind::Variable(own) if self.known(own).is_parameter))
    }

    fn depth_of_dependency(&self, expr: &Expr) -> usize {
        let focus = self.loops.iter().rposition(|each| each.focus.is_some()).map_or(0, |at| at + 1);
        let own = if expr.uses_focus() || is_of_group(expr) { focus } else { 0 };
        expr.free_variables().into_iter().map(|variable| self.known(variable).depth).fold(own, usize::max)
    }

    /// Whether it may give new nodes each time, so that its value cannot be kept.
    pub(super) fn constructs(&self, expr: &Expr) -> bool {
        !expr.gives.is_atomic()
            && expr.any(&|part| match part.kind {
                ExprKind::Construct(_) => true,
                ExprKind::CallUser(..) => self.functions_construct,
                _ => false,
            })
    }
}

/// For each operand that has a focus of its own, what its context item can be.
fn contexts(expr: &Expr) -> Vec<Kinds> {
    match &expr.kind {
        ExprKind::Map(source, _) => vec![source.gives.kinds],
        ExprKind::Filter(base, predicates) => vec![base.gives.kinds; predicates.len()],
        ExprKind::Path(path) => {
            let (mut all, mut at) = (Vec::new(), kinds::NODE);
            for step in &path.steps {
                match step {
                    Step::Axis(step) => {
                        at = Kinds::of_test(&step.test);
                        all.extend(step.predicates.iter().map(|_| at));
                    }
                    Step::Expr(step) => all.push(std::mem::replace(&mut at, step.gives.kinds)),
                }
            }
            all
        }
        _ => Vec::new(),
    }
}

/// A pass over expressions that keeps a [`Scope`] true of where it is.
pub(super) trait Pass {
    fn scope(&mut self) -> &mut Scope;

    fn visit(&mut self, expr: &mut Expr);

    /// Visits the operands, each within the loops that stand around it.
    fn visit_operands(&mut self, expr: &mut Expr) {
        let depth = self.scope().depth();
        match &mut expr.kind {
            ExprKind::Flwor(clauses, result) => {
                clauses.iter_mut().for_each(|clause| self.visit_clause(clause));
                self.visit(result);
            }
            ExprKind::Quantified(quantified) => {
                for (binding, source) in &mut quantified.bindings {
                    self.visit(source);
                    self.scope().enter_loop(Some(source));
                    self.scope().bind(binding.variable, Some(source));
                }
                self.visit(&mut quantified.satisfies);
            }
            _ => {
                let source = if let ExprKind::Map(source, _) = &expr.kind { Some((**source).clone()) } else { None };
                expr.variables().into_iter().for_each(|variable| self.scope().bind(variable, None));
                let mut contexts = contexts(expr).into_iter();
                expr.for_each_operand_mut(&mut |operand, role| {
                    if !role.keeps_focus {
                        self.scope().enter_focus(source.as_ref(), contexts.next().unwrap_or(kinds::ITEM));
                    }
                    self.visit(operand);
                    self.scope().leave_to(depth);
                });
            }
        }
        self.scope().leave_to(depth);
    }

    /// Visits a clause, and stays within the loop that it opens.
    fn visit_clause(&mut self, clause: &mut Clause) {
        use Clause::*;
        let variables = clause.variables();
        let value = match clause {
            For { source, .. } => {
                self.visit(source);
                self.scope().enter_loop(Some(source));
                Some(&*source)
            }
            Let { value, .. } => {
                self.visit(value);
                Some(&*value)
            }
            Where(condition) => return self.visit(condition),
            OrderBy(specs) => return specs.iter_mut().for_each(|spec| self.visit(&mut spec.expr)),
            Window(_) | Count(_) | GroupBy(_) | Groups { .. } => {
                self.scope().enter_loop(None);
                None
            }
        };
        variables.into_iter().for_each(|variable| self.scope().bind(variable, value));
    }
}
