//! The values of one key in a partial state, and the step from a segment's codes to their numbers there.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::operands::{Operands, exact};
use super::shape::View;
use crate::exec::{Column, Datum, Ragged};
use crate::sorted::key;
use crate::{Result, Value};

/// Begins a value that is held as its sort key. No UTF-8 has this byte; text is held as it is, to be found quickly.
const ENCODED: u8 = 0xFF;

/// Values by number. One value may have several numbers, which the final sort brings together.
#[derive(Default)]
pub(super) struct KeyValues {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    table: HashTable<Entry>,
    hasher: RandomState,
    /// Once it is closed, the number that every value gets which it does not have.
    stranger: Option<u32>,
}

/// It says where its value starts, which spares a look-up one miss of the cache.
struct Entry {
    hash: u32,
    number: u32,
    bytes: std::ops::Range<usize>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl KeyValues {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn memory(&self) -> usize {
        self.bytes.capacity() + self.ends.capacity() * size_of::<usize>() + self.table.allocation_size()
    }

    fn get(&self, number: u32) -> &[u8] {
        let at = number as usize;
        &self.bytes[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }

    pub(super) fn put_sort_key(&self, number: u32, out: &mut Vec<u8>) {
        match self.get(number) {
            [ENCODED, encoded @ ..] => out.extend_from_slice(encoded),
            text => key::put_text(out, text),
        }
    }

    fn append(&mut self, value: &[u8]) -> u32 {
        self.bytes.extend_from_slice(value);
        self.ends.push(self.bytes.len());
        self.ends.len() as u32 - 1
    }

    /// The number of a value. Unless `shared`, it is a new one, and no table is searched.
    pub(super) fn number(&mut self, value: &[u8], shared: bool) -> u32 {
        if !shared {
            return self.append(value);
        }
        let mut hasher = self.hasher.build_hasher();
        hasher.write(value);
        let hash = hasher.finish() as u32;
        let found =
            self.table.find(spread(hash), |entry| entry.hash == hash && self.bytes[entry.bytes.clone()] == *value);
        if let Some(number) = found.map(|entry| entry.number).or(self.stranger) {
            return number;
        }
        let (start, number) = (self.bytes.len(), self.append(value));
        self.table.insert_unique(spread(hash), Entry { hash, number, bytes: start..self.bytes.len() }, |entry| {
            spread(entry.hash)
        });
        number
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
        self.stranger = Some(self.append(&[ENCODED]));
    }

    pub(super) fn null(&mut self) -> u32 {
        self.number(&[ENCODED, key::NULL], true)
    }

    fn of_code(&mut self, column: &Column<'_>, code: u32, shared: bool) -> u32 {
        match column.values.get(code) {
            Datum::Text(text) => self.number(text.trim_ascii(), shared),
            Datum::Typed(value) => {
                let mut encoded = vec![ENCODED];
                key::put_value(&mut encoded, value);
                self.number(&encoded, shared)
            }
        }
    }

    /// Each member's values under a view, as numbers. Text is fetched once for each code.
    pub(super) fn read(
        &mut self,
        operands: &Operands<'_, '_>,
        (operand, view): (usize, View),
        shared: bool,
    ) -> Result<Ragged<u32>> {
        let column = operands.column(operand)?;
        let (ends, codes) = match view {
            View::Numbers | View::NumberSet => {
                operands.numbers(operand).map(|numbers| (&numbers.scaled.ends, numbers.codes(column)))?
            }
            _ => (&column.codes.ends, column.codes.entries.as_slice()),
        };
        // A member's repeats are known by their numbers, which must then be shared.
        let shared = shared || (view == View::Distinct && ends.is_some());
        let mut known = vec![u32::MAX; column.values.codes()];
        let mut number = |values: &mut KeyValues, code: u32| {
            if known[code as usize] == u32::MAX {
                known[code as usize] = if view == View::NumberSet {
                    values.set(column, &[code], shared)
                } else {
                    values.of_code(column, code, shared)
                };
            }
            known[code as usize]
        };
        let spans =
            || ends.iter().flatten().scan(0, |start, &end| Some(std::mem::replace(start, end) as usize..end as usize));
        let mut all = Ragged::default();
        match (view, ends) {
            (View::Placed, _) => return self.placed(operands, column),
            (View::All | View::Numbers, _) | (_, None) => {
                all = Ragged { ends: ends.clone(), entries: codes.iter().map(|&code| number(self, code)).collect() };
            }
            (View::NumberSet, _) => all.entries.extend(spans().map(|span| match &codes[span] {
                [] => self.null(),
                &[code] => number(self, code),
                several => self.set(column, several, shared),
            })),
            (View::Distinct, _) => {
                let mut own = Vec::new();
                for span in spans() {
                    own.extend(codes[span].iter().map(|&code| number(self, code)));
                    own.sort_unstable();
                    own.dedup();
                    if own.is_empty() {
                        own.push(self.null());
                    }
                    let count = own.len();
                    all.entries.append(&mut own);
                    all.end_member(count);
                }
            }
        }
        Ok(all)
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

    /// A list's key is two values: the place in member order, and then the value itself.
    fn placed(&mut self, operands: &Operands<'_, '_>, column: &Column<'_>) -> Result<Ragged<u32>> {
        let (mut entries, mut encoded) = (Vec::new(), Vec::new());
        let batch = u128::from(operands.run) << 96 | (operands.batch.number as u128) << 64;
        for (member, &row) in operands.batch.rows()?.iter().enumerate() {
            for (&code, place) in column.codes.of(member).iter().zip(0u128..) {
                encoded.clear();
                encoded.push(ENCODED);
                key::put_ordinal(&mut encoded, batch | u128::from(row) << 32 | place);
                put_sort_key(&mut encoded, column, code);
                entries.push(self.append(&encoded));
            }
        }
        Ok(Ragged { ends: column.codes.ends.clone(), entries })
    }
}

pub(super) fn put_sort_key(out: &mut Vec<u8>, column: &Column<'_>, code: u32) {
    match column.values.get(code) {
        Datum::Text(text) => key::put_text(out, text.trim_ascii()),
        Datum::Typed(value) => key::put_value(out, value),
    }
}
