//! Running totals, an array for each with an entry for each group.

use hashbrown::HashMap;
use twigdex_base::sorted::key;
use twigdex_base::{Decimal, Result};

use super::keys::put_sort_key;
use super::operands::{Operands, WIDE, exact};
use super::pairs::Pairs;
use super::payload::Cell;
use super::shape::{Total, View};

/// From here, overflow is more than 2^62 additions of 64-bit numbers away.
const LARGE: u128 = 1 << 126;

pub(super) enum Totals {
    Counts(Vec<i64>),
    Sums(Sums),
    /// Sort keys, and the bytes that they take.
    Extremes(Vec<Vec<u8>>, usize),
}

/// Exact sums, as integers of one scale, with what does not fit kept beside them.
#[derive(Default)]
pub(super) struct Sums {
    scaled: Vec<i128>,
    scale: u32,
    wide: HashMap<u32, Decimal>,
    /// Whether a sum may be so large that adding 64-bit numbers to it could ever overflow.
    is_large: bool,
}

impl Sums {
    #[cold]
    fn add_wide(&mut self, group: u32, number: &Decimal) {
        let sum = self.wide.entry(group).or_default();
        *sum = sum.add(number);
    }

    /// Makes room for numbers of `scale`, and gives what they must be multiplied by.
    fn align(&mut self, scale: u32) -> i128 {
        if scale > self.scale {
            let factor = 10i128.pow(scale - self.scale);
            for group in 0..self.scaled.len() {
                let sum = self.scaled[group];
                self.scaled[group] = sum.checked_mul(factor).unwrap_or_else(|| {
                    self.add_wide(group as u32, &Decimal::from_scaled(sum, self.scale));
                    0
                });
                self.is_large |= self.scaled[group].unsigned_abs() > LARGE;
            }
            self.scale = scale;
        }
        10i128.pow(self.scale - scale)
    }

    #[inline]
    fn add(&mut self, group: u32, number: i128, factor: i128, scale: u32) {
        let aligned = if factor == 1 { Some(number) } else { number.checked_mul(factor) };
        match aligned.and_then(|aligned| self.scaled[group as usize].checked_add(aligned)) {
            Some(sum) => {
                (self.scaled[group as usize], self.is_large) = (sum, self.is_large || sum.unsigned_abs() > LARGE)
            }
            None => self.add_wide(group, &Decimal::from_scaled(number, scale)),
        }
    }

    fn get(&self, groups: impl Iterator<Item = u32>) -> Decimal {
        let (mut scaled, mut rest) = (0i128, None::<Decimal>);
        let mut set_aside = |number: &Decimal| rest = Some(rest.take().unwrap_or_default().add(number));
        for group in groups {
            let own = self.scaled[group as usize];
            match scaled.checked_add(own) {
                Some(sum) => scaled = sum,
                None => set_aside(&Decimal::from_scaled(own, self.scale)),
            }
            self.wide.get(&group).into_iter().for_each(&mut set_aside);
        }
        let scaled = Decimal::from_scaled(scaled, self.scale);
        rest.map(|rest| rest.add(&scaled)).unwrap_or(scaled)
    }
}

impl Totals {
    pub(super) fn new(total: Total) -> Totals {
        match total {
            Total::Items | Total::Numbers => Totals::Counts(Vec::new()),
            Total::Sum | Total::Squares => Totals::Sums(Sums::default()),
            Total::Least(_) | Total::Greatest(_) | Total::FirstOffset(_) => Totals::Extremes(Vec::new(), 0),
        }
    }

    pub(super) fn memory(&self) -> usize {
        match self {
            Totals::Counts(counts) => counts.capacity() * size_of::<i64>(),
            Totals::Sums(sums) => sums.scaled.capacity() * size_of::<i128>() + sums.wide.allocation_size() * 2,
            Totals::Extremes(keys, bytes) => keys.capacity() * size_of::<Vec<u8>>() + bytes,
        }
    }

    /// Adds each pair's member to its group, of which there are now `groups`.
    pub(super) fn add(
        &mut self,
        (operand, total): (usize, Total),
        pairs: &Pairs,
        groups: usize,
        operands: &Operands<'_, '_>,
    ) -> Result<()> {
        match self {
            Totals::Counts(counts) => {
                counts.resize(groups, 0);
                if total == Total::Items {
                    let own = operands.counts(operand)?;
                    pairs.iter().for_each(|(member, group)| counts[group as usize] += i64::from(own[member]));
                } else {
                    let (numbers, counts) = (&operands.numbers(operand)?.scaled, counts.as_mut_slice());
                    pairs
                        .iter()
                        .for_each(|(member, group)| counts[group as usize] += numbers.span(member).len() as i64);
                }
            }
            Totals::Sums(sums) => {
                sums.scaled.resize(groups, 0);
                add_numbers(sums, operand, total == Total::Squares, pairs, operands)?;
            }
            Totals::Extremes(keys, bytes) => {
                keys.resize(groups, Vec::new());
                *bytes += add_extremes(keys, (operand, total), pairs, operands)?;
            }
        }
        Ok(())
    }

