//! Steps down from one node to those of a kind and a name. It passes over rows where a walk would visit every node.

use std::ops::ControlFlow;

use twigdex_labeling::NodeKind;

use super::Forest;
use super::checked::Checked;
use super::node::Node;
use crate::{Name, PathEntry, PathId, Result};

/// Searching a path's column costs about as much as passing this many rows.
const ROWS_FOR_A_PATH: u32 = 4;
/// No fewer rows are worth a search of columns.
const FEWEST_ROWS: u32 = 256;

impl Forest {
    /// Visits the child elements, or the attributes, whose names pass, until `visit` breaks.
    #[inline]
    pub fn named_children(
        &self,
        node: Node,
        kind: NodeKind,
        passes: &impl Fn(Name<'_>) -> bool,
        visit: &mut impl FnMut(Node) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut part = node.row().map(|row| (self.home(node), row));
        while let Some((home, parent)) = part {
            let (mut row, last, ghosts) = (parent + 1, home.last(parent), self.ghosts(home.number));
            while row <= last {
                let entry = home.table.entry(row);
                if kind.is_attached() && !entry.kind.is_attached() {
                    return Ok(());
                }
                if row >= ghosts && is_wanted(home, entry, kind, passes) && visit(home.node(row)).is_break() {
                    return Ok(());
                }
                row = home.last(row) + 1;
            }
            part = if kind.is_attached() { None } else { self.continuation(home, parent)? };
        }
        Ok(())
    }

    /// Visits the descendant elements whose names pass, until `visit` breaks. Unless `visit` is `likely_to_break`, the
    /// columns of a large subtree are searched, in time that depends on its paths and on what is found.
    pub fn named_descendants(
        &self,
        node: Node,
        passes: &impl Fn(Name<'_>) -> bool,
        likely_to_break: bool,
        visit: &mut impl FnMut(Node) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut part = node.row().map(|row| (self.home(node), row));
        while let Some((home, top)) = part {
            let (rows, path) = ((top + 1).max(self.ghosts(home.number))..home.last(top) + 1, home.table.path(top));
            let (summary, mut visit) = (home.segment.summary(), |row| visit(home.node(row)));
            let paths = summary.path(path).below;
            let flow =
                if likely_to_break || (rows.len() as u32) < FEWEST_ROWS.max(paths.saturating_mul(ROWS_FOR_A_PATH)) {
                    rows.filter(|&row| is_wanted(home, home.table.entry(row), NodeKind::Element, passes))
                        .try_for_each(&mut visit)
                } else {
                    let mut found = Vec::new();
                    for below in (path.0 + 1..=path.0 + paths).map(PathId) {
                        if is_wanted(home, summary.path(below), NodeKind::Element, passes) {
                            let column = home.segment.column_rows(below)?;
                            column
                                .slice(column.count_below(rows.start)..column.count_below(rows.end))
                                .append_to(&mut found);
                        }
                    }
                    // The columns are sorted runs, which this sort merges.
                    found.sort();
                    found.into_iter().try_for_each(&mut visit)
                };
            part = if flow.is_break() { None } else { self.continuation(home, top)? };
        }
        Ok(())
    }

    /// How many [`named_descendants`](Self::named_descendants) there are, in time that depends on the paths alone.
    pub fn count_descendants(&self, node: Node, passes: &impl Fn(Name<'_>) -> bool) -> Result<usize> {
        let (mut part, mut count) = (node.row().map(|row| (self.home(node), row)), 0);
        while let Some((home, top)) = part {
            let (rows, path) = ((top + 1).max(self.ghosts(home.number))..home.last(top) + 1, home.table.path(top));
            let (summary, is_wanted) =
                (home.segment.summary(), |entry| is_wanted(home, entry, NodeKind::Element, passes));
            let paths = summary.path(path).below;
            if (rows.len() as u32) < paths.saturating_mul(ROWS_FOR_A_PATH) {
                count += rows.filter(|&row| is_wanted(home.table.entry(row))).count();
            } else {
                for below in (path.0 + 1..=path.0 + paths).map(PathId).filter(|&below| is_wanted(summary.path(below))) {
                    let column = home.segment.column_rows(below)?;
                    count += column.count_below(rows.end) - column.count_below(rows.start);
                }
            }
            part = self.continuation(home, top)?;
        }
        Ok(count)
    }

    /// Visits the text children, until `visit` breaks.
    pub fn text_children(&self, node: Node, visit: &mut impl FnMut(Node) -> ControlFlow<()>) -> Result<()> {
        let home = self.home(node);
        if let Some(text) = node.row().and_then(|row| home.leaf_text(row)) {
            let _ = visit(text);
            return Ok(());
        }
        let mut visit =
            |child| if self.kind(child) == NodeKind::Text { visit(child) } else { ControlFlow::Continue(()) };
        self.walk(node, twigdex_labeling::Axis::Child, &mut visit)
    }
}

#[inline]
fn is_wanted(home: Checked<'_>, entry: &PathEntry, kind: NodeKind, passes: &impl Fn(Name<'_>) -> bool) -> bool {
    entry.kind == kind && passes(home.segment.summary().name(entry.name))
}
