//! `group-dense`: a group is found in an array, at the place that its parent's and values' numbers spell.

use super::tuples::Tuples;

/// The array has at most two to this power of cells.
const MOST_BITS: u32 = 22;
/// Beyond two to this power, it has at most [`CELLS_EACH`] for each tuple that it has seen.
const FREE_BITS: u32 = 18;
const CELLS_EACH: usize = 8;
const VACANT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Dense {
    /// How many bits of a place the parent takes, and each key.
    bits: Vec<u32>,
    cells: Vec<u32>,
    seen: usize,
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
        self.seen += wanted.len();
        let most = (self.seen * CELLS_EACH).max(1 << FREE_BITS).ilog2().min(MOST_BITS);
        let bits: Vec<u32> = sizes.iter().map(|size| size.next_power_of_two().ilog2()).collect();
        if bits != self.bits {
            self.cells = vec![VACANT; 1 << Some(bits.iter().sum::<u32>()).filter(|&all| all <= most)?];
            self.bits = bits;
            self.places(groups).into_iter().zip(0..).for_each(|(place, group)| self.cells[place as usize] = group);
        }
        let (mut found, cells) = (self.places(wanted), self.cells.as_mut_slice());
        for (row, place) in found.iter_mut().enumerate() {
            let cell = &mut cells[*place as usize];
            if *cell == VACANT {
                *cell = groups.push_from(wanted, row);
            }
            *place = *cell;
        }
        Some(found)
    }
}

/// The outermost level, if it has one key, needs no array: a group has the number of its value, of which there are `values`.
pub(super) fn find_direct(wanted: &Tuples, groups: &mut Tuples, values: usize) -> Vec<u32> {
    groups.keys[0].extend(groups.parents.len() as u32..values as u32);
    groups.parents.resize(values, 0);
    wanted.keys[0].clone()
}
