//! Numbers, values and records as bytes. They come from this process or under a checksum, so the readers trust them.

use crate::{Decimal, Record, Value};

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

fn put_values(out: &mut Vec<u8>, values: &[Value]) {
    put_count(out, values.len() as u64);
    for value in values {
        match value {
            Value::Null => out.push(0),
            Value::Boolean(boolean) => out.push(1 + u8::from(*boolean)),
            Value::Number(number) => {
                out.push(3);
                put_decimal(out, number);
            }
            Value::Double(number) => {
                out.push(4);
                put_count(out, number.to_bits());
            }
            Value::Text(text) => {
                out.push(5);
                put_bytes(out, text.as_bytes());
            }
            Value::Temporal(time) => {
                out.push(5);
                put_bytes(out, time.text().as_bytes());
            }
            Value::List(list) => {
                out.push(6);
                put_values(out, list);
            }
        }
    }
}

fn take_values(bytes: &mut &[u8]) -> Vec<Value> {
    let count = take_count(bytes);
    let value = |_| match take_count(bytes) {
        0 => Value::Null,
        tag @ (1 | 2) => Value::Boolean(tag == 2),
        3 => Value::Number(take_decimal(bytes)),
        4 => Value::Double(f64::from_bits(take_count(bytes))),
        5 => Value::Text(String::from_utf8_lossy(take_bytes(bytes)).into_owned()),
        _ => Value::List(take_values(bytes)),
    };
    (0..count).map(value).collect()
}

pub fn put_record(out: &mut Vec<u8>, record: &Record) {
    put_values(out, &record.values);
    put_count(out, record.levels.len() as u64);
    for level in &record.levels {
        put_count(out, level.len() as u64);
        level.iter().for_each(|inner| put_record(out, inner));
    }
}

pub fn take_record(bytes: &mut &[u8]) -> Record {
    let values = take_values(bytes);
    let levels = (0..take_count(bytes)).map(|_| (0..take_count(bytes)).map(|_| take_record(bytes)).collect()).collect();
    Record { values, levels }
}
