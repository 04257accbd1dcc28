//! Carries sets of nodes over the cuts between segments.

use twigdex_base::Result;
use twigdex_store::Forest;

use super::lists::SetOp;
use super::set::Part;

/// For each segment, those of its ghosts that stand for a node of the set.
pub(super) fn in_set(parts: &[Part], forest: &Forest) -> Result<Vec<Vec<u32>>> {
    let mut all: Vec<Vec<u32>> = vec![Vec::new()];
    for (number, part) in parts.iter().enumerate() {
        let mut next = Vec::new();
        for (&row, depth) in forest.continued(number).iter().zip(0..).skip(1) {
            let is_ghost = row < forest.ghosts(number);
            if if is_ghost {
                all[number].binary_search(&row).is_ok()
            } else {
                !part.is_empty() && part.holds_open(row, forest.segment(number)?)?
            } {
                next.push(depth);
            }
        }
        all.push(next);
    }
    Ok(all)
}

/// Replaces each ghost by the row that it stands for.
pub(super) fn settle(mut parts: Vec<Part>, forest: &Forest) -> Result<Vec<Part>> {
    let mut origins = Vec::new();
    for (number, part) in parts.iter_mut().enumerate().filter(|(_, part)| !part.is_empty()) {
        let ghosts = part.take_below(forest.ghosts(number).max(1), forest.segment(number)?)?;
        origins.extend(ghosts.into_iter().map(|ghost| forest.origin(number, ghost)));
    }
    origins.sort_unstable();
    origins.dedup();
    for same in origins.chunk_by(|a, b| a.0 == b.0) {
        let (number, rows) = (same[0].0, Part::Rows(same.iter().map(|&(_, row)| row).collect()));
        parts[number] = parts[number].combine(SetOp::Union, &rows, forest.segment(number)?)?;
    }
    Ok(parts)
}
