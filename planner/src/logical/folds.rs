//! Finds the folds: aggregates, `distinct-values`, `group by`, and aggregates of a join on one key.

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{
    Clause, CompareOp, CompareStyle, Dialect, Expr, ExprKind, Function, NameTest, NodeTest, Path, Start, Step, Type,
    Use, VarId, kinds,
};

use super::loops::{Loop, Tuples};
use super::plan::{Fold, FoldAggregate, FoldForm};
use crate::rewrite::{Join, Subquery, as_focus};
use crate::terms;

/// The aggregate that a call takes, and of what.
fn aggregate(expr: &Expr, dialect: Dialect) -> Option<(Function, &Expr)> {
    use Function::{Avg, Boolean, Count, Empty, Exists, Max, Min, Not, Sum};
    let ExprKind::Call(function, arguments) = &expr.kind else { return None };
    let [argument] = arguments.as_slice() else { return None };
    let has_nodes = argument.gives.kinds.within(kinds::NODE);
    match function {
        Boolean if has_nodes => Some((Exists, argument)),
        Not if has_nodes => Some((Empty, argument)),
        Count | Sum if has_nodes => Some((*function, argument)),
        Count | Exists | Empty | Sum | Avg | Min | Max if dialect != Dialect::XPath1 => Some((*function, argument)),
        _ => None,
    }
}

fn unordered(expr: &Expr) -> Option<(Expr, Expr)> {
    Loop::of(expr).filter(|own| own.order.is_empty() && own.limit.is_none()).map(|own| (own.nodes, own.value))
}

/// The members and the fold of an aggregate or of `distinct-values`.
pub(super) fn of_call(expr: &Expr, dialect: Dialect) -> Option<(Expr, Fold)> {
    if let ExprKind::Call(Function::DistinctValues, arguments) = &expr.kind {
        let [argument] = arguments.as_slice() else { return None };
        let (nodes, key) = unordered(argument).filter(|_| argument.gives.has_sort_keys())?;
        return Some((nodes, Fold { form: FoldForm::Distinct, keys: vec![key], aggregates: Vec::new() }));
    }
    let (function, argument) = aggregate(expr, dialect)?;
    let (mut nodes, mut value) = unordered(argument)?;
    // Text nodes have no rows, so their elements are the members.
    if let (ExprKind::Path(Path { steps, .. }), ExprKind::ContextItem) = (&mut nodes.kind, &value.kind)
        && let [.., Step::Axis(element), Step::Axis(last)] = steps.as_slice()
        && matches!(element.test, NodeTest::Kind(NodeKind::Element, _))
        && (last.axis, &last.test) == (Axis::Child, &NodeTest::Kind(NodeKind::Text, NameTest::Any))
        && last.predicates.is_empty()
    {
        let from = terms::context_item(Type::one(kinds::ELEMENT), value.span);
        value = terms::path(from, Vec::from_iter(steps.pop()), value.span);
        nodes.gives.kinds = kinds::ELEMENT;
    }
    let aggregates = vec![FoldAggregate { function: Some(function), value }];
    Some((nodes, Fold { form: FoldForm::Total, keys: Vec::new(), aggregates }))
}

/// The members, the fold and the outer key of an aggregate over the matches of one text.
pub(super) fn of_join(join: &Join, marked: &Expr, dialect: Dialect) -> Option<(Expr, Fold, Expr)> {
    let (total, subquery) = (join.total.as_ref().filter(|total| !total.is_pick())?, Subquery::of(marked)?);
    let ([keys], outer) = (join.keys.as_slice(), subquery.outer_key(join, 0)) else { return None };
    let is_text = |key: &Expr| key.gives.kinds.atomized().within(kinds::TEXT);
    let outer = outer.filter(|outer| is_text(outer) && !outer.gives.may_be_many)?;
    if (keys.style, keys.op) != (CompareStyle::General, CompareOp::Eq)
        || matches!(marked.kind, ExprKind::Flwor(..))
        || !(join.window.is_none() && join.depends_on.is_empty() && subquery.guards().is_none())
        || !(is_text(&keys.inner) && subquery.source.gives.is_node_set())
    {
        return None;
    }
    let key = as_focus(&keys.inner, subquery.variable).filter(|key| !key.can_fail(dialect))?;
    let value = match &total.value {
        Some(value) => as_focus(value, subquery.variable)?,
        None => terms::context_item(subquery.source.gives.item(), subquery.source.span),
    };
    let aggregates = vec![FoldAggregate { function: Some(total.function?), value }];
    let fold = Fold { form: FoldForm::Lookup, keys: vec![key], aggregates };
    Some((subquery.source.clone(), fold, outer.clone()))
}

/// A FLWOR with `group by`, as a fold and what is done with its tuples.
pub(super) struct Grouped {
    pub(super) nodes: Expr,
    pub(super) fold: Fold,
    /// For its keys, and then for its aggregates.
    pub(super) variables: Vec<VarId>,
    /// The clauses after `group by` and the result, as a FLWOR.
    pub(super) rest: Expr,
}