    /// For [`Total::FirstOffset`]: notes the date by which each pair's member has joined its group. `key_of` gives the
    /// sort key of each of the `groups`.
    pub(super) fn add_offsets(
        &mut self,
        (operand, groups): (usize, usize),
        pairs: &Pairs,
        operands: &Operands<'_, '_>,
        key_of: impl Fn(u32, &mut Vec<u8>),
    ) -> Result<()> {
        let Totals::Extremes(firsts, bytes) = self else { return Ok(()) };
        firsts.resize(groups, Vec::new());
        let (column, [mut wanted, mut own]) = (operands.column(operand)?, [const { Vec::new() }; 2]);
        for (member, group) in pairs.iter() {
            wanted.clear();
            key_of(group, &mut wanted);
            for &code in column.codes.of(member).iter().filter(|_| key::time_unit(&wanted).is_some()) {
                own.clear();
                put_sort_key(&mut own, column, code);
                if key::identity(&own) == key::identity(&wanted) {
                    let (mut first, known) = (Vec::new(), &mut firsts[group as usize]);
                    key::put_ordinal(&mut first, operands.ordinal(member)?);
                    first.extend_from_slice(&own[key::identity(&own).len()..]);
                    *bytes += if known.is_empty() { first.capacity() } else { 0 };
                    if known.is_empty() || first < *known {
                        *known = first;
                    }
                    break;
                }
            }
        }
        Ok(())
    }

    /// The total of some groups together.
    pub(super) fn cell(&self, total: Total, groups: impl IntoIterator<Item = u32>) -> Cell<'_> {
        let groups = groups.into_iter();
        match self {
            Totals::Counts(counts) => Cell::Count(groups.map(|group| counts[group as usize]).sum()),
            Totals::Sums(sums) => Cell::Sum(sums.get(groups)),
            Totals::Extremes(keys, _) => {
                let keys = groups.map(|group| keys[group as usize].as_slice()).filter(|key| !key.is_empty());
                match total {
                    Total::Least(_) | Total::FirstOffset(_) => Cell::Least(keys.min().unwrap_or_default()),
                    _ => Cell::Greatest(keys.max().unwrap_or_default()),
                }
            }
        }
    }
}

fn add_numbers(
    sums: &mut Sums,
    operand: usize,
    squared: bool,
    pairs: &Pairs,
    operands: &Operands<'_, '_>,
) -> Result<()> {
    let (column, numbers) = (operands.column(operand)?, operands.numbers(operand)?);
    let scale = numbers.scale << u32::from(squared);
    let (factor, entries) = (sums.align(scale), &numbers.scaled.entries);
    if numbers.scaled.ends.is_none() && factor == 1 && !squared && !numbers.has_wide && !sums.is_large {
        let (scaled, entries) = (sums.scaled.as_mut_slice(), entries.as_slice());
        pairs.iter().for_each(|(member, group)| scaled[group as usize] += i128::from(entries[member]));
        return Ok(());
    }
    let mut add = |place: usize, group: u32| match i128::from(entries[place]) {
        number if number == i128::from(WIDE) => {
            let number = exact(column, numbers.codes(column)[place]).unwrap_or_default();
            sums.add_wide(group, &if squared { number.mul(&number) } else { number });
        }
        number => sums.add(group, if squared { number * number } else { number }, factor, scale),
    };
    match numbers.scaled.ends {
        None => pairs.iter().for_each(|(member, group)| add(member, group)),
        Some(_) => {
            pairs.iter().for_each(|(member, group)| numbers.scaled.span(member).for_each(|place| add(place, group)))
        }
    }
    Ok(())
}

/// Returns by how many bytes the keys have grown.
fn add_extremes(
    best: &mut [Vec<u8>],
    (operand, total): (usize, Total),
    pairs: &Pairs,
    operands: &Operands<'_, '_>,
) -> Result<usize> {
    let column = operands.column(operand)?;
    let numbers = matches!(total, Total::Least(View::Numbers) | Total::Greatest(View::Numbers))
        .then(|| operands.numbers(operand))
        .transpose()?;
    let (mut bytes, mut known, mut grown) = (Vec::new(), vec![0..0; column.values.codes()], 0);
    for (member, group) in pairs.iter() {
        for &code in numbers
            .map_or_else(|| column.codes.of(member), |numbers| &numbers.codes(column)[numbers.scaled.span(member)])
        {
            if known[code as usize].is_empty() {
                let start = bytes.len();
                put_sort_key(&mut bytes, column, code);
                known[code as usize] = start..bytes.len();
            }
            let (own, best) = (&bytes[known[code as usize].clone()], &mut best[group as usize]);
            let is_better =
                best.is_empty() || if matches!(total, Total::Least(_)) { *own < **best } else { *own > **best };
            if is_better && own != key::EMPTY {
                let before = best.capacity();
                own.clone_into(best);
                grown += 2 * (best.capacity() - before);
            }
        }
    }
    Ok(grown)
}
