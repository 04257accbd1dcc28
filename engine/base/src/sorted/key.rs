//! Values as bytes that compare in key order. No value's bytes begin another's, so keys can follow one another.
//!
//! A first byte gives the class. A number goes on with its exponent and digits, inverted if it is negative, and then
//! with its text, which is empty for a computed one. Text has 1 added to each byte and ends with 0.

use crate::value::time::{NO_OFFSET, Temporal, TimeUnit};
use crate::{Decimal, Value};

const NEGATIVE_INFINITY: u8 = 1;
const NEGATIVE: u8 = 2;
const ZERO: u8 = 3;
const POSITIVE: u8 = 4;
const INFINITY: u8 = 5;
const NAN: u8 = 6;
const TEXT: u8 = 7;
const FALSE: u8 = 8;
const TRUE: u8 = 9;
/// Sixteen bytes follow: a window's number, or a place in member order.
const ORDINAL: u8 = 10;
/// A length of four bytes follows, and then the keys of some numbers.
const SET: u8 = 11;
/// The key of its seconds follows, and then two bytes for its offset from UTC.
const DATE: u8 = 12;
const DATE_TIME: u8 = 13;
const DURATION: u8 = 14;
const OFFSET: usize = size_of::<u16>();
pub const NULL: u8 = 0xFF;
/// The key of the empty text.
pub const EMPTY: &[u8] = &[TEXT, 0];

/// `text` is trimmed UTF-8.
pub fn put_text(out: &mut Vec<u8>, text: &[u8]) {
    let may_be_number = matches!(text.first(), Some(b'0'..=b'9' | b'+' | b'-' | b'.'));
    if may_be_number && str::from_utf8(text).is_ok_and(|text| Decimal::parse(text).is_some()) {
        put_size(out, text);
    } else {
        out.push(TEXT);
    }
    out.extend(text.iter().map(|byte| byte + 1));
    out.push(0);
}

/// As [`put_value`], but a date keeps its offset, by which equal instants then differ.
pub fn put_spelled(out: &mut Vec<u8>, value: &Value) {
    put_value(out, value);
    if let (Value::Temporal(time), Some(offset)) = (value, out.last_chunk_mut()) {
        *offset = time.offset().to_be_bytes();
    }
}

/// The part of one value's key that equal values share.
pub fn identity(key: &[u8]) -> &[u8] {
    &key[..key.len() - time_unit(key).map_or(0, |_| OFFSET)]
}

/// The type of the first value of `key`, if it is a date or a duration.
pub fn time_unit(key: &[u8]) -> Option<TimeUnit> {
    [TimeUnit::Date, TimeUnit::DateTime, TimeUnit::Duration].get(usize::from(key.first()?.checked_sub(DATE)?)).copied()
}

/// The [`number`] that `key` starts with, or the seconds of its date or duration.
pub fn amount(key: &[u8]) -> Option<Decimal> {
    number(&key[usize::from(time_unit(key).is_some())..])
}

/// The first value of `key`, a date with this offset.
pub fn value_at_offset(key: &[u8], offset: u16) -> Value {
    let Some((unit, seconds)) = time_unit(key).zip(amount(key)) else { return value(key) };
    Temporal::new(unit, seconds, offset).map_or(Value::Null, |time| Value::Temporal(Box::new(time)))
}

/// A list has no key, and gets that of null.
pub fn put_value(out: &mut Vec<u8>, value: &Value) {
    match (value, value.number().filter(|_| !matches!(value, Value::Text(_)))) {
        (_, Some(number)) => {
            put_size(out, number.to_string().as_bytes());
            out.push(0);
        }
        (Value::Text(text), _) => put_text(out, text.as_bytes()),
        (Value::Temporal(time), _) => {
            out.push(DATE + time.unit() as u8);
            put_value(out, &Value::Number(time.seconds().clone()));
            out.extend(NO_OFFSET.to_be_bytes());
        }
        (Value::Double(number), _) => out.push(if number.is_nan() {
            NAN
        } else if *number < 0.0 {
            NEGATIVE_INFINITY
        } else {
            INFINITY
        }),
        (Value::Boolean(boolean), _) => out.push(if *boolean { TRUE } else { FALSE }),
        _ => out.push(NULL),
    }
}

