//! Walks an axis from one node, across segments.

use std::ops::ControlFlow;

use twigdex_labeling::{Axis, NodeKind};

use super::Forest;
use super::checked::Checked;
use super::node::{Node, Slot};
use crate::{Result, StoreError};

/// Why a walk ends early.
enum Stop {
    Asked,
    Failed(StoreError),
}

impl From<StoreError> for Stop {
    fn from(error: StoreError) -> Stop {
        Stop::Failed(error)
    }
}

type Flow = std::result::Result<(), Stop>;

struct Walk<'a, F> {
    forest: &'a Forest,
    visit: &'a mut F,
}

impl Forest {
    /// Visits the nodes on an axis, in the order of that axis, until `visit` breaks. The namespace axis gives only the
    /// element's own declarations.
    pub fn walk(&self, node: Node, axis: Axis, visit: &mut impl FnMut(Node) -> ControlFlow<()>) -> Result<()> {
        match (Walk { forest: self, visit }).axis(node, axis) {
            Err(Stop::Failed(error)) => Err(error),
            Ok(()) | Err(Stop::Asked) => Ok(()),
        }
    }
}

impl<'a, F: FnMut(Node) -> ControlFlow<()>> Walk<'a, F> {
    #[inline]
    fn emit(&mut self, node: impl Into<Option<Node>>) -> Flow {
        match node.into().map(&mut *self.visit) {
            Some(ControlFlow::Break(())) => Err(Stop::Asked),
            _ => Ok(()),
        }
    }

    fn axis(&mut self, node: Node, axis: Axis) -> Flow {
        if matches!(axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf) {
            self.emit(node)?;
        }
        let home = self.forest.home(node);
        match (axis, node.row()) {
            (Axis::Child, Some(row)) => {
                self.emit(home.leaf_text(row))?;
                self.children_from(home, row, row + 1)
            }
            (Axis::Descendant | Axis::DescendantOrSelf, Some(row)) => self.descendants(home, row),
            (Axis::Attribute, Some(row)) => self.attached(home, row, NodeKind::Attribute),
            (Axis::Namespace, Some(row)) => self.attached(home, row, NodeKind::Namespace),
            (Axis::Parent, _) => self.emit(self.forest.parent(node)?),
            (Axis::Ancestor | Axis::AncestorOrSelf, _) => self.ancestors(node),
            (Axis::FollowingSibling, _) if self.has_siblings(node) => self.following_siblings(home, node),
            (Axis::PrecedingSibling, _) if self.has_siblings(node) => self.preceding_siblings(home, node),
            (Axis::Following, _) => self.following(home, node),
            (Axis::Preceding, _) => self.preceding(home, node),
            _ => Ok(()),
        }
    }

    fn has_siblings(&self, node: Node) -> bool {
        let kind = self.forest.kind(node);
        node.slot() != Slot::LeafText && !kind.is_attached() && kind != NodeKind::Document
    }

    fn ancestors(&mut self, mut node: Node) -> Flow {
        while let Some(parent) = self.forest.parent(node)? {
            self.emit(parent)?;
            node = parent;
        }
        Ok(())
    }

    fn attached(&mut self, home: Checked<'a>, row: u32, kind: NodeKind) -> Flow {
        for below in (row + 1..=home.last(row)).take_while(|&below| home.kind(below).is_attached()) {
            self.emit((home.kind(below) == kind).then(|| home.node(below)))?;
        }
        Ok(())
    }

    /// The children of `parent` from the row `next` on.
    fn children_from(&mut self, mut home: Checked<'a>, mut parent: u32, mut next: u32) -> Flow {
        loop {
            let (last, ghosts) = (home.last(parent), self.forest.ghosts(home.number));
            while next <= last {
                if next >= ghosts && !home.kind(next).is_attached() {
                    self.emit(home.indent(next))?;
                    self.emit(home.node(next))?;
                }
                next = home.last(next) + 1;
            }
            let Some(ghost) = self.forest.continuation(home, parent)? else { return Ok(()) };
            (home, parent, next) = (ghost.0, ghost.1, ghost.1 + 1);
        }
    }

