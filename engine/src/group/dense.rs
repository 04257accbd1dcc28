//! `group-dense`: a group is found in an array, at the place that its parent's and values' numbers spell.

use super::finder::Tuples;

/// The array has at most two to this power of cells.
const MOST_BITS: u32 = 22;
const VACANT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Dense {
    /// How many bits of a place the parent takes, and each key.
    bits: Vec<u32>,
    cells: Vec<u32>,
}

impl Dense {
    pub(super) fn memory(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }

    fn places(&self, tuples: &Tuples) -> Vec<u32> {
        let mut places = tuples.parents.clone();
        for (values, &bits) in tuples.keys.iter().zip(&self.bits[1..]) {
            places.iter_mut().zip(values).for_each(|(place, value)| *place = *place << bits | value);
        }
        places
    }

    /// None if the array would be too large.
    pub(super) fn find(&mut self, wanted: &Tuples, groups: &mut Tuples, sizes: &[usize]) -> Option<Vec<u32>> {
        let bits: Vec<u32> = sizes.iter().map(|size| size.next_power_of_two().ilog2()).collect();
        if bits != self.bits {
            self.cells = vec![VACANT; 1 << Some(bits.iter().sum::<u32>()).filter(|&all| all <= MOST_BITS)?];
            self.bits = bits;
            self.places(groups).into_iter().zip(0..).for_each(|(place, group)| self.cells[place as usize] = group);
        }
        let mut found = self.places(wanted);
        for (row, place) in found.iter_mut().enumerate() {
            let cell = &mut self.cells[*place as usize];
            if *cell == VACANT {
                *cell = groups.push_from(wanted, row);
            }
            *place = *cell;
        }
        Some(found)
    }
}
