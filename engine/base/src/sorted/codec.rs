//! Numbers, values and records as bytes. They come from this process or under a checksum, so the readers trust them.

use std::borrow::Cow;

use crate::{Decimal, Record, Value, ValueRef};

#[inline]
pub fn put_count(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline]
pub fn take_count(bytes: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = bytes.split_off_first() {
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            break;
        }
        shift += 7;
    }
    number
}

#[inline]
pub fn put_signed(out: &mut Vec<u8>, number: i64) {
    put_count(out, (number << 1 ^ number >> 63) as u64);
}

#[inline]
pub fn take_signed(bytes: &mut &[u8]) -> i64 {
    let number = take_count(bytes);
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_count(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

pub fn take_bytes<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let length = take_count(bytes) as usize;
    bytes.split_off(..length).unwrap_or_default()
}

/// One more than the scale and then the mantissa, or 0 and then the digits.
pub fn put_decimal(out: &mut Vec<u8>, number: &Decimal) {
    match number.to_scaled().and_then(|(mantissa, scale)| Some((i64::try_from(mantissa).ok()?, scale))) {
        Some((mantissa, scale)) => {
            put_count(out, u64::from(scale) + 1);
            put_signed(out, mantissa);
        }
        None => {
            out.push(0);
            put_bytes(out, number.to_string().as_bytes());
        }
    }
}

pub fn take_decimal(bytes: &mut &[u8]) -> Decimal {
    match take_count(bytes).checked_sub(1) {
        Some(scale) => Decimal::from_scaled(take_signed(bytes).into(), scale as u32),
        None => Decimal::from_printed(&String::from_utf8_lossy(take_bytes(bytes))),
    }
}

/// The byte that starts a value of each kind.
const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const NUMBER: u8 = 3;
const DOUBLE: u8 = 4;
const TEXT: u8 = 5;
const LIST: u8 = 6;

fn put_values<'a>(out: &mut Vec<u8>, values: impl ExactSizeIterator<Item = ValueRef<'a>>) {
    put_count(out, values.len() as u64);
    values.for_each(|value| put_value(out, value));
}

fn put_value(out: &mut Vec<u8>, value: ValueRef<'_>) {
    match value {
        ValueRef::Null => out.push(NULL),
        ValueRef::Text(text) => {
            out.push(TEXT);
            put_bytes(out, text.as_bytes());
        }
        ValueRef::List(list) => {
            out.push(LIST);
            put_values(out, list.entries());
        }
        ValueRef::Scalar(Value::Boolean(boolean)) => out.push(if *boolean { TRUE } else { FALSE }),
        ValueRef::Scalar(Value::Number(number)) => {
            out.push(NUMBER);
            put_decimal(out, number);
        }
        ValueRef::Scalar(Value::Double(number)) => {
            out.push(DOUBLE);
            put_count(out, number.to_bits());
        }
        ValueRef::Scalar(other) => put_value(out, ValueRef::Text(&other.to_string())),
    }
}

fn take_values(bytes: &mut &[u8]) -> Vec<Value> {
    (0..take_count(bytes)).map(|_| take_value(bytes)).collect()
}

/// Takes one of the values of a record or of a list.
pub fn take_value(bytes: &mut &[u8]) -> Value {
    match bytes.split_off_first().copied().unwrap_or(NULL) {
        NULL => Value::Null,
        tag @ (FALSE | TRUE) => Value::Boolean(tag == TRUE),
        NUMBER => Value::Number(take_decimal(bytes)),
        DOUBLE => Value::Double(f64::from_bits(take_count(bytes))),
        TEXT => Value::Text(take_text(bytes).into_owned()),
        _ => Value::List(take_values(bytes)),
    }
}

#[inline]
fn take_text<'a>(bytes: &mut &'a [u8]) -> Cow<'a, str> {
    let text = take_bytes(bytes);
    std::str::from_utf8(text).map_or_else(|_| String::from_utf8_lossy(text), Cow::Borrowed)
}

#[inline]
fn take_if(bytes: &mut &[u8], tag: u8) -> bool {
    bytes.strip_prefix(&[tag]).map(|rest| *bytes = rest).is_some()
}

/// Takes the next value if it is null.
#[inline]
pub fn take_if_null(bytes: &mut &[u8]) -> bool {
    take_if(bytes, NULL)
}

/// Takes the next value if it is text.
#[inline]
pub fn take_if_text<'a>(bytes: &mut &'a [u8]) -> Option<Cow<'a, str>> {
    take_if(bytes, TEXT).then(|| take_text(bytes))
}

/// Takes the length of the next value if it is a list. Its entries follow.
pub fn take_if_list(bytes: &mut &[u8]) -> Option<usize> {
    take_if(bytes, LIST).then(|| take_count(bytes) as usize)
}

/// Writes the record that has these values and no inner levels.
pub fn put_row<'a>(out: &mut Vec<u8>, values: impl ExactSizeIterator<Item = ValueRef<'a>>) {
    put_values(out, values);
    put_count(out, 0);
}

/// A record is the count of its values, those, the count of its inner levels, and for each a count and its records.
pub fn put_record(out: &mut Vec<u8>, record: &Record) {
    put_values(out, record.values.iter().map(ValueRef::from));
    put_count(out, record.levels.len() as u64);
    for level in &record.levels {
        put_count(out, level.len() as u64);
        level.iter().for_each(|inner| put_record(out, inner));
    }
}

pub fn take_record(bytes: &mut &[u8]) -> Record {
    let values = take_values(bytes);
    let levels = (0..take_count(bytes)).map(|_| (0..take_count(bytes)).map(|_| take_record(bytes)).collect()).collect();
    Record::of_cells(values, levels)
}
