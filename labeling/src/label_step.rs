//! Steps for schemes that keep no sizes and no parents: both are worked out from labels.

use std::cell::Cell;

use crate::internal::{Names, gallop};
use crate::staircase::{Join, Regions};
use crate::{Axis, Candidates, Reconstruct, Result, Role, Step};

/// Runs a step on labels alone. Upward steps reconstruct; the others decide, and skip by searching the labels.
pub(crate) fn label_step<S: Reconstruct>(
    scheme: &S,
    names: &Names,
    contexts: &[u32],
    axis: Axis,
    candidates: Candidates,
) -> Result<Step> {
    let labels = Labels { scheme, names, reads: Cell::new(0) };
    let mut step = Join::new(&labels, names.resolve(contexts, candidates)?).run(contexts, axis);
    step.work += labels.reads.get();
    Ok(step)
}

struct Labels<'a, S> {
    scheme: &'a S,
    names: &'a Names<'a>,
    reads: Cell<u64>,
}

impl<S: Reconstruct> Labels<'_, S> {
    #[inline]
    fn read(&self, node: u32) -> Option<S::Label> {
        self.reads.set(self.reads.get() + 1);
        self.scheme.label(node)
    }
}

impl<S: Reconstruct> Regions for Labels<'_, S> {
    const CLIMBS: bool = true;

    /// The labels below a node follow it without a gap. O(log size).
    fn end(&self, node: u32) -> u32 {
        let Some(upper) = self.read(node) else { return node.saturating_add(1) };
        let later = node as usize + 1..self.scheme.label_count() as usize;
        gallop(later, |other| self.read(other as u32).is_some_and(|lower| self.scheme.is_ancestor(&upper, &lower)))
            as u32
    }

    /// Reconstructs the parent's label, and finds its number by searching backwards. O(log distance).
    fn parent(&self, node: u32) -> Option<u32> {
        let parent = self.scheme.parent(&self.read(node)?)?;
        let is_later = |label: S::Label| self.scheme.compare(&label, &parent).is_gt();
        let between = gallop(0..node as usize, |back| self.read(node - 1 - back as u32).is_some_and(is_later));
        node.checked_sub(between as u32 + 1)
    }

    fn role(&self, node: u32) -> Role {
        self.names.role(node)
    }

    fn contains(&self, upper: u32, lower: u32) -> bool {
        self.read(upper).zip(self.read(lower)).is_some_and(|(upper, lower)| self.scheme.is_ancestor(&upper, &lower))
    }

    fn is_parent(&self, upper: u32, lower: u32) -> bool {
        self.read(upper).zip(self.read(lower)).is_some_and(|(upper, lower)| self.scheme.is_parent(&upper, &lower))
    }
}
