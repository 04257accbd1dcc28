//! Makes paths of `for` and `where`: `push-where`, the merging of nested loops, and `path ! expression`.

use twigdex_labeling::Axis;
use twigdex_syntax::{Clause, Expr, ExprKind, NodeTest, Path, Start, Step, VarId, kinds};

use super::normaliser::Normaliser;
use crate::strategy::Strategy;
use crate::terms::{self, about_focus, flwor, gathers, mentions, simple_for, take};

/// A FLWOR that starts with a `for`, and treats each item on its own, as the source of that and an expression about the
/// context item.
pub(crate) fn as_map<'e>(clauses: &'e [Clause], result: &Expr) -> Option<(&'e Expr, Expr)> {
    let ((own, source), rest) = clauses.split_first().and_then(|(first, rest)| Some((simple_for(first)?, rest)))?;
    let each = flwor(rest.to_vec(), result.clone());
    (!rest.iter().any(gathers) && !each.uses_focus()).then(|| (source, about_focus(each, own, source.gives.item())))
}

impl Normaliser<'_> {
    pub(super) fn rewrite_loops(&mut self, expr: &mut Expr) {
        let ExprKind::Flwor(clauses, result) = &mut expr.kind else { return };
        if let ExprKind::Flwor(inner, own) = &mut result.kind
            && !inner.iter().any(gathers)
        {
            clauses.append(inner);
            **result = take(own);
        }
        if let ExprKind::If(condition, yes, no) = &mut result.kind
            && matches!(&no.kind, ExprKind::Sequence(none) if none.is_empty())
            && !clauses.iter().any(gathers)
            && clauses.iter().any(|clause| matches!(clause, Clause::For { .. }))
        {
            clauses.push(Clause::Where(take(condition)));
            (**result, self.has_changed) = (take(yes), true);
        }
        for clause in clauses.iter_mut().filter(|_| self.allows(Strategy::Inline)) {
            if let Some((own, item)) = simple_for(clause)
                .filter(|(_, source)| matches!(source.kind, ExprKind::Variable(_)) && source.gives.is_one(kinds::ITEM))
            {
                *clause = terms::let_clause(own, item.clone());
            }
        }
        if self.allows(Strategy::PushWhere) {
            self.push_wheres(clauses);
        }
        for at in (1..clauses.len()).rev() {
            self.merge_loops(clauses, at, result);
        }
        if let Some(first) = clauses.iter().position(|clause| !matches!(clause, Clause::Let { .. } | Clause::Where(_)))
            && let Some(mapped) = self.mapped(&clauses[first..], result)
        {
            clauses.truncate(first);
            expr.kind = flwor(std::mem::take(clauses), Expr { span: expr.span, ..mapped }).kind;
            self.has_changed = true;
        }
    }

    /// The same as `source ! each`, where the source is a path from a source or from the context item. A condition on
    /// an outer variable stays a `where`, which may become a join.
    fn mapped(&self, clauses: &[Clause], result: &Expr) -> Option<Expr> {
        let (_, source) = simple_for(&clauses[0])?;
        let has_operators = (self.is_closed(source) && source.any(&|part| matches!(part.kind, ExprKind::Source(_))))
            || matches!(source.kind, ExprKind::Path(Path { start: Start::Context, .. }));
        let bound: Vec<VarId> = clauses.iter().flat_map(Clause::variables).collect();
        let is_correlated =
            |clause: &Clause| matches!(clause, Clause::Where(own) if !self.depends_only_on(own, &bound));
        if !has_operators || !source.gives.is_node_set() || clauses.iter().any(is_correlated) {
            return None;
        }
        as_map(clauses, result).map(|(source, each)| terms::map(source.clone(), each))
    }

    /// Moves each condition that is about the item of one `for` into its source.
    fn push_wheres(&mut self, clauses: &mut Vec<Clause>) {
        let split = |clause: Clause| match &clause {
            Clause::Where(condition) => terms::conjuncts(condition).into_iter().cloned().map(Clause::Where).collect(),
            _ => vec![clause],
        };
        *clauses = std::mem::take(clauses).into_iter().flat_map(split).collect();
        let mut at = 0;
        while at < clauses.len() {
            let (before, Clause::Where(condition)) = (&clauses[..at], &clauses[at]) else {
                at += 1;
                continue;
            };
            let (pushed, is_whole) = match self.pushed(before, condition) {
                Some(pushed) => (vec![pushed], true),
                None => (self.implied(before, condition), false),
            };
            for (place, predicate) in pushed {
                if let Clause::For { source, .. } = &mut clauses[place] {
                    *source = terms::filtered(take(source), vec![predicate]);
                    self.fire(Strategy::PushWhere);
                }
            }
            if is_whole { drop(clauses.remove(at)) } else { at += 1 }
        }
    }

    /// The place of the `for` that a condition is about, and the condition as a predicate. One that can fail passes no
    /// clause that could be its guard.
    fn pushed(&self, before: &[Clause], condition: &Expr) -> Option<(usize, Expr)> {
        let place = before.iter().rposition(|clause| clause.variables().iter().any(|&own| mentions(condition, own)))?;
        let (own, source) = simple_for(&before[place])?;
        let may_pass = |clause: &Clause| match clause {
            Clause::Let { .. } => true,
            Clause::For { .. } | Clause::Where(_) => !condition.can_fail(self.dialect),
            _ => false,
        };
        if !before[place + 1..].iter().all(may_pass)
            || !source.gives.kinds.within(kinds::NODE)
            || condition.uses_focus()
            || !(self.depends_only_on(condition, &[own]) || goes_across(source))
        {
            return None;
        }
        let mut predicate = condition.clone();
        terms::substitute(&mut predicate, own, &terms::context_item(source.gives.item(), condition.span), true);
        // A loop over a source stays where it is, as it may become a join.
        let is_join = predicate.any(&|part| {
            matches!(part.kind, ExprKind::Flwor(..) | ExprKind::Quantified(_))
                && part.any(&|inner| matches!(inner.kind, ExprKind::Source(_)))
        });
        let keeps_order = |inner: &Expr| matches!(&inner.kind, ExprKind::Quantified(some) if some.bindings.len() > 1);
        (!mentions(&predicate, own) && !is_join && !keeps_order(&predicate))
            .then(|| (place, terms::as_predicate(predicate)))
    }

    /// What `some $a in A, $b in B satisfies ...` needs: that A finds a node, and then that B does.
    fn implied(&self, before: &[Clause], condition: &Expr) -> Vec<(usize, Expr)> {
        let ExprKind::Quantified(some) = &condition.kind else { return Vec::new() };
        let paths =
            some.bindings.iter().map(|(_, source)| source).take_while(|own| !some.every && own.gives.is_node_set());
        let is_new = |(place, predicate): &(usize, Expr)| {
            let print = predicate.fingerprint();
            simple_for(&before[*place]).is_some_and(|(_, source)| !source.any(&|part| part.fingerprint() == print))
        };
        paths.map_while(|source| self.pushed(before, source)).filter(is_new).collect()
    }

    /// `for $a in P, $b in $a/Q` is `for $b in P/Q` where no node of P lies within another. If `$a` is still used, and
    /// the tuples are to be sorted or grouped, it is found again from `$b`.
    fn merge_loops(&mut self, clauses: &mut Vec<Clause>, at: usize, result: &Expr) {
        let (Some((outer, nodes)), Some((inner, source))) = (simple_for(&clauses[at - 1]), simple_for(&clauses[at]))
        else {
            return;
        };
        let ExprKind::Path(Path { start: Start::Expr(start), steps }) = &source.kind else { return };
        let is_below = start.is_variable(outer) && steps.iter().all(terms::is_downward);
        if !is_below || !nodes.gives.is_node_set() || !terms::never_nests(nodes) || !self.is_closed(nodes) {
            return;
        }
        let merged = terms::path(nodes.clone(), steps.clone(), source.span);
        let (rest, span) = (&clauses[at + 1..], source.span);
        let is_used = mentions(&flwor(rest.to_vec(), result.clone()), outer)
            || rest.iter().any(|clause| matches!(clause, Clause::GroupBy(keys) if keys.contains(&outer)));
        let is_level =
            |step| terms::axis_step(step).is_some_and(|own| matches!(own.axis, Axis::Child | Axis::Attribute));
        if mentions(&merged, outer) || (is_used && !(rest.iter().any(gathers) && steps.iter().all(is_level))) {
            return;
        }
        let up = vec![terms::step(Axis::Parent, NodeTest::Any, span); steps.len()];
        let again = terms::let_clause(outer, terms::path(terms::variable(inner, source.gives.item(), span), up, span));
        let merged = [terms::for_clause(inner, merged)].into_iter().chain(is_used.then_some(again));
        clauses.splice(at - 1..=at, merged);
        self.has_changed = true;
    }
}

/// Whether it is one step to the nodes before or after another, which becomes a join only with its predicates.
fn goes_across(source: &Expr) -> bool {
    use Axis::{Following, FollowingSibling, Preceding, PrecedingSibling};
    let ExprKind::Path(Path { steps, .. }) = &source.kind else { return false };
    matches!(steps.as_slice(), [Step::Axis(only)] if matches!(only.axis, Following | FollowingSibling | Preceding | PrecedingSibling))
}
