//! Gathers the statistics of each name's values.

use super::SegmentBuilder;
use super::values::Values;
use crate::segment::layout::INDENT_NAME;
use crate::segment::profile::{BOUNDS, COMMON};
use crate::{NameId, Number, Profile};

/// A name with fewer leaves is not worth a profile.
const FEWEST_LEAVES: u32 = 16;
/// About how many numbers a histogram is made from.
const SAMPLE: u32 = 128;

impl SegmentBuilder {
    /// The profiles of the names that have enough leaves, encoded.
    pub(super) fn profiles(&self) -> Vec<u32> {
        let mut out = Vec::new();
        for (values, name) in self.values[..self.names.len()].iter().zip(0..).filter(|&(_, name)| name > INDENT_NAME) {
            profile(NameId(name), values).inspect(|profile| profile.encode(&mut out));
        }
        out
    }
}

fn profile(name: NameId, values: &Values) -> Option<Profile> {
    let leaves = Some(values.counts.iter().sum::<u32>()).filter(|&leaves| leaves >= FEWEST_LEAVES)?;
    let (mut once, mut twice, mut common) = (0, 0, [(0, 0); COMMON]);
    let (stride, mut passed, mut sampled, mut sample) = (leaves.div_ceil(SAMPLE), 0, 0, Vec::new());
    for (&count, code) in values.counts.iter().zip(1..) {
        (once, twice, passed) = (once + u32::from(count == 1), twice + u32::from(count == 2), passed + count);
        if count > common[COMMON - 1].1 {
            common[COMMON - 1] = (code, count);
            common.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        }
        // Every so many leaves, taken value by value, go into the sample.
        while sampled * stride + stride / 2 < passed {
            sampled += 1;
            if let Number::Scaled { mantissa, scale } = Number::of(values.get(code)) {
                sample.push(mantissa as f64 / 10f64.powi(scale.into()));
            }
        }
    }
    sample.sort_by(f64::total_cmp);
    let bounds = std::array::from_fn(|place| {
        sample.get(place * sample.len().saturating_sub(1) / (BOUNDS - 1)).copied().unwrap_or(0.0)
    });
    let common = common.map(|(code, count)| if count > 1 { (Profile::hash(values.get(code)), count) } else { (0, 0) });
    let numbers = (u64::from(leaves) * sample.len() as u64 / u64::from(sampled)) as u32;
    Some(Profile { name, leaves, changes: values.changes, once, twice, numbers, common, bounds })
}

#[cfg(test)]
mod tests {
    use twigdex_labeling::NodeKind;

    use super::*;

    #[test]
    fn a_profile_tells_common_values_order_and_spread() {
        let mut builder = SegmentBuilder::new();
        let name = builder.name(NodeKind::Element, "n", "", false);
        builder.open_document("test");
        (0..65)
            .map(|n| n.to_string())
            .chain(std::iter::repeat_n(" x".to_owned(), 35))
            .for_each(|value| builder.leaf("", name, &value));
        let profile = builder.finish().profiles().unwrap().remove(0);
        assert_eq!((profile.leaves, profile.changes, profile.once, profile.numbers), (100, 66, 65, 65));
        assert_eq!(profile.common[..2], [(Profile::hash(b"x"), 35), (0, 0)]);
        assert_eq!([0, 4, 16].map(|place| profile.bounds[place]), [0.0, 16.0, 64.0]);
    }
}
