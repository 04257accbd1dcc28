//! Atomic values as bytes that are equal, and ordered, as they are. The values must be of one class, which
//! `Type::has_sort_keys` tells.

use twigdex_base::sorted::key;
use twigdex_base::value::Value;
use twigdex_syntax::{OrderSpec, Type, kinds};

use super::atom::Atom;

/// Appends a value of an expression of this type. No key is the start of another.
pub fn put_sort_key(out: &mut Vec<u8>, atom: &Atom, among: Type) {
    let exact = match atom {
        _ if atom.is_number() && among.kinds.meets(kinds::DOUBLE) => {
            // Adding zero makes -0 positive.
            let bits = atom.as_double().filter(|own| !own.is_nan()).map_or(-1, |own| (own + 0.0).to_bits() as i64);
            return out.extend((bits ^ (bits >> 63 | i64::MIN)).to_be_bytes());
        }
        Atom::Integer(number) | Atom::Decimal(number) => number,
        Atom::Date(moment) | Atom::DateTime(moment) => moment.instant(),
        Atom::Duration(duration) => duration.seconds(),
        // Text goes by code point, even where it spells a number. UTF-8 has no byte 0xFF, so 0 is left to end it.
        _ => return out.extend(atom.text().bytes().map(|byte| byte + 1).chain([0])),
    };
    key::put_value(out, &Value::Number(exact.clone()));
}

/// Appends a term of `order by`. NaN stands between the empty key and the others.
pub fn put_order_term(out: &mut Vec<u8>, atom: Option<&Atom>, spec: &OrderSpec) {
    let (start, rank) = (out.len(), atom.map_or(0, |atom| if atom.is_nan() { 1 } else { 2 }));
    out.push(if spec.empty_greatest { 2 - rank } else { rank });
    atom.into_iter().for_each(|atom| put_sort_key(out, atom, spec.expr.gives));
    if spec.descending {
        out[start..].iter_mut().for_each(|byte| *byte = !*byte);
    }
}
