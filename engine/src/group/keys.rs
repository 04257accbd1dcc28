//! The values of one key in a partial state, and the step from a segment's codes to their numbers there.

use twigdex_base::sorted::key;
use twigdex_base::texts::Texts;
use twigdex_base::{ListArray, Result, Value};

use super::operands::{Operands, exact};
use super::shape::View;
use crate::exec::{Column, Datum};

/// Begins a value that is held as its sort key. No UTF-8 has this byte; text is held as it is, to be found quickly.
const ENCODED: u8 = 0xFF;

/// Values by number. One value may have several numbers, which the final sort brings together.
#[derive(Default)]
pub(super) struct KeyValues {
    texts: Texts,
    /// For each number, the last member that had it, counting on from batch to batch.
    last_holders: Vec<u32>,
    members: u32,
}

impl KeyValues {
    pub(super) fn len(&self) -> usize {
        self.texts.len()
    }

    pub(super) fn memory(&self) -> usize {
        self.texts.memory() + self.last_holders.capacity() * size_of::<u32>()
    }

    pub(super) fn put_sort_key(&self, number: u32, out: &mut Vec<u8>) {
        match self.texts.get(number) {
            [ENCODED, encoded @ ..] => out.extend_from_slice(encoded),
            text => key::put_text(out, text),
        }
    }

    /// The number of a value. Unless `shared`, it is a new one, and no table is searched.
    pub(super) fn number(&mut self, value: &[u8], shared: bool) -> u32 {
        if shared { self.texts.number(value) } else { self.texts.append(value) }
    }

    /// The shared numbers here of some values of another state.
    pub(super) fn numbers_of(&mut self, other: &KeyValues, numbers: &[u32]) -> Vec<u32> {
        self.texts.numbers(numbers.iter().map(|&number| other.texts.get(number)))
    }