/// `is_closed` tells what has one value throughout a run, apart from some variables.
pub(super) fn of_group_by(
    (clauses, result): (&[Clause], &Expr),
    dialect: Dialect,
    is_closed: &dyn Fn(&Expr, &[VarId]) -> bool,
    variable_count: &mut u32,
) -> Option<Grouped> {
    let is_group_by = |clause: &Clause| matches!(clause, Clause::GroupBy(_));
    let (before, [Clause::GroupBy(keys), after @ ..]) = clauses.split_at(clauses.iter().position(is_group_by)?) else {
        return None;
    };
    let mut bound = Vec::new();
    for clause in before {
        if let Clause::For { source: own, .. } | Clause::Let { value: own, .. } | Clause::Where(own) = clause {
            is_closed(own, &bound).then_some(())?;
        }
        bound.extend(clause.variables());
    }
    let tuples = Tuples::of(before).filter(|_| !after.iter().any(is_group_by))?;
    let type_of = |wanted: VarId| match before.iter().find(|clause| clause.variables().contains(&wanted)) {
        Some(Clause::Let { value, .. }) => Some(value.gives),
        Some(Clause::For { source, .. }) => Some(source.gives.item()),
        _ => None,
    };
    let of_member = |own: VarId| Some(tuples.about_node(&terms::variable(own, type_of(own)?, result.span)));
    let key = |&own: &VarId| of_member(own).filter(|key| key.gives.has_sort_keys());
    let fold =
        Fold { form: FoldForm::Groups, keys: keys.iter().map(key).collect::<Option<_>>()?, aggregates: Vec::new() };
    let lists = tuples.variables().into_iter().filter(|own| !keys.contains(own));
    let lists = lists.map(|own| Some((own, of_member(own)?))).collect::<Option<Vec<_>>>()?;
    let mut rest = Expr::new(ExprKind::Flwor(after.to_vec(), Box::new(result.clone())), result.span);
    let may_nest = !terms::never_nests(&tuples.nodes);
    let mut uses = Uses { lists: &lists, is_closed, dialect, may_nest, fold, variables: keys.clone(), variable_count };
    uses.replace(&mut rest, Use::Result);
    for (own, value) in lists.iter().filter(|(own, _)| terms::mentions(&rest, *own)) {
        uses.fold.aggregates.push(FoldAggregate { function: None, value: value.clone() });
        uses.variables.push(*own);
    }
    Some(Grouped { nodes: tuples.nodes, fold: uses.fold, variables: uses.variables, rest })
}

/// Makes aggregates of the uses of the variables that `group by` makes lists of.
struct Uses<'a> {
    /// Each such variable, and what one member adds to it.
    lists: &'a [(VarId, Expr)],
    is_closed: &'a dyn Fn(&Expr, &[VarId]) -> bool,
    dialect: Dialect,
    may_nest: bool,
    fold: Fold,
    variables: Vec<VarId>,
    variable_count: &'a mut u32,
}

impl Uses<'_> {
    fn replace(&mut self, expr: &mut Expr, usage: Use) {
        let folded = aggregate(expr, self.dialect)
            .and_then(|(function, list)| Some((Some(function), self.of_member(list, true)?)));
        let collected =
            || self.of_member(expr, false).filter(|_| usage == Use::Value).map(|own| (None, terms::atomized(own)));
        let Some((function, value)) = folded.or_else(collected) else {
            // What a join depends on is settled.
            if !matches!(expr.kind, ExprKind::Joined(..)) {
                expr.for_each_operand_mut(&mut |operand, role| self.replace(operand, role.usage));
            }
            return;
        };
        let print = value.fingerprint();
        let known =
            self.fold.aggregates.iter().position(|own| own.function == function && own.value.fingerprint() == print);
        let place = known.unwrap_or_else(|| {
            self.fold.aggregates.push(FoldAggregate { function, value });
            self.variables.push(VarId(*self.variable_count));
            *self.variable_count += 1;
            self.fold.aggregates.len() - 1
        });
        *expr = terms::variable(self.variables[self.fold.keys.len() + place], expr.gives.atomized(), expr.span);
    }

    /// What one member adds to a list. A path from nodes that may nest gives its nodes in another order than they do.
    fn of_member(&self, list: &Expr, in_any_order: bool) -> Option<Expr> {
        let is_fixed = |own: &Expr| {
            own.free_variables()
                .into_iter()
                .all(|own| (self.is_closed)(&terms::variable(own, Type::ANY, list.span), &[]))
        };
        let then = |from: &Expr, each: Expr| {
            let from = self.of_member(from, in_any_order).filter(|_| is_fixed(&each) && !each.uses_position())?;
            Some(Expr { span: list.span, ..terms::map(from, each) })
        };
        match &list.kind {
            ExprKind::Variable(wanted) => self
                .lists
                .iter()
                .find(|(own, _)| own == wanted)
                .map(|(_, value)| Expr { span: list.span, ..value.clone() }),
            ExprKind::Map(from, each) => then(from, (**each).clone()),
            ExprKind::Call(Function::Data, arguments) => {
                self.of_member(arguments.first()?, in_any_order).map(terms::atomized)
            }
            ExprKind::Filter(base, predicates)
                if predicates.iter().all(|own| !own.is_positional() && is_fixed(own)) =>
            {
                Some(terms::filtered(self.of_member(base, in_any_order)?, predicates.clone()))
            }
            ExprKind::Flwor(clauses, result) => {
                crate::normalise::as_map(clauses, result).and_then(|(from, each)| then(from, each))
            }
            ExprKind::Path(Path { start: Start::Expr(start), steps }) => {
                let own = terms::path(self.of_member(start, in_any_order)?, steps.clone(), list.span);
                let ExprKind::Path(Path { start: Start::Context, steps }) = &own.kind else { return None };
                let axes = match steps.split_last()? {
                    (Step::Expr(last), before) if last.gives.is_atomic() && !last.uses_position() => before,
                    _ => steps,
                };
                let stays_apart = if self.may_nest { terms::is_one_down } else { terms::is_downward };
                (axes.iter().all(stays_apart) && (in_any_order || !self.may_nest) && is_fixed(&own)).then_some(own)
            }
            _ => None,
        }
    }
}
