//! The loops around an expression, and which of them its value depends on.

use twigdex_syntax::*;

use super::{FocusPart, unnest_group};

/// How many loops stand around something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Depth(usize);

impl Depth {
    pub(super) const TOP: Depth = Depth(0);
}

/// What is known of a variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    depth: Depth,
    /// Whether it holds one or all of the values of a `distinct-values`.
    pub(super) is_distinct: bool,
    /// Whether it may well hold many items.
    is_long: bool,
}

struct Loop {
    /// What it runs over, for estimates.
    source: Option<Expr>,
    sets_focus: bool,
}

pub(super) struct Scope {
    /// By [`VarId`].
    variables: Vec<Known>,
    loops: Vec<Loop>,
    functions_construct: bool,
}

impl Scope {
    pub(super) fn new(module: &Module) -> Scope {
        let constructs = |part: &Expr| matches!(part.kind, ExprKind::Construct(_));
        let mut scope = Scope {
            variables: vec![Known::default(); module.variable_count as usize],
            loops: Vec::new(),
            functions_construct: module.functions.iter().any(|function| function.body.any(&constructs)),
        };
        for global in &module.globals {
            global.value.iter().for_each(|value| scope.bind_all(global.binding.variable, value));
        }
        scope
    }

    pub(super) fn variable_count(&self) -> u32 {
        self.variables.len() as u32
    }

    pub(super) fn new_variable(&mut self) -> VarId {
        self.variables.push(Known::default());
        VarId(self.variable_count() - 1)
    }

    pub(super) fn known(&self, variable: VarId) -> Known {
        self.variables[variable.0 as usize]
    }

    pub(super) fn depth(&self) -> Depth {
        Depth(self.loops.len())
    }

    pub(super) fn enter_loop(&mut self, source: Option<&Expr>) {
        self.loops.push(Loop { source: source.cloned(), sets_focus: false });
    }

    pub(super) fn enter_focus(&mut self) {
        self.loops.push(Loop { source: None, sets_focus: true });
    }

    pub(super) fn leave_to(&mut self, depth: Depth) {
        self.loops.truncate(depth.0);
    }

    pub(super) fn loop_source(&self, depth: Depth) -> Option<Expr> {
        self.loops.get(depth.0.checked_sub(1)?)?.source.clone()
    }

    /// Binds a variable in the current loop.
    pub(super) fn bind(&mut self, variable: VarId) {
        self.variables[variable.0 as usize] = Known { depth: self.depth(), ..Known::default() };
    }

    /// Binds a variable to all of a value.
    pub(super) fn bind_all(&mut self, variable: VarId, value: &Expr) {
        let (is_distinct, is_long) = (unnest_group::is_distinct(self, value), self.is_long(value));
        self.variables[variable.0 as usize] = Known { depth: self.depth(), is_distinct, is_long };
    }

    /// Enters a loop that binds a variable to each item of a source.
    pub(super) fn bind_each(&mut self, variable: VarId, source: &Expr) {
        let is_distinct = unnest_group::is_distinct(self, source);
        self.enter_loop(Some(source));
        self.variables[variable.0 as usize] = Known { depth: self.depth(), is_distinct, is_long: false };
    }

    pub(super) fn is_long(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(variable) => self.known(*variable).is_long,
            ExprKind::Call(Function::Data, arguments) => arguments.iter().any(|argument| self.is_long(argument)),
            ExprKind::Path(_) | ExprKind::Filter(..) | ExprKind::Map(..) | ExprKind::Set(..) => true,
            ExprKind::Flwor(..) | ExprKind::Joined(..) | ExprKind::Call(Function::DistinctValues, _) => true,
            _ => false,
        }
    }

    /// The innermost loop that changes an expression, apart from the variables in `own`. The document of the context
    /// item counts as fixed, as it seldom changes; the engine sees when it does.
    pub(super) fn depth_of(&self, expr: &Expr, own: &[VarId]) -> Depth {
        let focus = match focus_part(expr) {
            FocusPart::Item => self.loops.iter().rposition(|each| each.sets_focus).map_or(0, |at| at + 1),
            _ => 0,
        };
        let outer = expr.free_variables().into_iter().filter(|variable| !own.contains(variable));
        outer.map(|variable| self.known(variable).depth).fold(Depth(focus), Depth::max)
    }

    /// Whether it may give new nodes each time, so that its value cannot be kept.
    pub(super) fn constructs(&self, expr: &Expr) -> bool {
        expr.any(&|part| match part.kind {
            ExprKind::Construct(_) => true,
            ExprKind::CallUser(..) => self.functions_construct,
            _ => false,
        })
    }
}

pub(super) fn focus_part(expr: &Expr) -> FocusPart {
    let mut part = match &expr.kind {
        ExprKind::Path(Path { start: Start::Root, .. }) => FocusPart::Root,
        _ if expr.reads_focus() => FocusPart::Item,
        _ => FocusPart::Nothing,
    };
    expr.for_each_in_focus(&mut |child| part = part.max(focus_part(child)));
    part
}