    /// Takes the values with these sort keys, and gives all others one number, whose sort key is empty. The table then
    /// stays small enough for the cache.
    pub(super) fn close_with<'k>(&mut self, sort_keys: impl Iterator<Item = &'k Vec<u8>>) {
        for sort_key in sort_keys {
            match key::value(sort_key) {
                Value::Text(text) => self.number(text.as_bytes(), true),
                _ => self.number(&[&[ENCODED], &sort_key[..]].concat(), true),
            };
        }
        self.texts.close(&[ENCODED]);
    }

    pub(super) fn null(&mut self) -> u32 {
        self.number(&[ENCODED, key::NULL], true)
    }

    /// A table from each of these codes to its number.
    fn of_codes(&mut self, column: &Column<'_>, codes: &[u32], view: View, shared: bool) -> Vec<u32> {
        let (mut table, mut used) = (vec![0; column.values.codes()], column.values.distinct(codes));
        for code in used.split_off(used.partition_point(|&code| column.values.is_stored(code))) {
            table[code as usize] = match column.values.get(code) {
                Datum::Text(text) => self.number(text.trim_ascii(), shared),
                Datum::Typed(value) => {
                    let mut encoded = vec![ENCODED];
                    (if view == View::Distinct { key::put_value } else { key::put_spelled })(&mut encoded, value);
                    self.number(&encoded, shared)
                }
            };
        }
        let texts = used.iter().map(|&code| column.values.stored_text(code).trim_ascii());
        let numbers =
            if shared { self.texts.numbers(texts) } else { texts.map(|text| self.texts.append(text)).collect() };
        used.iter().zip(numbers).for_each(|(&code, number)| table[code as usize] = number);
        table
    }

    /// Each member's values under a view, as numbers. Text is fetched once for each code.
    pub(super) fn read(
        &mut self,
        operands: &Operands<'_, '_>,
        (operand, view): (usize, View),
        shared: bool,
    ) -> Result<ListArray<u32>> {
        let column = operands.column(operand)?;
        let (ends, codes) = match view {
            View::Numbers | View::NumberSet => {
                operands.numbers(operand).map(|numbers| (&numbers.scaled.ends, numbers.codes(column)))?
            }
            _ => (&column.codes.ends, column.codes.entries.as_slice()),
        };
        match view {
            View::Placed => return self.placed(operands, column),
            View::NumberSet => return Ok(self.sets(column, ends.as_deref(), codes, shared)),
            _ => {}
        }
        // A member's repeats are known by their numbers, which must then be shared.
        let may_repeat = view == View::Distinct && ends.is_some();
        let table = self.of_codes(column, codes, view, shared || may_repeat);
        if let (Some(ends), true, Some(stranger)) = (ends, may_repeat, self.texts.stranger())
            && self.null() == stranger
        {
            return Ok(self.admitted(ends, codes.iter().map(|&code| table[code as usize]), stranger));
        }
        let all = ListArray { ends: ends.clone(), entries: codes.iter().map(|&code| table[code as usize]).collect() };
        Ok(if may_repeat { self.distinct(all) } else { all })
    }

    /// Each member's distinct numbers but for the stranger's, which in a second pass most are.
    fn admitted(&self, ends: &[u32], numbers: impl ExactSizeIterator<Item = u32>, stranger: u32) -> ListArray<u32> {
        let (mut known, mut count) = (vec![(0, 0); numbers.len() + 1], 0);
        for (number, place) in numbers.zip(0u32..) {
            known[count] = (place, number);
            count += usize::from(number != stranger);
        }
        let mut holders = vec![usize::MAX; self.texts.len()];
        let (mut own_ends, mut entries) = (Vec::with_capacity(ends.len()), Vec::with_capacity(count));
        for &(place, number) in &known[..count] {
            while ends[own_ends.len()] <= place {
                own_ends.push(entries.len() as u32);
            }
            if std::mem::replace(&mut holders[number as usize], own_ends.len()) != own_ends.len() {
                entries.push(number);
            }
        }
        own_ends.resize(ends.len(), entries.len() as u32);
        ListArray { ends: Some(own_ends), entries }
    }

    /// Drops each member's repeats, and gives null to those that have nothing.
    fn distinct(&mut self, mut all: ListArray<u32>) -> ListArray<u32> {
        let (members, mut owners) = (all.members(), all.owners());
        if self.members.checked_add(members as u32 + 1).is_none() {
            (self.last_holders, self.members) = (Vec::new(), 0);
        }
        self.last_holders.resize(self.texts.len(), 0);
        let (holders, first, mut kept) = (self.last_holders.as_mut_slice(), self.members + 1, 0);
        self.members += members as u32;
        for at in 0..owners.len() {
            let (number, owner) = (all.entries[at], owners[at]);
            (all.entries[kept], owners[kept]) = (number, owner);
            kept += usize::from(std::mem::replace(&mut holders[number as usize], first + owner) != first + owner);
        }
        let mut ends = vec![0; members];
        owners[..kept].iter().zip(1..).for_each(|(&owner, end)| ends[owner as usize] = end);
        all.entries.truncate(kept);
        if !ends.contains(&0) {
            return ListArray { ends: (kept > members).then_some(ends), entries: all.entries };
        }
        let (null, mut filled, mut start) = (self.null(), ListArray::default(), 0);
        for end in ends.into_iter().map(|end| end as usize) {
            let own = if end == 0 { &[null] } else { &all.entries[std::mem::replace(&mut start, end)..end] };
            own.iter().for_each(|&number| filled.entries.push(number));
            filled.end_member(own.len());
        }
        filled
    }

    /// The set of each member's numbers.
    fn sets(&mut self, column: &Column<'_>, ends: Option<&[u32]>, codes: &[u32], shared: bool) -> ListArray<u32> {
        let (mut known, mut start) = (vec![None; column.values.codes()], 0);
        let set = |member: usize| {
            let end = ends.map_or(member + 1, |ends| ends[member] as usize);
            match &codes[std::mem::replace(&mut start, end)..end] {
                [] => self.null(),
                &[code] => *known[code as usize].get_or_insert_with(|| self.set(column, &[code], shared)),
                several => self.set(column, several, shared),
            }
        };
        ListArray { ends: None, entries: (0..ends.map_or(codes.len(), <[u32]>::len)).map(set).collect() }
    }

    fn set(&mut self, column: &Column<'_>, codes: &[u32], shared: bool) -> u32 {
        let mut numbers: Vec<_> = codes.iter().filter_map(|&code| exact(column, code)).collect();
        numbers.sort();
        numbers.dedup();
        let (mut members, mut encoded) = (Vec::new(), vec![ENCODED]);
        numbers.into_iter().for_each(|number| key::put_value(&mut members, &Value::Number(number)));
        key::put_set(&mut encoded, &members);
        self.number(&encoded, shared)
    }

    /// A list's key is the member's place in member order, four bytes for the value's place in the member, and the value.
    fn placed(&mut self, operands: &Operands<'_, '_>, column: &Column<'_>) -> Result<ListArray<u32>> {
        let (mut entries, mut encoded) = (Vec::new(), Vec::new());
        for member in 0..operands.batch.len() {
            let ordinal = operands.ordinal(member)?;
            for (&code, place) in column.codes.of(member).iter().zip(0u32..) {
                encoded.clear();
                encoded.push(ENCODED);
                key::put_ordinal(&mut encoded, ordinal);
                encoded.extend(place.to_be_bytes());
                put_sort_key(&mut encoded, column, code);
                entries.push(self.texts.append(&encoded));
            }
        }
        Ok(ListArray { ends: column.codes.ends.clone(), entries })
    }
}

pub(super) fn put_sort_key(out: &mut Vec<u8>, column: &Column<'_>, code: u32) {
    match column.values.get(code) {
        Datum::Text(text) => key::put_text(out, text.trim_ascii()),
        Datum::Typed(value) => key::put_spelled(out, value),
    }
}
