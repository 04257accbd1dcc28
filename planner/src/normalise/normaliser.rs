//! The order of the normaliser's rules, and what they share.

use std::collections::BTreeSet;

use twigdex_syntax::{Body, Dialect, Expr, ExprKind, Global, Module, Place, VarId};

use super::sources::Sources;
use crate::strategy::{Preferences, Strategy};

/// One rule makes room for another, and this many rounds are enough for all but contrived queries.
const ROUNDS: usize = 6;

pub(crate) struct Normaliser<'a> {
    pub(super) dialect: Dialect,
    /// Whether the query is `group` or `rows`.
    pub(super) has_members: bool,
    preferences: &'a Preferences,
    /// The variables that have one value throughout a run.
    pub(super) constants: BTreeSet<VarId>,
    /// `let` clauses that have become variables of the prolog in this round.
    pub(super) promoted: Vec<Global>,
    pub(crate) variable_count: u32,
    /// The rewrites that have changed something.
    pub(crate) fired: Vec<Strategy>,
    pub(super) has_changed: bool,
}

impl<'a> Normaliser<'a> {
    pub(crate) fn new(module: &Module, preferences: &'a Preferences) -> Normaliser<'a> {
        Normaliser {
            dialect: module.dialect,
            has_members: !matches!(module.body, Body::Expr(_)),
            preferences,
            constants: module.globals.iter().map(|global| global.binding.variable).collect(),
            promoted: Vec::new(),
            variable_count: module.variable_count,
            fired: Vec::new(),
            has_changed: false,
        }
    }

    pub(crate) fn run(&mut self, module: &mut Module, sources: &mut Sources<'_>) {
        sources.anchor(module);
        self.inline_functions(module);
        for _ in 0..ROUNDS {
            module.variable_count = self.variable_count;
            module.infer_types();
            self.has_changed = sources.name_documents(module);
            self.inline_globals(module);
            module.for_each_root_mut(&mut |root, place| self.visit(root, place == Place::Top));
            module.globals.append(&mut self.promoted);
            if !self.has_changed {
                break;
            }
        }
        self.drop_unused(module);
        module.variable_count = self.variable_count;
        module.infer_types();
    }

    /// Applies every rule, from the operands up. `is_once` if the expression is evaluated at most once in a run.
    pub(crate) fn visit(&mut self, expr: &mut Expr, is_once: bool) {
        if matches!(expr.kind, ExprKind::Joined(..)) {
            return;
        }
        expr.for_each_operand_mut(&mut |operand, role| {
            self.visit(operand, is_once && !role.repeats);
            self.simplify_use(operand, role.usage);
        });
        if matches!(expr.kind, ExprKind::Flwor(..)) {
            self.inline_lets(expr, is_once);
            self.rewrite_loops(expr);
        }
        self.simplify(expr);
    }

    pub(crate) fn allows(&self, rewrite: Strategy) -> bool {
        !self.preferences.is_disabled(rewrite)
    }

    pub(super) fn fire(&mut self, rewrite: Strategy) {
        self.has_changed = true;
        self.fired.extend(Some(rewrite).filter(|own| !self.fired.contains(own)));
    }

    pub(crate) fn new_variable(&mut self) -> VarId {
        self.variable_count += 1;
        VarId(self.variable_count - 1)
    }

    /// Whether nothing but these variables, and the focus, can change its value within a run.
    pub(crate) fn depends_only_on(&self, expr: &Expr, variables: &[VarId]) -> bool {
        expr.free_variables().iter().all(|own| self.constants.contains(own) || variables.contains(own))
    }

    /// Whether it has one value throughout a run.
    pub(crate) fn is_closed(&self, expr: &Expr) -> bool {
        !expr.uses_focus() && self.depends_only_on(expr, &[]) && !expr.any(&crate::terms::is_of_group)
    }
}
