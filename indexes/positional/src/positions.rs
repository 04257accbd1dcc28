//! Positional predicates: one position, or a range of them.

use std::ops::Range;

use twigdex_labeling::Axis;

/// A place among the candidates on one context's axis. On a reverse axis the nearest node is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// `position() = n`, from 1. No node is at 0.
    Nth(u32),
    /// `position() = last() - n`.
    FromLast(u32),
}

/// The positions from one to another, both included. Those that a context does not have select nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Positions {
    first: Position,
    last: Position,
}

impl Positions {
    /// `[n]`.
    pub fn nth(n: u32) -> Self {
        Positions::between(Position::Nth(n), Position::Nth(n))
    }

    /// `[last()]`.
    pub fn last() -> Self {
        Positions::between(Position::FromLast(0), Position::FromLast(0))
    }

    /// `[position() >= first and position() <= last]`, which is empty where `last` comes before `first`.
    pub fn between(first: Position, last: Position) -> Self {
        Positions { first, last }
    }

    /// The selected part of `sequence`, a range of indexes that rise in document order.
    pub(crate) fn select(self, sequence: Range<usize>, axis: Axis) -> Range<usize> {
        let len = sequence.len();
        let number = |position| match position {
            Position::Nth(n) => n as usize,
            Position::FromLast(n) => len.saturating_sub(n as usize),
        };
        let end = number(self.last).min(len);
        let start = number(self.first).saturating_sub(1).min(end);
        let (start, end) = if axis.is_reverse() { (len - end, len - start) } else { (start, end) };
        sequence.start + start..sequence.start + end
    }
}
