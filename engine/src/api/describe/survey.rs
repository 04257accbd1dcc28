//! Gathers the paths of many segments into one tree.

use std::collections::HashSet;

use twigdex_base::{Budget, Result};
use twigdex_labeling::NodeKind;
use twigdex_store::{Number, PathId, Segment};

use super::shelf::{Shelf, Stock};
use super::tree::PathTree;
use super::values::Counter;

/// The paths of all segments so far.
pub(super) struct Survey<'b> {
    tree: PathTree,
    stock: Stock<'b>,
    /// Whether values are passed over.
    names_only: bool,
    counter: Counter,
    /// For each element that is still open, by depth, the paths that it is known to hold.
    held_by_open: Vec<HashSet<u32>>,
}

impl<'b> Survey<'b> {
    pub(super) fn new(budget: &'b Budget, names_only: bool) -> Survey<'b> {
        let (tree, stock) = (PathTree::with_capacity(1), Stock::new(budget));
        Survey { tree, stock, names_only, counter: Counter::default(), held_by_open: Vec::new() }
    }

    pub(super) fn add(&mut self, segment: &Segment) -> Result<()> {
        let (summary, table, repeated, open) =
            (segment.summary(), segment.table()?, segment.repeated(), segment.left_open());
        // The ghosts that stay open are the outermost ones, and keep what they are known to hold.
        let staying = open.iter().zip(0..).take_while(|&(&row, depth)| row == depth && row < repeated).count();
        let mut newly_held = vec![Vec::new(); open.len()];
        let mut numbers = vec![0; summary.paths().len()];
        for (path, entry) in summary.paths().iter().enumerate().skip(1) {
            let name = summary.name(entry.name);
            let parent = numbers[entry.parent.0 as usize];
            numbers[path] = match entry.kind {
                NodeKind::Document => 0,
                NodeKind::Element => self.tree.child(parent, name.qualified()),
                NodeKind::Attribute => self.tree.child(parent, &format!("@{}", name.qualified())),
                _ => continue,
            };
            let (number, rows) = (numbers[path], segment.column_rows(PathId(path as u32))?);
            let (first_holder, last_holder) = (table.parent(rows.get(0)), table.parent(rows.get(rows.len() - 1)));
            let counted_before =
                self.held_by_open.get(first_holder as usize).is_some_and(|held| held.contains(&number));
            if open.get(entry.depth as usize - 1) == Some(&last_holder) {
                newly_held[entry.depth as usize - 1].push(number);
            }
            let found = &mut self.tree[number];
            found.count += u64::from(entry.count) - u64::from(rows.get(0) < repeated);
            found.holders += u64::from(entry.holders) - u64::from(counted_before);
            found.has_namespace |= !name.uri().is_empty();
            let values = if self.names_only { Vec::new() } else { self.counter.count(segment, PathId(path as u32))? };
            if !values.is_empty() {
                found.leaves += values.iter().map(|value| value.count).sum::<u64>();
                found.has_text |= values.iter().any(|value| value.number != Number::Empty);
                self.stock.add(number, values)?;
            }
        }
        self.held_by_open.truncate(staying);
        self.held_by_open.resize_with(open.len(), HashSet::new);
        self.held_by_open.iter_mut().zip(newly_held).for_each(|(held, new)| held.extend(new));
        Ok(())
    }

    pub(super) fn finish(self) -> Result<(PathTree, Shelf)> {
        let shelf = self.stock.finish(self.tree.len())?;
        Ok((self.tree, shelf))
    }
}
