//! `value`: narrows a set to the nodes above what the value index finds. The exact test follows.

use twigdex_base::Result;
use twigdex_base::value::trim;
use twigdex_labeling::{Axis, Tag};
use twigdex_planner::logical::{Comparison, Field, Move};
use twigdex_planner::strategy::Strategy;
use twigdex_scan::structures;
use twigdex_scan::structures::{NO_LEAF, NO_PLAIN_NUMBER};
use twigdex_syntax::{CompareOp, NodeTest};
use twigdex_value::RoaringBitmap;

use super::lists::SetOp;
use super::paths::Matcher;
use super::set::Part;
use super::{Run, summary};

impl Run<'_> {
    /// Gives a subset of `parts` that holds all that pass, and the work done.
    pub(super) fn by_value(&self, parts: &[Part], field: &Field, comparison: &Comparison) -> Result<(Vec<Part>, u64)> {
        let upward = Move { axis: Axis::AncestorOrSelf, test: NodeTest::Any, ignores_text: true };
        self.each_part(parts, |number, part, segment| {
            let Some((index, last)) = structures::value_index(segment)?.zip(field.down.last()) else {
                return Ok((part.clone(), 0));
            };
            let mut hits = RoaringBitmap::new();
            for name in Matcher::new(segment.summary(), last).names() {
                hits |= look_up(&index.column(segment.summary().kind(name), Tag(name.0)), comparison)?;
            }
            let looking = structures::opening_work(segment, Strategy::Value) + hits.len();
            // A node that is still open may have its match in a later segment.
            hits.extend(self.forest.continued(number).iter().skip(1));
            let (above, climbing) =
                summary::step(segment, &Part::Rows(hits.iter().collect()).strands(segment)?, &upward)?;
            Ok((part.combine(SetOp::Intersect, &above, segment)?, looking + climbing))
        })
    }
}

/// The nodes that may pass. Bounds are inclusive, since numbers that differ can be one double.
fn look_up(column: &twigdex_value::Column<'_>, comparison: &Comparison) -> Result<RoaringBitmap> {
    let Some(bound) = comparison.spelling.parse::<f64>().ok().filter(|_| comparison.is_number) else {
        return Ok(column.equal(trim(&comparison.spelling))? | column.equal(NO_LEAF)?);
    };
    let numbers = match comparison.op {
        CompareOp::Lt | CompareOp::Le => column.range(..=bound),
        CompareOp::Gt | CompareOp::Ge => column.range(bound..),
        CompareOp::Eq => column.range(bound..=bound),
        CompareOp::Ne => column.range(..),
    };
    Ok(numbers? | column.range(NO_PLAIN_NUMBER..)?)
}
