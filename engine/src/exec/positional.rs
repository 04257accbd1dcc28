//! `positional`: a range of positions for all contexts at once. Positions count across segments, so the join runs on
//! the whole forest as one tree.

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind, NodeList};
use twigdex_planner::logical::{Move, PositionRange};
use twigdex_positional::{Position, Positions, positional_step};
use twigdex_store::{Forest, NodeTable};

use super::set::Part;
use super::{Run, join};

/// The rows of a forest but for its ghosts, numbered from 0.
struct OneTree<'a> {
    forest: &'a Forest,
    tables: Vec<NodeTable<'a>>,
    /// The number of each segment's first own row, and then the count of all.
    starts: Vec<u32>,
}

impl<'a> OneTree<'a> {
    /// None if the numbers do not fit 32 bits.
    fn new(forest: &'a Forest, tables: Vec<NodeTable<'a>>) -> Option<OneTree<'a>> {
        let mut starts = vec![0u32];
        for (number, table) in tables.iter().enumerate() {
            starts.push(starts[number].checked_add(table.rows() - forest.ghosts(number))?);
        }
        Some(OneTree { forest, tables, starts })
    }

    fn number(&self, segment: usize, row: u32) -> u32 {
        let (segment, row) = self.forest.origin(segment, row);
        self.starts[segment] + row - self.forest.ghosts(segment)
    }

    fn place(&self, node: u32) -> (usize, u32) {
        let segment = self.starts.partition_point(|&start| start <= node) - 1;
        (segment, node - self.starts[segment] + self.forest.ghosts(segment))
    }

    fn numbers(&self, rows: &[Vec<u32>]) -> Vec<u32> {
        let mut all = Vec::with_capacity(rows.iter().map(Vec::len).sum());
        for (segment, rows) in rows.iter().enumerate() {
            let ghosts = self.forest.ghosts(segment);
            all.extend(rows.iter().filter(|&&row| row >= ghosts).map(|row| self.starts[segment] + row - ghosts));
        }
        all
    }

    /// The node after the last of the document that holds `node`, and that document.
    fn document_of(&self, mut node: u32) -> std::ops::Range<u32> {
        use twigdex_labeling::NodeTable;
        while let Some(parent) = self.parent(node).filter(|&parent| parent != 0) {
            node = parent;
        }
        node..node + self.size(node) + 1
    }
}

impl twigdex_labeling::NodeTable for OneTree<'_> {
    fn node_count(&self) -> u32 {
        self.starts[self.tables.len()]
    }

    fn size(&self, node: u32) -> u32 {
        let (mut segment, mut row) = self.place(node);
        while let Ok(depth) = self.forest.continued(segment).binary_search(&row) {
            (segment, row) = (segment + 1, depth as u32);
        }
        let end = row + self.tables[segment].size(row) + 1;
        self.starts[segment] + end.saturating_sub(self.forest.ghosts(segment)) - node - 1
    }

    fn parent(&self, node: u32) -> Option<u32> {
        let (segment, row) = self.place(node);
        (node != 0).then(|| self.number(segment, self.tables[segment].parent(row)))
    }

    fn kind(&self, node: u32) -> NodeKind {
        let (segment, row) = self.place(node);
        self.tables[segment].entry(row).kind
    }
}

impl Run<'_> {
    /// Counts among `counted`, or among all nodes that pass the test. None if the forest is too large for the join.
    pub(super) fn positional(
        &self,
        parts: &[Part],
        to: &Move,
        range: PositionRange,
        counted: Option<&[Part]>,
    ) -> Result<Option<(Vec<Part>, u64)>> {
        let (forest, count) = (self.forest, parts.len());
        let tables =
            twigdex_base::parallel::map(self.threads(), count, |number| Ok(forest.segment(number)?.table()?))?;
        let Some(tree) = OneTree::new(forest, tables) else { return Ok(None) };
        let candidates = match counted {
            Some(counted) => self.rows_of(counted)?,
            None => twigdex_base::parallel::map(self.threads(), count, |number| {
                join::candidates(forest.segment(number)?, to)
            })?,
        };
        let (contexts, candidates) = (tree.numbers(&self.rows_of(parts)?), tree.numbers(&candidates));
        let positions = match range {
            PositionRange { first, last, .. } if last < first => return Ok(Some((vec![Part::EMPTY; count], 0))),
            PositionRange { from_end: false, first, last } => {
                Positions::between(Position::Nth(first), Position::Nth(last))
            }
            PositionRange { first, last, .. } => {
                Positions::between(Position::FromLast(last - 1), Position::FromLast(first - 1))
            }
        };
        let (mut found, mut work, mut rest) = (vec![Vec::new(); count], 0, contexts.as_slice());
        while let Some(&first) = rest.first() {
            let within = if matches!(to.axis, Axis::Following | Axis::Preceding) {
                tree.document_of(first)
            } else {
                0..u32::MAX
            };
            let own = rest.split_off(..rest.partition_point(|&node| node < within.end)).unwrap_or_default();
            let near = &candidates[candidates.partition_point(|&node| node < within.start)
                ..candidates.partition_point(|&node| node < within.end)];
            let step = positional_step(&tree, own, to.axis, NodeList::new(near)?, positions)?;
            work += step.work;
            step.nodes.into_iter().map(|node| tree.place(node)).for_each(|(segment, row)| found[segment].push(row));
        }
        Ok(Some((found.into_iter().map(Part::Rows).collect(), work)))
    }
}