    /// The nodes that a row stands for, unless it is an attribute.
    #[inline]
    fn whole_row(&mut self, home: Checked<'a>, row: u32) -> Flow {
        if home.kind(row).is_attached() {
            return Ok(());
        }
        self.emit(home.indent(row))?;
        self.emit(home.node(row))?;
        self.emit(home.leaf_text(row))
    }

    fn descendants(&mut self, home: Checked<'a>, row: u32) -> Flow {
        self.emit(home.leaf_text(row))?;
        let mut part = Some((home, row));
        while let Some((home, row)) = part {
            for below in (row + 1).max(self.forest.ghosts(home.number))..=home.last(row) {
                self.whole_row(home, below)?;
            }
            part = self.forest.continuation(home, row)?;
        }
        Ok(())
    }

    /// The row or ghost in whose segment a node ends.
    fn last_part(&self, home: Checked<'a>, row: u32) -> Result<(Checked<'a>, u32)> {
        let mut part = (home, row);
        while let Some(next) = self.forest.continuation(part.0, part.1)? {
            part = next;
        }
        Ok(part)
    }

    fn following_siblings(&mut self, home: Checked<'a>, node: Node) -> Flow {
        let row = node.nearest_row();
        self.emit((node.slot() == Slot::Indent).then(|| home.node(row)))?;
        let (home, row) = self.last_part(home, row)?;
        self.children_from(home, home.table.parent(row), home.last(row) + 1)
    }

    /// The row before a row in document order, ghosts aside.
    fn row_before(&self, mut home: Checked<'a>, mut row: u32) -> Result<Option<(Checked<'a>, u32)>> {
        while row <= self.forest.ghosts(home.number) {
            let Some(number) = home.number.checked_sub(1) else { return Ok(None) };
            home = self.forest.checked(number)?;
            row = home.table.rows();
        }
        Ok(Some((home, row - 1)))
    }

    fn preceding_siblings(&mut self, mut home: Checked<'a>, node: Node) -> Flow {
        let mut row = node.nearest_row();
        self.emit(home.indent(row).filter(|&indent| indent != node))?;
        let depth = home.table.entry(row).depth;
        while let Some((before, mut above)) = self.row_before(home, row)? {
            while before.table.entry(above).depth > depth {
                above = before.table.parent(above);
            }
            if before.table.entry(above).depth < depth || before.kind(above).is_attached() {
                break;
            }
            let sibling = self.forest.node(before.number, above)?;
            (home, row) = (self.forest.home(sibling), sibling.nearest_row());
            self.emit(sibling)?;
            self.emit(home.indent(row))?;
        }
        Ok(())
    }

    fn following(&mut self, home: Checked<'a>, node: Node) -> Flow {
        let row = node.nearest_row();
        let (mut home, mut next) = match node.slot() {
            Slot::Indent => {
                self.emit(home.node(row))?;
                self.emit(home.leaf_text(row))?;
                (home, row + 1)
            }
            Slot::LeafText => (home, row + 1),
            Slot::Own if home.kind(row).is_attached() => {
                self.emit(home.leaf_text(home.owner(row)))?;
                (home, row + 1)
            }
            Slot::Own => self.last_part(home, row).map(|(home, row)| (home, home.last(row) + 1))?,
        };
        loop {
            for row in next..home.table.rows() {
                if home.kind(row) == NodeKind::Document {
                    return Ok(());
                }
                self.whole_row(home, row)?;
            }
            if self.forest.continued(home.number).len() < 2 {
                return Ok(());
            }
            home = self.forest.checked(home.number + 1)?;
            next = self.forest.ghosts(home.number);
        }
    }

    fn preceding(&mut self, mut home: Checked<'a>, node: Node) -> Flow {
        let mut row = home.owner(node.nearest_row());
        self.emit(home.indent(row).filter(|&indent| indent != node))?;
        // Going backwards, the ancestors are the rows that are shallower than all before them.
        let mut shallowest = home.table.entry(row).depth;
        while home.kind(row) != NodeKind::Document
            && let Some(before) = self.row_before(home, row)?
        {
            (home, row) = before;
            let entry = home.table.entry(row);
            if entry.depth < shallowest {
                shallowest = entry.depth;
            } else if !entry.kind.is_attached() {
                self.emit(home.leaf_text(row))?;
                self.emit(home.node(row))?;
            }
            self.emit(home.indent(row))?;
        }
        Ok(())
    }
}
