//! A group's weight and running totals as the payload of an entry. Payloads merge without knowing their query.

use twigdex_base::Decimal;
use twigdex_base::sorted::codec::{put_bytes, put_decimal, put_signed, take_bytes, take_decimal, take_signed};

/// One total. A least or greatest value is its sort key, which is empty if there is none.
#[derive(Clone, Debug)]
pub(super) enum Cell<'a> {
    Count(i64),
    Sum(Decimal),
    Least(&'a [u8]),
    Greatest(&'a [u8]),
}

impl Cell<'_> {
    pub(super) fn put(&self, out: &mut Vec<u8>) {
        match self {
            Cell::Count(count) => {
                out.push(0);
                put_signed(out, *count);
            }
            Cell::Sum(sum) => {
                out.push(1);
                put_decimal(out, sum);
            }
            Cell::Least(key) | Cell::Greatest(key) => {
                out.push(if matches!(self, Cell::Least(_)) { 2 } else { 3 });
                put_bytes(out, key);
            }
        }
    }
}

pub(super) fn weight(mut payload: &[u8]) -> i64 {
    take_signed(&mut payload)
}

pub(super) fn cells(mut payload: &[u8]) -> impl Iterator<Item = Cell<'_>> {
    take_signed(&mut payload);
    std::iter::from_fn(move || {
        Some(match payload.split_off_first()? {
            0 => Cell::Count(take_signed(&mut payload)),
            1 => Cell::Sum(take_decimal(&mut payload)),
            2 => Cell::Least(take_bytes(&mut payload)),
            _ => Cell::Greatest(take_bytes(&mut payload)),
        })
    })
}

/// Appends the payload of two groups together.
pub(super) fn combine(a: &[u8], b: &[u8], out: &mut Vec<u8>) {
    put_signed(out, weight(a) + weight(b));
    for pair in cells(a).zip(cells(b)) {
        let cell = match pair {
            (Cell::Count(a), Cell::Count(b)) => Cell::Count(a + b),
            (Cell::Sum(a), Cell::Sum(b)) => Cell::Sum(a.add(&b)),
            (Cell::Least(a), Cell::Least(b)) => {
                Cell::Least(if a.is_empty() || (!b.is_empty() && b < a) { b } else { a })
            }
            (Cell::Greatest(a), Cell::Greatest(b)) => Cell::Greatest(a.max(b)),
            _ => unreachable!("entries with one key come from one table"),
        };
        cell.put(out);
    }
}

/// Appends the payload that undoes this one, which has only counts and sums.
pub(super) fn negate(payload: &[u8], out: &mut Vec<u8>) {
    put_signed(out, -weight(payload));
    for cell in cells(payload) {
        match cell {
            Cell::Count(count) => Cell::Count(-count).put(out),
            Cell::Sum(sum) => Cell::Sum(sum.neg()).put(out),
            _ => unreachable!("under a rolled window, least and greatest values come from bags"),
        }
    }
}
