//! Paths, predicates and the operators on sets of nodes.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{AxisStep, Expr, ExprKind, NodeTest, Path, SetOp, Start, Step};

use super::atom::Atom;
use super::axes::all;
use super::errors::fail;
use super::evaluator::{Focus, Want, truth};
use super::node::NodeRef;
use super::sequence::Builder;
use super::stored::Stored;
use super::{Evaluator, Item, Sequence, descend};

/// A step, with its predicates split into those that are tested during the walk and those that need positions.
struct Walk<'a> {
    axis: Axis,
    test: &'a NodeTest,
    during: &'a [Expr],
    after: &'a [Expr],
}

impl<'a> Walk<'a> {
    fn of(step: &'a AxisStep) -> Walk<'a> {
        let free = step.predicates.iter().take_while(|predicate| !predicate.is_positional()).count();
        let (during, after) = step.predicates.split_at(free);
        Walk { axis: step.axis, test: &step.test, during, after }
    }

    /// `//a` as the one step `descendant::a`, which is the same if no predicate counts positions.
    fn fused(step: &AxisStep, next: Option<&'a Step>) -> Option<Walk<'a>> {
        let Some(Step::Axis(next)) = next else { return None };
        let is_slashes =
            step.axis == Axis::DescendantOrSelf && step.test == NodeTest::Any && step.predicates.is_empty();
        let walk = (is_slashes && next.axis == Axis::Child).then(|| Walk::of(next))?;
        walk.after.is_empty().then_some(Walk { axis: Axis::Descendant, ..walk })
    }
}

/// Keeps the walks from many contexts from passing the same nodes again and again, which would be quadratic.
enum Passed {
    Untracked,
    /// Downwards, with contexts in order: all nodes up to this one.
    Through(Option<NodeRef>),
    /// On the other long axes, what lies beyond a node that has been passed has been passed too.
    Nodes(BTreeSet<NodeRef>),
}

impl Passed {
    /// Notes a node, and says whether it is new.
    fn enter(&mut self, node: &NodeRef) -> bool {
        match self {
            Passed::Untracked => true,
            Passed::Through(Some(last)) if node <= last => false,
            Passed::Through(last) => {
                *last = Some(node.clone());
                true
            }
            Passed::Nodes(nodes) => nodes.insert(node.clone()),
        }
    }
}

/// Puts nodes in document order, each once.
pub fn sort_nodes(nodes: &mut Vec<Item>) {
    if !nodes.is_sorted_by(|a, b| a.as_node() < b.as_node()) {
        nodes.sort_by(|a, b| a.as_node().cmp(&b.as_node()));
        nodes.dedup_by(|a, b| a.as_node() == b.as_node());
    }
}

/// Fails with this code unless all items are nodes.
pub fn require_nodes(value: &Sequence, code: &str, need: &str) -> Result<()> {
    match value.iter().find(|item| item.as_node().is_none()) {
        Some(item) => fail(code, format!("{need}, but this gives {}", item.describe())),
        None => Ok(()),
    }
}

impl Evaluator<'_> {
    pub(super) fn path(&mut self, path: &Path, focus: &Focus<'_>, want: Want) -> Result<Sequence> {
        let mut current = match &path.start {
            Start::Expr(start) => self.eval(start, focus)?,
            Start::Context => self.context_nodes(focus)?,
            Start::Root => self.context_documents(focus, "XPDY0050")?,
        };
        let mut steps = path.steps.iter();
        let mut may_hold_values = matches!(path.start, Start::Expr(_));
        loop {
            if !self.trees.is_reference
                && let Some(Item::Node(NodeRef::Stored(from))) = current.only()
                && let (plain @ [_, ..], rest) = steps.as_slice().split_at(descend::plain_steps(steps.as_slice()))
            {
                current = self.descend(from, plain, if rest.is_empty() { want } else { Want::All })?;
                (steps, may_hold_values, self.work) = (rest.iter(), false, self.work + current.len() as u64);
                continue;
            }
            let Some(step) = steps.next().filter(|_| !current.is_empty()) else { break };
            if std::mem::replace(&mut may_hold_values, matches!(step, Step::Expr(_))) {
                require_nodes(&current, "XPTY0019", "a path goes on only from nodes")?;
            }
            current = match step {
                Step::Expr(step) => self.expression_step(current, step)?,
                Step::Axis(step) => {
                    let fused = Walk::fused(step, steps.as_slice().first()).inspect(|_| _ = steps.next());
                    let want = if steps.len() == 0 { want } else { Want::All };
                    self.axis_step(current, &fused.unwrap_or_else(|| Walk::of(step)), want)?
                }
            };
        }
        Ok(current)
    }

    /// The size of `$node//name`, or of a step across, where it can be told without listing the nodes.
    pub(super) fn count_unlisted(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Option<usize>> {
        let (ExprKind::Path(path), false) = (&expr.kind, self.trees.is_reference) else { return Ok(None) };
        let walk = match path.steps.as_slice() {
            [Step::Axis(only)] => Some(Walk::of(only)),
            [Step::Axis(slashes), next] => Walk::fused(slashes, Some(next)),
            _ => None,
        };
        let Some(Walk {
            axis:
                axis @ (Axis::Descendant
                | Axis::PrecedingSibling
                | Axis::FollowingSibling
                | Axis::Preceding
                | Axis::Following),
            test,
            during: [],
            after: [],
        }) = walk
        else {
            return Ok(None);
        };
        let start = match &path.start {
            Start::Expr(start) if matches!(start.kind, ExprKind::Variable(_) | ExprKind::ContextItem) => {
                self.eval(start, focus)?
            }
            Start::Context => self.context_nodes(focus)?,
            _ => return Ok(None),
        };
        let Some(Item::Node(node @ NodeRef::Stored(from))) = start.only() else { return Ok(None) };
        match (axis, test) {
            (Axis::Descendant, NodeTest::Kind(NodeKind::Element, name)) => {
                Ok(Some(self.trees.forest(from).count_descendants(from.node, &|own| descend::passes(name, own))?))
            }
            (Axis::Descendant, _) => Ok(None),
            _ => self.count_across((node, axis), &|| format!("{test:?}"), &|own| own.passes(test)).map(Some),
        }
    }

    fn descend(&self, from: &Stored, steps: &[Step], want: Want) -> Result<Sequence> {
        let (mut first, mut all) = (None, Vec::new());
        let _ = descend::chain(self.trees.forest(from), from.node, steps, &mut |node| {
            all.extend(first.replace(Item::Node(NodeRef::Stored(from.with(node)))));
            if want == Want::All { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(if all.is_empty() { first.into() } else { all.into_iter().chain(first).collect() })
    }

    fn context_nodes(&mut self, focus: &Focus<'_>) -> Result<Sequence> {
        if let Focus::Item { item: Item::Atom(atom), .. } = focus {
            return fail("XPTY0020", format!("a path starts at a node, but the context is {}", atom.describe()));
        }
        self.context(focus)
    }

    /// The value of `/`.
    pub(super) fn context_documents(&mut self, focus: &Focus<'_>, code: &str) -> Result<Sequence> {
        match focus {
            Focus::Item { item: Item::Node(node), .. } => Ok(Item::Node(self.document_of(node, code)?).into()),
            _ => self.context_nodes(focus),
        }
    }

    pub(super) fn document_of(&self, node: &NodeRef, code: &str) -> Result<NodeRef> {
        let root = self.trees.root(node)?;
        match self.trees.view(&root).kind() {
            NodeKind::Document => Ok(root),
            _ => fail(code, "this node is in no document; start the path with `.`, or wrap the tree in document { }"),
        }
    }

    fn expression_step(&mut self, contexts: Sequence, step: &Expr) -> Result<Sequence> {
        let (size, mut result) = (contexts.len(), Builder::default());
        for (item, position) in contexts.into_iter().zip(1..) {
            result.append(self.eval(step, &Focus::Item { item: &item, position, size })?)?;
        }
        let result = result.finish();
        match if result.is_range() { 0 } else { result.iter().filter(|item| item.as_node().is_some()).count() } {
            0 => Ok(result),
            nodes if nodes == result.len() => {
                let mut nodes = result.into_vec()?;
                sort_nodes(&mut nodes);
                Ok(nodes.into())
            }
            _ => fail("XPTY0018", "a step gives both nodes and values; `!` in place of `/` allows that"),
        }
    }

    fn axis_step(&mut self, contexts: Sequence, walk: &Walk<'_>, want: Want) -> Result<Sequence> {
        let limit = match (walk.after.first(), want) {
            (Some(predicate), _) => predicate.last_position(),
            (None, Want::Any) => Some(1),
            (None, Want::First) if !walk.axis.is_reverse() => Some(1),
            _ => None,
        };
        let may_skip = contexts.len() > 1 && walk.after.is_empty() && (limit.is_none() || want == Want::Any);
        let (contexts, mut passed) =
            if may_skip { self.tracked(contexts, walk.axis)? } else { (contexts, Passed::Untracked) };
        let (mut found, mut tidy_at) = (Vec::new(), 1 << 16);
        for context in contexts {
            let (Item::Node(context), start) = (context, found.len()) else { continue };
            self.environment.progress.check()?;
            let trees = self.trees;
            // A walk that stops where another has been must see every node, or it might go far before it knows.
            let is_tracked = !matches!(passed, Passed::Untracked);
            let test = if is_tracked { &NodeTest::Any } else { walk.test };
            trees.select(&context, (walk.axis, test), limit.is_some(), &mut |node| {
                self.work += 1;
                if !passed.enter(&node) {
                    return Ok(false);
                }
                if !is_tracked || trees.view(&node).passes(walk.test)? {
                    let item = Item::Node(node);
                    if all(walk.during, |predicate| self.test(predicate, &Focus::on(&item)))? {
                        found.push(item);
                    }
                }
                Ok(limit.is_none_or(|limit| found.len() - start < limit))
            })?;
            if !walk.after.is_empty() && found.len() > start {
                let candidates = found.drain(start..).collect();
                found.extend(self.apply_predicates(candidates, walk.after)?);
            }
            if want == Want::Any && !found.is_empty() {
                break;
            }
            if found.len() > tidy_at {
                sort_nodes(&mut found);
                tidy_at = tidy_at.max(2 * found.len());
            }
        }
        sort_nodes(&mut found);
        Ok(found.into())
    }

    /// The contexts, in an order in which a walk may stop at the first node that an earlier one has passed.
    fn tracked(&self, contexts: Sequence, axis: Axis) -> Result<(Sequence, Passed)> {
        let is_attached = |item: Item| item.as_node().is_some_and(|node| self.trees.view(node).kind().is_attached());
        let passed = match axis {
            Axis::Itself | Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Parent => None,
            // No walk from an ancestor passes an attribute, yet on this axis it selects itself.
            Axis::DescendantOrSelf if contexts.iter().any(is_attached) => None,
            Axis::Descendant | Axis::DescendantOrSelf => Some(Passed::Through(None)),
            _ => Some(Passed::Nodes(BTreeSet::new())),
        };
        let Some(passed) = passed else { return Ok((contexts, Passed::Untracked)) };
        let mut contexts = contexts.into_vec()?;
        sort_nodes(&mut contexts);
        if axis == Axis::Preceding {
            contexts.reverse();
        }
        Ok((contexts.into(), passed))
    }

    pub(super) fn filter(&mut self, base: &Expr, predicates: &[Expr], focus: &Focus<'_>) -> Result<Sequence> {
        let want = if predicates.first().and_then(Expr::last_position) == Some(1) { Want::First } else { Want::All };
        let items = self.eval_wanting(base, focus, want)?;
        self.apply_predicates(items, predicates)
    }

    fn apply_predicates(&mut self, mut items: Sequence, predicates: &[Expr]) -> Result<Sequence> {
        for (at, predicate) in predicates.iter().enumerate() {
            let (Some(first), size) = (items.get(0), items.len()) else { break };
            if predicate.is_same_for_all() {
                let value = self.eval(predicate, &Focus::Item { item: &first, position: 1, size })?;
                items = match verdict(&value).map_err(|error| error.at(predicate.span))? {
                    Verdict::Keep(true) => items,
                    Verdict::Position(position @ 1..) => items.slice(position - 1..position),
                    _ => Sequence::EMPTY,
                };
                continue;
            }
            let mut wanted = predicates.get(at + 1).and_then(Expr::last_position).unwrap_or(usize::MAX);
            let mut kept = Builder::default();
            for (item, position) in items.into_iter().zip(1..=predicate.last_position().unwrap_or(size)) {
                if wanted == 0 {
                    break;
                }
                if self.keeps(predicate, &item, position, size)? {
                    kept.append(item.into())?;
                    wanted -= 1;
                }
            }
            items = kept.finish();
        }
        Ok(items)
    }

    pub(super) fn keeps(&mut self, predicate: &Expr, item: &Item, position: usize, size: usize) -> Result<bool> {
        let value = self.eval_wanting(predicate, &Focus::Item { item, position, size }, Want::Any)?;
        Ok(match verdict(&value).map_err(|error| error.at(predicate.span))? {
            Verdict::Keep(keep) => keep,
            Verdict::Position(wanted) => wanted == position,
        })
    }

    pub(super) fn set(&mut self, op: SetOp, a: &Expr, b: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        let mut operand = |expr: &Expr| {
            let value = self.eval(expr, focus)?;
            require_nodes(&value, "XPTY0004", "union, intersect and except take nodes").map_err(|e| e.at(expr.span))?;
            value.into_vec()
        };
        let (mut nodes, mut others) = (operand(a)?, operand(b)?);
        if op == SetOp::Union {
            nodes.append(&mut others);
        } else {
            sort_nodes(&mut others);
            let is_other = |node: &Item| others.binary_search_by(|other| other.as_node().cmp(&node.as_node())).is_ok();
            nodes.retain(|node| is_other(node) == (op == SetOp::Intersect));
        }
        sort_nodes(&mut nodes);
        Ok(nodes.into())
    }
}

/// What the value of a predicate says.
enum Verdict {
    Keep(bool),
    Position(usize),
}

fn verdict(value: &Sequence) -> Result<Verdict> {
    match value.get(0) {
        Some(Item::Atom(Atom::Boolean(keep))) if value.len() == 1 => Ok(Verdict::Keep(keep)),
        Some(Item::Atom(atom)) if atom.is_number() && value.len() == 1 => {
            let position = atom.as_decimal().and_then(|number| number.to_i128()?.try_into().ok());
            Ok(position.map_or(Verdict::Keep(false), Verdict::Position))
        }
        _ => truth(value).map(Verdict::Keep),
    }
}