/// The class, exponent and digits of a number, from its spelling.
fn put_size(out: &mut Vec<u8>, spelling: &[u8]) {
    let (mantissa, power) =
        spelling.split_at(spelling.iter().position(|byte| byte | 0x20 == b'e').unwrap_or(spelling.len()));
    let significant = |byte: &u8| matches!(byte, b'1'..=b'9');
    let Some((first, last)) = mantissa.iter().position(significant).zip(mantissa.iter().rposition(significant)) else {
        return out.push(ZERO);
    };
    let point = mantissa.iter().position(|&byte| byte == b'.').unwrap_or(mantissa.len());
    let power: i32 = power.get(1..).and_then(|digits| str::from_utf8(digits).ok()?.parse().ok()).unwrap_or(0);
    let exponent = power.saturating_add(point as i32 - first as i32 + i32::from(first > point));
    let is_negative = mantissa[0] == b'-';
    out.push(if is_negative { NEGATIVE } else { POSITIVE });
    let start = out.len();
    // One byte serves the usual exponents, so that the digits fit in the prefix that a sort compares first.
    match u8::try_from(exponent.saturating_add(128)) {
        Ok(short @ 1..=254) => out.push(short),
        _ => out.extend([if exponent < 0 { 0 } else { 255 }].into_iter().chain((exponent as u32).to_be_bytes())),
    }
    out.extend(mantissa[first..=last].iter().filter(|&&byte| byte != b'.'));
    out.push(0);
    if is_negative {
        out[start..].iter_mut().for_each(|byte| *byte = !*byte);
    }
}

/// The exponent and the digits of the number that `key` starts with, not yet inverted, and the rest of the key.
fn split_size(key: &[u8]) -> (i32, &[u8], &[u8]) {
    let flip = if key[0] == NEGATIVE { 0xFF } else { 0 };
    let (exponent, rest) = match key[1] ^ flip {
        0 | 255 => (i32::from_be_bytes([key[2], key[3], key[4], key[5]].map(|byte| byte ^ flip)), &key[6..]),
        short => (i32::from(short) - 128, &key[2..]),
    };
    let digits = rest.iter().position(|&byte| byte == flip).unwrap_or(0);
    (exponent, &rest[..digits], &rest[digits + 1..])
}

pub fn put_ordinal(out: &mut Vec<u8>, ordinal: u128) {
    out.push(ORDINAL);
    out.extend(ordinal.to_be_bytes());
}

pub fn ordinal(key: &[u8]) -> Option<u128> {
    key.strip_prefix(&[ORDINAL])?.first_chunk().copied().map(u128::from_be_bytes)
}

/// `members` are the keys of the set's numbers, one after another.
pub fn put_set(out: &mut Vec<u8>, members: &[u8]) {
    out.push(SET);
    out.extend((members.len() as u32).to_be_bytes());
    out.extend_from_slice(members);
}

/// The numbers of the set that `key` starts with. Null has none.
pub fn set(key: &[u8]) -> impl Iterator<Item = Decimal> {
    let mut rest = if key[0] == SET { &key[5..length(key)] } else { &[] };
    std::iter::from_fn(move || number(rest.split_off(..rest.first().map(|_| length(rest))?)?))
}

/// How many bytes the first value of `key` takes.
pub fn length(key: &[u8]) -> usize {
    let text = match key[0] {
        NEGATIVE | POSITIVE => split_size(key).2,
        ZERO | TEXT => &key[1..],
        ORDINAL => return 17,
        DATE | DATE_TIME | DURATION => return 1 + length(&key[1..]) + OFFSET,
        SET => return 5 + u32::from_be_bytes([key[1], key[2], key[3], key[4]]) as usize,
        _ => return 1,
    };
    key.len() - text.len() + memchr::memchr(0, text).unwrap_or(0) + 1
}

