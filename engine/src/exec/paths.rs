//! Matches moves on a segment's summary, and lines its columns up.

use std::ops::Range;

use twigdex_labeling::{Axis, NodeKind};
use twigdex_planner::logical::Move;
use twigdex_store::{IntSlice, NameId, PathId, Summary};

use super::lists::seek;
use super::set::Picks;

/// One move, with its test made once for each name.
pub(super) struct Matcher<'a> {
    summary: &'a Summary,
    axis: Axis,
    passes: Vec<bool>,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(summary: &'a Summary, to: &Move) -> Matcher<'a> {
        let passes = |id| {
            let name = summary.name(id);
            to.test.passes(summary.kind(id), name.prefix(), name.local(), name.uri())
        };
        Matcher { summary, axis: to.axis, passes: summary.name_ids().map(passes).collect() }
    }

    pub(super) fn includes_self(&self) -> bool {
        matches!(self.axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf)
    }

    pub(super) fn passes(&self, path: PathId) -> bool {
        path != PathId::ROOT && self.passes[self.summary.path(path).name.0 as usize]
    }

    /// Whether the axis can lead to a path's nodes from others, and they pass.
    pub(super) fn reaches(&self, path: PathId) -> bool {
        self.passes(path)
            && match (self.summary.path(path).kind, self.axis) {
                (_, Axis::Itself) | (NodeKind::Namespace, _) => false,
                (kind, Axis::Attribute) => kind == NodeKind::Attribute,
                (NodeKind::Document, axis) => matches!(axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf),
                (kind, _) => kind != NodeKind::Attribute,
            }
    }

    /// The paths whose nodes the move can give.
    pub(super) fn candidates(&self) -> impl Iterator<Item = PathId> {
        (1..self.summary.paths().len() as u32)
            .map(PathId)
            .filter(|&path| self.reaches(path) || (self.includes_self() && self.passes(path)))
    }

    /// The names of the elements, attributes and so on that pass.
    pub(super) fn names(&self) -> Vec<NameId> {
        self.summary.name_ids().filter(|name| self.passes[name.0 as usize]).collect()
    }

    /// The paths that a move up or down leads to from any of `from`, which ascend, in ascending order.
    pub(super) fn from(&self, from: &[PathId]) -> Vec<PathId> {
        let (mut found, mut searched) = (Vec::new(), 0);
        for &path in from {
            found.extend(Some(path).filter(|&path| self.includes_self() && self.passes(path)));
            let (first, last) = (found.len(), path.0 + self.summary.path(path).below);
            match self.axis {
                Axis::Child | Axis::Attribute => found.extend(self.summary.children(path)),
                Axis::Descendant | Axis::DescendantOrSelf => {
                    found.extend((path.0.max(searched) + 1..=last).map(PathId))
                }
                Axis::Parent => found.extend(self.summary.ancestors(path).take(1)),
                Axis::Ancestor | Axis::AncestorOrSelf => found.extend(self.summary.ancestors(path)),
                _ => {}
            }
            searched = searched.max(last);
            found.extract_if(first.., |path| !self.reaches(*path)).for_each(drop);
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// For each pick of a column, the places of the nodes below it in the column of a longer path.
///
/// No node table is needed: the nodes of one path never nest, so each lower node lies under the last upper one before it.
pub(super) fn spans_below(upper: IntSlice<'_>, picks: &Picks, lower: IntSlice<'_>, mut visit: impl FnMut(Range<u32>)) {
    let (mut last, mut span) = (None, 0..0);
    picks.for_each(|pick| {
        if last != Some(pick) {
            let start = if last.is_some_and(|last| last + 1 == pick) {
                span.end
            } else {
                seek(lower, span.end, upper.get(pick as usize))
            };
            let next = pick as usize + 1;
            (last, span) = (
                Some(pick),
                start..if next < upper.len() { seek(lower, start, upper.get(next)) } else { lower.len() as u32 },
            );
        }
        visit(span.clone());
    });
}

/// For each pick of a column, the place of the node above it in the column of a shorter path. Places may repeat.
pub(super) fn places_above(lower: IntSlice<'_>, picks: &Picks, upper: IntSlice<'_>) -> Vec<u32> {
    let (mut places, mut after) = (Vec::with_capacity(picks.len()), 1);
    picks.for_each(|pick| {
        after = seek(upper, after, lower.get(pick as usize));
        places.push(after - 1);
    });
    places
}
