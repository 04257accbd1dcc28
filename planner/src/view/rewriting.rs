//! Writes a path as a view and what compensates for the difference.
//!
//! A view can stand at a step if it holds every node of that step that leads to a result. It may hold more, so the
//! path keeps each of its own demands that the view is not proved to meet.

use petgraph::graph::NodeIndex;
use twigdex_labeling::Axis;
use twigdex_syntax::{Dialect, NodeTest};

use super::ViewPath;
use super::containment::maps;
use super::pattern::{Edge, Pattern, test_implies};
use crate::logical::cannot_fail;
use crate::logical::{Condition, Step};

/// The nodes of a view that `before` also finds, filtered by `conditions`, and then the steps `after`.
#[derive(Debug)]
pub(crate) struct Rewriting {
    /// The place of the step at which the view stands.
    pub(crate) place: usize,
    /// Steps from the documents. Without any, all of the view's nodes are taken.
    pub(crate) before: Vec<Step>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) after: Vec<Step>,
}

/// A rewriting for each step at which the view can stand, or else why there is none, in words that follow its name.
///
/// The caller goes on to test `later` on the result, so that nodes which fail those may be missing from it.
pub(crate) fn rewritings(
    view: &ViewPath,
    steps: &[Step],
    later: &[Condition],
    dialect: Dialect,
) -> Result<Vec<Rewriting>, &'static str> {
    let (view, mut query) = (&view.pattern, Pattern::of_path(steps, dialect));
    if let Some(last) = query.output() {
        later.iter().for_each(|condition| query.add_condition(last, condition));
    }
    let output = view.output().ok_or("has no steps")?;
    let places = || query.spine.iter().enumerate().filter_map(|(place, node)| Some((place, (*node)?)));
    let rewriter = Rewriter { view, output, query: &query, steps, dialect };
    let found: Vec<Rewriting> = places()
        .filter(|&(_, node)| maps(view, &query, Pattern::root(), &[(output, node)]))
        .map(|(place, node)| rewriter.at(place, node))
        .collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let fits = |(_, node): (usize, NodeIndex)| test_implies(&query.graph[node].test, &view.graph[output].test);
    let mut without_values = view.clone();
    without_values.graph.node_weights_mut().for_each(|label| label.constraints.clear());
    Err(if !places().any(fits) {
        "holds other nodes than any step down from the top asks for"
    } else if places().any(|(_, node)| maps(&without_values, &query, Pattern::root(), &[(output, node)])) {
        "has a comparison that the path's own do not imply"
    } else {
        "asks for an ancestor or a branch that the path does not"
    })
}

struct Rewriter<'a> {
    view: &'a Pattern,
    output: NodeIndex,
    query: &'a Pattern,
    steps: &'a [Step],
    dialect: Dialect,
}

impl Rewriter<'_> {
    /// The rewriting with the view at one step, whose node in the query's pattern is `node`.
    fn at(&self, place: usize, node: NodeIndex) -> Rewriting {
        let (mut before, mut after) = (self.steps[..=place].to_vec(), self.steps[place + 1..].to_vec());
        let mut conditions = std::mem::take(&mut before[place].conditions);
        conditions.retain(|condition| !self.is_met(condition, self.output));
        if !self.lies_below(&before) {
            return Rewriting { place, before: self.lightened(before, node), conditions, after };
        }
        let test = &self.steps[place].to.test;
        if !test_implies(&self.view.graph[self.output].test, test) {
            let conditions = std::mem::take(&mut conditions);
            after.insert(0, Step { conditions, ..Step::bare(Axis::Itself, test.clone()) });
        }
        Rewriting { place, before: Vec::new(), conditions, after }
    }

    /// Whether the view's pattern makes sure of a condition at one of its nodes.
    fn is_met(&self, condition: &Condition, at: NodeIndex) -> bool {
        maps(&Pattern::of_condition(condition, self.dialect), self.view, at, &[])
    }

    /// Whether these steps find every node of the view that passes the last one's test.
    fn lies_below(&self, steps: &[Step]) -> bool {
        let mut upper = Pattern::of_path(steps, self.dialect);
        let Some(last) = upper.output() else { return false };
        upper.graph[last].test = NodeTest::Any;
        maps(&upper, self.view, Pattern::root(), &[(last, self.output)])
    }

    /// Leaves out the conditions of earlier steps that the view has tested on the very same node. That is known for
    /// the steps which only child edges part from the top, or from the end, in both patterns.
    fn lightened(&self, mut steps: Vec<Step>, node: NodeIndex) -> Vec<Step> {
        // A condition may be the guard of another that can fail.
        let is_safe = |step: &Step| {
            step.positional.is_none() && step.conditions.iter().all(|condition| cannot_fail(condition, self.dialect))
        };
        if !steps.iter().all(is_safe) {
            return steps;
        }
        let (own, views) = (self.query.line_to(node), self.view.line_to(self.output));
        let are_children = |a: &(Edge, _), b: &(Edge, _)| a.0 == Edge::Child && b.0 == Edge::Child;
        let from_top = own.iter().zip(&views).take_while(|(a, b)| are_children(a, b)).map(|(a, b)| (a.1, b.1));
        let from_end = own.windows(2).rev().zip(views.windows(2).rev());
        let from_end = from_end.take_while(|(a, b)| are_children(&a[1], &b[1])).map(|(a, b)| (a[0].1, b[0].1));
        for (own, same) in from_top.chain(from_end) {
            for (step, _) in steps.iter_mut().zip(&self.query.spine).filter(|(_, node)| **node == Some(own)) {
                step.conditions.retain(|condition| !self.is_met(condition, same));
            }
        }
        steps
    }
}