/// The size of the first value of `key`, if it is a finite number.
pub fn number(key: &[u8]) -> Option<Decimal> {
    let flip = match key[0] {
        ZERO => return Some(Decimal::zero()),
        NEGATIVE => 0xFF,
        POSITIVE => 0,
        _ => return None,
    };
    let (exponent, digits, _) = split_size(key);
    let power = i64::from(exponent) - digits.len() as i64;
    let size = if digits.len() <= 18 && power <= 18 {
        let mantissa = digits.iter().fold(0i128, |sum, digit| sum * 10 + i128::from((digit ^ flip) - b'0'));
        Decimal::from_scaled(mantissa * 10i128.pow(power.max(0) as u32), (-power).max(0) as u32)
    } else {
        Decimal::from_digits_and_power(&digits.iter().map(|digit| digit ^ flip).collect::<Vec<_>>(), power)
    };
    Some(if flip == 0 { size } else { size.neg() })
}

/// The first value of `key`.
pub fn value(key: &[u8]) -> Value {
    let text = match key[0] {
        NEGATIVE | POSITIVE => split_size(key).2,
        ZERO | TEXT => &key[1..],
        NEGATIVE_INFINITY => return Value::Double(f64::NEG_INFINITY),
        INFINITY => return Value::Double(f64::INFINITY),
        NAN => return Value::Double(f64::NAN),
        DATE | DATE_TIME | DURATION => {
            return value_at_offset(
                key,
                key[..length(key)].last_chunk().copied().map_or(NO_OFFSET, u16::from_be_bytes),
            );
        }
        FALSE | TRUE => return Value::Boolean(key[0] == TRUE),
        _ => return Value::Null,
    };
    let text: Vec<u8> = text[..memchr::memchr(0, text).unwrap_or(0)].iter().map(|byte| byte - 1).collect();
    match text.is_empty().then(|| number(key)).flatten() {
        Some(number) => Value::Number(number),
        None => Value::Text(String::from_utf8(text).unwrap_or_default()),
    }
}

/// The first eight bytes, for a comparison that mostly needs no more.
#[inline]
pub fn prefix(key: &[u8]) -> u64 {
    key.first_chunk().copied().map_or_else(
        || key.iter().zip((0..8).rev()).map(|(&byte, place)| u64::from(byte) << (8 * place)).sum(),
        u64::from_be_bytes,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_order_as_values_do_and_read_back() {
        let texts = "0 -0 0.0 0e5 007 7 7.0 +7 .5 0.05 5e-1 10 9.99 -10 -9.99 -0.001 1e200 1e-200 -1e200 -1e-200 1e127 1e126 \
                     123456789012345678901234567890.5 a ab B é 1x - .";
        let mut values: Vec<Value> = texts.split(' ').chain([""]).map(|text| Value::Text(text.to_owned())).collect();
        values.extend(texts.split(' ').filter_map(Decimal::parse).map(Value::Number));
        values.extend([
            Value::Double(f64::INFINITY),
            Value::Double(f64::NEG_INFINITY),
            Value::Boolean(true),
            Value::Boolean(false),
            Value::Null,
        ]);
        let encoded = |value: &Value| {
            let mut out = Vec::new();
            put_value(&mut out, value);
            out
        };
        for a in &values {
            let followed = [encoded(a), encoded(&values[5])].concat();
            assert_eq!((&value(&followed), length(&followed)), (a, encoded(a).len()));
            assert_eq!(number(&followed), a.number().map(|number| number.into_owned()));
            for b in &values {
                assert_eq!(encoded(a).cmp(&encoded(b)), a.key_cmp(b), "{a:?} and {b:?}");
            }
        }
    }
}
