//! Finds the paths from the top of the input, and makes tasks of them.

use std::collections::BTreeSet;

use twigdex_syntax::*;

use super::inspect::distributes;
use super::path::axis_step;
use super::{Flow, Lowering, Members, Reduction, Selection, Task};
use crate::rewrite::GroupBy;
use crate::strategy::{Preferences, Strategy};

pub(super) struct Hoister {
    pub(super) tasks: Vec<Task>,
    pub(super) lowering: Lowering,
    globals: Option<BTreeSet<VarId>>,
    dialect: Dialect,
    /// Whether `group by` may run on columns.
    groups: bool,
}

impl Hoister {
    pub(super) fn new(module: &Module, preferences: &Preferences) -> Hoister {
        Hoister {
            tasks: Vec::new(),
            lowering: Lowering { fuse: !preferences.is_disabled(Strategy::FuseDescendant), fused: false },
            globals: Some(module.globals.iter().map(|global| global.binding.variable).collect()),
            dialect: module.dialect,
            groups: !preferences.is_disabled(Strategy::UnnestGroup),
        }
    }

    pub(super) fn members(&mut self, members: &Expr, filter: Option<&Expr>) -> (Flow, Option<Members>) {
        let flow = if distributes(members) { Flow::Members } else { Flow::Whole };
        let conditions = filter.map_or(Vec::new(), |filter| self.lowering.conditions(std::slice::from_ref(filter)));
        (flow, Some(Members { selection: self.selection(members.clone()), conditions }))
    }

    pub(super) fn body(&mut self, body: &mut Expr) -> Flow {
        if let Some(source) = stream_source(body) {
            return Flow::Stream(self.mark(source, source.clone(), None));
        }
        let reduces = self.only_reduces(body);
        self.hoist(body);
        if reduces { Flow::Reduce } else { Flow::Whole }
    }

    /// Marks the tasks in an expression that has the top-level focus.
    pub(super) fn hoist(&mut self, expr: &mut Expr) {
        if let Some((reduction, argument)) = self.reduction(expr) {
            self.mark(expr, argument.clone(), Some(reduction));
            return;
        }
        let planned = match &expr.kind {
            ExprKind::Path(path) if expr.uses_focus() => self.independent_steps(path),
            _ => 0,
        };
        match &mut expr.kind {
            ExprKind::Path(path) if planned > 0 && planned < path.steps.len() => {
                split(path, planned, expr.span);
                self.hoist(expr);
            }
            ExprKind::Path(_) if planned > 0 => drop(self.mark(expr, expr.clone(), None)),
            ExprKind::Flwor(clauses, _) if self.groups => {
                let keys = GroupBy::of(clauses).and_then(|group_by| group_by.fields());
                expr.for_each_in_focus_mut(&mut |child| self.hoist(child));
                if let (Some(keys), ExprKind::Flwor(clauses, _)) = (keys, &expr.kind)
                    && let Some(ExprKind::Planned(task, _)) = GroupBy::of(clauses).map(|group_by| &group_by.source.kind)
                    && self.tasks[*task].reduction.is_none()
                {
                    self.tasks[*task].keys = keys;
                }
            }
            _ => expr.for_each_in_focus_mut(&mut |child| self.hoist(child)),
        }
    }

    /// As [`hoist`](Self::hoist), for the value of a global. A task there uses no other global, which could lead back to it.
    pub(super) fn hoist_global(&mut self, value: &mut Expr) {
        let globals = self.globals.take();
        self.hoist(value);
        self.globals = globals;
    }

    fn is_constant(&self, expr: &Expr) -> bool {
        match &self.globals {
            Some(globals) => expr.free_variables().is_subset(globals),
            None => expr.free_variables().is_empty() && !expr.any(&|part| matches!(part.kind, ExprKind::CallUser(..))),
        }
    }

    /// How many of a path's first steps are axis steps that no enclosing loop can change.
    fn independent_steps(&self, path: &Path) -> usize {
        let fixed =
            |step: &&Step| axis_step(step).is_some_and(|step| step.predicates.iter().all(|p| self.is_constant(p)));
        match &path.start {
            Start::Expr(start) if !self.is_constant(start) || matches!(start.kind, ExprKind::Planned(..)) => 0,
            _ => path.steps.iter().take_while(fixed).count(),
        }
    }

