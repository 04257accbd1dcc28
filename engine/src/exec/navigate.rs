//! `navigate`: steps that walk the tree from each context, and visit no node twice.

use std::ops::ControlFlow;

use hashbrown::HashSet;
use twigdex_base::{Result, parallel};
use twigdex_labeling::Axis;
use twigdex_planner::logical::Move;
use twigdex_store::{Forest, Node};
use twigdex_syntax::{AxisStep, Expr, ExprKind, NodeTest, Path, Span, Start, Step};
use twigdex_xquery::{Item, sort_nodes};

use super::Run;
use super::set::NodeSet;

/// How many contexts a thread takes at a time.
const BATCH: usize = 1024;

impl Run<'_> {
    /// Gives the nodes and the work done.
    pub(super) fn navigate(&self, set: &NodeSet, to: &Move) -> Result<(NodeSet, u64)> {
        let items = set.items(self.forest)?;
        let nodes: Option<Vec<Node>> = items.iter().map(Item::as_input).collect();
        let Some(nodes) = nodes.filter(|_| to.axis != Axis::Namespace && !matches!(to.test, NodeTest::DocumentOf(_)))
        else {
            let step = Step::Axis(AxisStep {
                axis: to.axis,
                test: to.test.clone(),
                predicates: Vec::new(),
                span: Span::default(),
            });
            return self.each(
                set,
                &Expr::new(ExprKind::Path(Path { start: Start::Context, steps: vec![step] }), Span::default()),
            );
        };
        let (found, work) = walk_all(self.forest, &nodes, to)?;
        Ok((NodeSet::of_items(found.into_iter().map(Item::input).collect(), self.forest), work))
    }

    /// The nodes that an expression gives for any context, and how many it gave in all.
    pub(super) fn each(&self, set: &NodeSet, step: &Expr) -> Result<(NodeSet, u64)> {
        let items = set.items(self.forest)?;
        let batches: Vec<&[Item]> = items.chunks(BATCH).collect();
        let results = parallel::map(self.threads(), batches.len(), |batch| {
            let (mut evaluator, mut found, mut work, mut distinct) = (self.evaluator(), Vec::new(), 0, 0);
            for context in batches[batch] {
                let own = evaluator.evaluate_on(step, context)?;
                work += 1 + own.len() as u64;
                found.extend(own.iter());
                if found.len() > 2 * distinct + BATCH {
                    sort_nodes(&mut found);
                    distinct = found.len();
                }
            }
            Ok((found, work))
        })?;
        let work = results.iter().map(|(_, work)| work).sum();
        let mut found: Vec<Item> = results.into_iter().flat_map(|(found, _)| found).collect();
        sort_nodes(&mut found);
        Ok((NodeSet::of_items(found, self.forest), work))
    }
}

/// The nodes that a move finds from any of `contexts`, which ascend, and how many nodes it visited.
pub(super) fn walk_all(forest: &Forest, contexts: &[Node], to: &Move) -> Result<(Vec<Node>, u64)> {
    let (mut found, mut work, mut seen, mut furthest) = (Vec::new(), 0, HashSet::new(), None);
    // On these axes, all that comes after a node of an earlier walk was on that walk too.
    let rejoins = contexts.len() > 1 && !to.is_downward() && to.axis != Axis::Preceding;
    let is_deep = matches!(to.axis, Axis::Descendant | Axis::DescendantOrSelf);
    for (place, &context) in contexts.iter().enumerate() {
        let is_covered = match (to.axis, contexts.get(place + 1)) {
            (Axis::Preceding, Some(&next)) => forest.root(context)? == forest.root(next)?,
            _ => is_deep && Some(context) <= furthest && !forest.kind(context).is_attached(),
        };
        if is_covered {
            continue;
        }
        forest.walk(context, to.axis, &mut |node| {
            work += 1;
            if rejoins && !seen.insert(node) {
                return ControlFlow::Break(());
            }
            furthest = furthest.max(Some(node));
            if (node.row().is_some() || !to.ignores_text) && passes(forest, node, &to.test) {
                found.push(node);
            }
            ControlFlow::Continue(())
        })?;
    }
    found.sort();
    found.dedup();
    Ok((found, work))
}

fn passes(forest: &Forest, node: Node, test: &NodeTest) -> bool {
    let NodeTest::Kind(kind, name) = test else { return *test == NodeTest::Any };
    forest.kind(node) == *kind
        && forest
            .name(node)
            .map_or_else(|| name.matches("", "", ""), |own| name.matches(own.prefix(), own.local(), own.uri()))
}
