//! Puts windows in the place of each member's set of values, once all values are known.

use twigdex_base::sorted::{Merger, key};
use twigdex_base::value::window::Windows;
use twigdex_base::{Budget, Decimal, Result};
use twigdex_planner::strategy::Strategy;

use super::shape::WindowShape;
use super::window_pass::Pass;
use super::{window_repeat, window_roll};
use crate::session::Counters;

/// Reads the root's bags, which come first, and gives the rest of the entries keyed by windows.
pub(super) fn assign(
    mut entries: Merger,
    shapes: &[WindowShape<'_>],
    budget: &Budget,
    counters: &Counters,
) -> Result<(Merger, Vec<Windows>)> {
    let mut all = Vec::new();
    for (shape, slot) in shapes.iter().zip(0u32..) {
        let mut values: Vec<Decimal> = Vec::new();
        while let Some(value) = entries.current().and_then(|(entry, _)| entry.strip_prefix(&slot.to_be_bytes())) {
            values.extend(key::number(value).filter(|number| values.last() != Some(number)));
            entries.advance()?;
        }
        all.push(Windows::new(shape.query, &values)?);
    }
    for (shape, windows) in shapes.iter().zip(&all) {
        let pass = Pass { shape, windows, last: Default::default() };
        let fill = if shape.strategy == Strategy::WindowRoll { window_roll::fill } else { window_repeat::fill };
        let work;
        (entries, work) = counters.timed(shape.id, || fill(entries, pass, budget))?;
        counters.add_work(shape.id, work);
        counters.add_rows(shape.id, windows.filled() as usize);
    }
    Ok((entries, all))
}
