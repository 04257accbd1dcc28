//! The pass that finds the correlated subqueries of a module.

use twigdex_syntax::{Clause, Dialect, Expr, ExprKind, Function, Module, Use};

use super::join::Join;
use super::scope::{Pass, Scope};
use crate::strategy::Preferences;
use crate::terms;

pub(super) struct Rewriter<'a> {
    pub(super) dialect: Dialect,
    pub(super) preferences: &'a Preferences,
    pub(super) scope: Scope,
    pub(super) joins: Vec<Join>,
}

/// Marks the correlated subqueries of a module, and lists them by the numbers in their marks.
pub(crate) fn unnest(module: &mut Module, preferences: &Preferences) -> Vec<Join> {
    if module.dialect == Dialect::XPath1 {
        return Vec::new();
    }
    let mut rewriter = Rewriter { dialect: module.dialect, preferences, scope: Scope::new(module), joins: Vec::new() };
    module.for_each_root_mut(&mut |root, place| {
        rewriter.scope.enter(place);
        rewriter.visit(root);
    });
    module.variable_count = rewriter.scope.variable_count;
    module.infer_types();
    rewriter.joins
}

impl Pass for Rewriter<'_> {
    fn scope(&mut self) -> &mut Scope {
        &mut self.scope
    }

    /// Subqueries are found on the way down, and their aggregates on the way up.
    fn visit(&mut self, expr: &mut Expr) {
        let depth = self.scope.depth();
        if depth > 0 {
            self.unnest_comparison(expr);
            self.unnest_axis(expr);
            self.unnest_predicate(expr);
            self.unnest_quantifier(expr);
        }
        match &mut expr.kind {
            ExprKind::Joined(_, inner) => self.visit_marked(inner),
            ExprKind::Flwor(clauses, result) => {
                let mut at = 0;
                while at < clauses.len() {
                    self.unnest_for(clauses, at, result);
                    self.visit_clause(&mut clauses[at]);
                    at += 1;
                }
                self.visit(result);
                self.inline_aggregated(clauses, result);
            }
            _ => self.visit_operands(expr),
        }
        self.scope.leave_to(depth);
        if !matches!(expr.kind, ExprKind::Joined(..) | ExprKind::Call(Function::Not | Function::Boolean, _)) {
            expr.for_each_operand_mut(&mut |operand, role| self.test_join(operand, role.usage));
        }
        self.group_binary(expr);
    }
}

impl Rewriter<'_> {
    /// The nodes of a join that only stand for a truth value are a semijoin.
    fn test_join(&mut self, operand: &mut Expr, usage: Use) {
        let is_open = matches!(operand.kind, ExprKind::Joined(number, _) if self.joins[number].total.is_none());
        if usage == Use::Truth && is_open && operand.gives.is_node_set() {
            *operand = terms::test(Function::Exists, terms::take(operand));
            self.group_binary(operand);
        }
    }

    /// Looks for more subqueries within one, whose form it leaves as it is.
    fn visit_marked(&mut self, marked: &mut Expr) {
        let ExprKind::Flwor(clauses, _) = &mut marked.kind else { return };
        let Some((Clause::Where(condition), before)) = clauses.split_last_mut() else { return };
        before.iter_mut().for_each(|clause| self.visit_clause(clause));
        let parts = match &mut condition.kind {
            ExprKind::And(all) | ExprKind::Or(all) => all.as_mut_slice(),
            _ => std::slice::from_mut(condition),
        };
        for part in parts {
            match part.kind {
                ExprKind::Compare(..) => self.visit_operands(part),
                _ => self.visit(part),
            }
        }
    }
}