    fn reduction<'a>(&self, expr: &'a Expr) -> Option<(Reduction, &'a Expr)> {
        let ExprKind::Call(function, arguments) = &expr.kind else { return None };
        let reduction = match function {
            Function::Count => Reduction::Count,
            Function::Exists | Function::Boolean => Reduction::Exists,
            Function::Empty | Function::Not => Reduction::Empty,
            Function::Sum => Reduction::Sum,
            _ if self.dialect == Dialect::XPath1 => return None,
            Function::Avg => Reduction::Avg,
            Function::Min => Reduction::Min,
            Function::Max => Reduction::Max,
            _ => return None,
        };
        let [argument] = arguments.as_slice() else { return None };
        let counts = matches!(reduction, Reduction::Count | Reduction::Exists | Reduction::Empty);
        (distributes(argument)
            && (counts || argument.gives.kinds.within(kinds::UNTYPED_NODE))
            && self.is_constant(argument))
        .then_some((reduction, argument))
    }

    /// Whether the expression reads the input through reductions alone.
    fn only_reduces(&self, expr: &Expr) -> bool {
        if self.reduction(expr).is_some() {
            return true;
        }
        let mut only = !expr.reads_focus();
        expr.for_each_in_focus(&mut |child| only = only && self.only_reduces(child));
        only
    }

    /// Puts a mark around `expr`, for a task on the nodes of `nodes`.
    fn mark(&mut self, expr: &mut Expr, nodes: Expr, reduction: Option<Reduction>) -> usize {
        let selection = self.selection(nodes);
        self.tasks.push(Task { keys: Vec::new(), selection, reduction });
        let inner = Expr { kind: std::mem::replace(&mut expr.kind, ExprKind::ContextItem), ..*expr };
        expr.kind = ExprKind::Planned(self.tasks.len() - 1, Box::new(inner));
        self.tasks.len() - 1
    }

    /// The last axis steps of an expression, with all that comes before them as their input.
    fn selection(&mut self, mut expr: Expr) -> Selection {
        let (mut steps, span) = (Vec::new(), expr.span);
        if let ExprKind::Path(path) = &mut expr.kind {
            let kept = path.steps.iter().rposition(|step| axis_step(step).is_none()).map_or(0, |last| last + 1);
            steps = self.lowering.steps(path.steps.split_off(kept).iter().filter_map(axis_step));
            match std::mem::replace(&mut path.start, Start::Root) {
                Start::Expr(start) if kept == 0 => expr = *start,
                _ if kept == 0 => return Selection { input: None, steps },
                start => path.start = start,
            }
        }
        if matches!(expr.kind, ExprKind::ContextItem) {
            return Selection { input: None, steps };
        }
        self.hoist(&mut expr);
        Selection { input: Some(Expr { span, ..expr }), steps }
    }
}

/// Makes the first `count` steps of a path its start.
fn split(path: &mut Path, count: usize, span: Span) {
    let rest = path.steps.split_off(count);
    let mut first = Expr::new(ExprKind::Path(std::mem::replace(path, Path { start: Start::Root, steps: rest })), span);
    first.infer_type(Dialect::Default, Type::of(kinds::DOCUMENT, Occurrence::Any));
    path.start = Start::Expr(Box::new(first));
}

/// The nodes that a body loops over, if it makes its answer from each on its own.
pub(super) fn stream_source(body: &mut Expr) -> Option<&mut Expr> {
    if distributes(body) {
        return Some(body);
    }
    let span = body.span;
    let source = match &mut body.kind {
        ExprKind::Map(source, each) if !each.uses_position() => &mut **source,
        ExprKind::Path(path) => {
            let Some(Step::Expr(each)) = path.steps.last() else { return None };
            if !each.gives.is_atomic() || each.uses_position() {
                return None;
            }
            if path.steps.len() > 1 {
                split(path, path.steps.len() - 1, span);
            }
            let Start::Expr(source) = &mut path.start else { return None };
            &mut **source
        }
        ExprKind::Flwor(clauses, result) => {
            let each_alone = |clause: &Clause| match clause {
                Clause::For { source: expr, .. } | Clause::Let { value: expr, .. } | Clause::Where(expr) => {
                    !expr.uses_focus()
                }
                _ => false,
            };
            match clauses.as_mut_slice() {
                [Clause::For { at: None, allowing_empty: false, source, .. }, rest @ ..]
                    if rest.iter().all(each_alone) && !result.uses_focus() =>
                {
                    source
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    distributes(source).then_some(source)
}
