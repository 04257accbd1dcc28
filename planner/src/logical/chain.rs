//! Steps to children and to adjacent siblings, with such predicates, as one pattern for the wrapper matcher.

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{NameTest, NodeTest};

use super::{Condition, PositionRange, Step};

/// The matcher keeps a flag for each vertex and node, which this bounds.
const MOST_VERTICES: usize = 16;

/// A tree of vertices that hangs from the contexts, which are vertex 0. All the others are elements.
#[derive(Clone, Debug)]
pub struct Chain {
    /// What each vertex asks of its node.
    pub vertices: Vec<ChainVertex>,
    /// The vertex of the result.
    pub output: usize,
    /// How many steps it runs.
    pub(crate) spine: usize,
    /// The places of the last step's conditions that it does not test.
    pub(crate) rest: Vec<usize>,
}

/// One node of a [`Chain`].
#[derive(Clone, Debug, Default)]
pub struct ChainVertex {
    /// The earlier vertex that it is reached from, and how. Vertex 0 has none.
    pub from: Option<(usize, Tie)>,
    /// Its name passes all of these.
    pub names: Vec<NameTest>,
    /// Whether no element comes before it under its parent.
    pub is_first: bool,
    /// Whether none comes after it.
    pub is_last: bool,
}

/// A move among elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Tie {
    Child,
    Next,
    Previous,
}

impl Chain {
    /// The chain of as many of the first `steps` as fit, up to the first with a condition that does not.
    pub(crate) fn of(steps: &[Step]) -> Option<Chain> {
        let mut chain = Chain { vertices: vec![ChainVertex::default()], output: 0, spine: 0, rest: Vec::new() };
        for step in steps {
            let Some(end) = chain.attempt(|chain| chain.step(chain.output, step)) else { break };
            (chain.output, chain.spine) = (end, chain.spine + 1);
            for (place, condition) in step.conditions.iter().enumerate() {
                if chain.attempt(|chain| chain.condition(end, condition)).is_none() {
                    chain.rest.push(place);
                }
            }
            if !chain.rest.is_empty() {
                break;
            }
        }
        (chain.spine > 0).then_some(chain)
    }

    /// Whether it leaves the contexts for their siblings.
    pub fn starts_sideways(&self) -> bool {
        self.vertices.iter().any(|vertex| matches!(vertex.from, Some((0, Tie::Next | Tie::Previous))))
    }

    /// Takes back whatever `change` has added, unless all of it fits.
    fn attempt<T>(&mut self, change: impl FnOnce(&mut Chain) -> Option<T>) -> Option<T> {
        let before = self.vertices.clone();
        let outcome = change(self);
        if outcome.is_none() {
            self.vertices = before;
        }
        outcome
    }

    fn add(&mut self, from: usize, tie: Tie) -> Option<usize> {
        self.vertices.push(ChainVertex { from: Some((from, tie)), ..ChainVertex::default() });
        (self.vertices.len() <= MOST_VERTICES).then_some(self.vertices.len() - 1)
    }

    fn walk(&mut self, from: usize, tie: Tie, times: u32) -> Option<usize> {
        (0..times).try_fold(from, |at, _| self.add(at, tie))
    }

    /// Adds a step without its conditions, and gives the vertex where it ends.
    fn step(&mut self, from: usize, step: &Step) -> Option<usize> {
        let NodeTest::Kind(NodeKind::Element, name) = &step.to.test else { return None };
        let Some(positional) = &step.positional else {
            let end = match step.to.axis {
                Axis::Child => self.add(from, Tie::Child)?,
                Axis::Itself if from != 0 => from,
                _ => return None,
            };
            self.vertices[end].names.extend((*name != NameTest::Any).then(|| name.clone()));
            return Some(end);
        };
        // Only a position among all elements is a fixed number of arcs away.
        let (before, PositionRange { from_end, first, last }) = positional.simple.as_ref()?;
        if !before.is_empty() || first != last || *name != NameTest::Any {
            return None;
        }
        match (step.to.axis, *from_end) {
            (Axis::Child, from_end) => {
                let end = self.add(from, Tie::Child)?;
                (self.vertices[end].is_first, self.vertices[end].is_last) = (!from_end, from_end);
                self.walk(end, if from_end { Tie::Previous } else { Tie::Next }, first - 1)
            }
            (Axis::FollowingSibling, false) => self.walk(from, Tie::Next, *first),
            (Axis::PrecedingSibling, false) => self.walk(from, Tie::Previous, *first),
            _ => None,
        }
    }

    fn condition(&mut self, at: usize, condition: &Condition) -> Option<()> {
        if let Condition::Not(inner) = condition {
            let vertex = &mut self.vertices[at];
            match any_sibling(path_of(inner)?)? {
                Tie::Next => vertex.is_last = true,
                _ => vertex.is_first = true,
            }
            return Some(());
        }
        let steps = path_of(condition)?;
        if let Some(tie) = any_sibling(steps) {
            return self.add(at, tie).map(drop);
        }
        let add = |from, step: &Step| {
            let end = self.step(from, step)?;
            step.conditions.iter().try_for_each(|inner| self.condition(end, inner)).map(|()| end)
        };
        steps.iter().try_fold(at, add).map(drop)
    }
}

/// The path of a condition that only asks whether it finds a node.
fn path_of(condition: &Condition) -> Option<&[Step]> {
    let Condition::Test(test) = condition else { return None };
    test.path.as_deref().filter(|_| test.comparison.is_none())
}

/// The side on which a path finds a node just if there is any sibling element.
fn any_sibling(steps: &[Step]) -> Option<Tie> {
    let [step] = steps else { return None };
    let takes_one = step.positional.as_ref().is_none_or(|positional| {
        matches!(&positional.simple, Some((before, range)) if before.is_empty() && range.first == 1 && range.last >= 1)
    });
    match step.to.axis {
        _ if !takes_one || !step.conditions.is_empty() => None,
        _ if step.to.test != NodeTest::Kind(NodeKind::Element, NameTest::Any) => None,
        Axis::FollowingSibling => Some(Tie::Next),
        Axis::PrecedingSibling => Some(Tie::Previous),
        _ => None,
    }
}
