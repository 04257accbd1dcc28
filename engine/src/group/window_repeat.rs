//! `window-repeat`: each entry is written once for each of its windows, and a sort adds them up.

use twigdex_base::sorted::{Merger, Sorter};
use twigdex_base::{Budget, Result};

use super::payload;
use super::window_pass::{Pass, rekey};

/// Gives the entries keyed by windows, and how many it has added to one.
pub(super) fn fill(mut entries: Merger, mut pass: Pass<'_>, budget: &Budget) -> Result<(Merger, u64)> {
    let (mut sorter, mut key, mut work) = (Sorter::new(budget, payload::combine), Vec::new(), 0);
    while let Some((entry, payload)) = entries.current() {
        match pass.place(entry) {
            None => sorter.push(entry, payload)?,
            Some(at) => {
                for window in pass
                    .ranges(&entry[at..at + twigdex_base::sorted::key::length(&entry[at..])])
                    .iter()
                    .cloned()
                    .flatten()
                {
                    rekey(&mut key, entry, at, window);
                    sorter.push(&key, payload)?;
                    work += 1;
                }
            }
        }
        entries.advance()?;
    }
    Ok((sorter.finish()?, work))
}
