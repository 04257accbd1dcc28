//! Keys as bytes that are equal, and ordered, just as their values compare.
//!
//! How two values compare depends on both their types: untyped `"10"` is less than `"9"` and more than `9`. So the
//! inner keys are kept as they are, and encoded once for each *domain* that the outer keys call for.

use std::sync::Arc;

use twigdex_base::sorted::codec::{put_bytes, put_count};
use twigdex_base::sorted::key;
use twigdex_base::texts::Texts;
use twigdex_base::value::{Decimal, trim};
use twigdex_base::{ListArray, Value};
use twigdex_syntax::{AtomicType, CompareOp, CompareStyle};
use twigdex_xquery::{Atom, Evaluator, Item, Sequence, from_text, parse_float};

/// The type in which two keys are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Domain {
    Text,
    Double,
    Exact,
    Date,
    DateTime,
}

impl Domain {
    pub(super) const COUNT: usize = 5;

    /// None where the comparison is an error, or its type has no encoding.
    fn of(style: CompareStyle, a: AtomicType, b: AtomicType) -> Option<Domain> {
        use AtomicType::*;
        match (a, b) {
            (UntypedAtomic | String, UntypedAtomic | String) => Some(Domain::Text),
            (Integer | Decimal, Integer | Decimal) => Some(Domain::Exact),
            _ if style == CompareStyle::Member => None,
            (Integer | Decimal | Double, Integer | Decimal | Double) => Some(Domain::Double),
            (Date, Date) => Some(Domain::Date),
            (DateTime, DateTime) => Some(Domain::DateTime),
            _ if style == CompareStyle::Value => None,
            (UntypedAtomic, Integer | Decimal | Double) => Some(Domain::Double),
            (UntypedAtomic, Date | DateTime) => Domain::of(style, b, b),
            (_, UntypedAtomic) => Domain::of(style, b, a),
            _ => None,
        }
    }

    /// Puts the bytes of a value in `out`. None where the comparison would fail.
    fn encode(self, atom: &Atom, is_strict: bool, out: &mut Vec<u8>) -> Option<Encoded> {
        let exact = |number: &Decimal, out: &mut Vec<u8>| key::put_value(out, &Value::Number(number.clone()));
        match (self, atom) {
            (_, Atom::Untyped(text) | Atom::String(text)) => return self.encode_text(text, is_strict, out),
            (Domain::Double, _) => return Some(put_double(atom.as_double()?, out)),
            (_, Atom::Integer(number) | Atom::Decimal(number)) => exact(number, out),
            (_, Atom::Date(moment) | Atom::DateTime(moment)) => exact(moment.instant(), out),
            _ => return None,
        }
        Some(Encoded::Bytes)
    }

    fn encode_text(self, text: &str, is_strict: bool, out: &mut Vec<u8>) -> Option<Encoded> {
        let target = match self {
            Domain::Text => {
                out.extend_from_slice(text.as_bytes());
                return Some(Encoded::Bytes);
            }
            Domain::Double => {
                return match parse_float(trim(text)) {
                    Some(number) => Some(put_double(number, out)),
                    None if is_strict => None,
                    None if trim(text).is_empty() => Some(Encoded::Missing),
                    None => Some(Encoded::BadNumber),
                };
            }
            Domain::Exact => return None,
            Domain::Date => AtomicType::Date,
            Domain::DateTime => AtomicType::DateTime,
        };
        self.encode(&from_text(text, target, &Vec::new()).ok()?, is_strict, out)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoded {
    Bytes,
    NaN,
    /// Text that compares as NaN does, with a warning.
    BadNumber,
    /// Blank text, which passes no comparison with a number.
    Missing,
}

/// Bits that order as a double does, unless it is NaN.
pub(super) fn ordered_bits(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    bits ^ (bits >> 63 & i64::MAX)
}

fn put_double(number: f64, out: &mut Vec<u8>) -> Encoded {
    if number.is_nan() {
        return Encoded::NaN;
    }
    // Adding zero makes -0 positive.
    out.extend((ordered_bits(number + 0.0) ^ i64::MIN).to_be_bytes());
    Encoded::Bytes
}

/// Marks the number of a key that is no text.
const TYPED: u32 = 1 << 31;

/// The keys of a table's members.
pub(super) struct Keys {
    style: CompareStyle,
    /// Whether the comparison is `<` or its like.
    orders: bool,
    texts: Arc<Texts>,
    typed: Vec<Atom>,
    of: Arc<ListArray<u32>>,
    /// The types among them.
    types: Vec<AtomicType>,
}

/// The class of NaN, which equals nothing and has no order.
pub(super) const NAN: u32 = u32::MAX;

/// The keys of a table's members in one domain. Equal keys have one number, their *class*.
pub(super) struct Classes {
    pub(super) keys: Arc<Texts>,
    pub(super) of: Arc<ListArray<u32>>,
}

/// The values of an outer key in one domain.
pub(super) struct Probe {
    pub(super) domain: Domain,
    pub(super) keys: ListArray<u8>,
    pub(super) has_nan: bool,
    pub(super) has_bad_number: bool,
}

impl Probe {
    /// Bytes that tell it from any other.
    pub(super) fn spelled(&self) -> Vec<u8> {
        let mut bytes = vec![self.domain as u8, self.has_nan.into()];
        put_count(&mut bytes, self.keys.members() as u64);
        self.keys().for_each(|key| put_bytes(&mut bytes, key));
        bytes
    }

    /// All but NaN.
    pub(super) fn keys(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.keys.members()).map(|key| self.keys.of(key))
    }
}

impl Keys {
    pub(super) fn new(style: CompareStyle, op: CompareOp) -> Keys {
        Keys {
            style,
            orders: !matches!(op, CompareOp::Eq | CompareOp::Ne),
            texts: Arc::default(),
            typed: Vec::new(),
            of: Arc::default(),
            types: Vec::new(),
        }
    }

    /// `eq` and its like fail on a key with several values.
    fn allows(&self, count: usize) -> Option<()> {
        (count <= 1 || matches!(self.style, CompareStyle::General | CompareStyle::Member)).then_some(())
    }

    /// With all members at once.
    pub(super) fn with_untyped(self, texts: Texts, of: ListArray<u32>) -> Option<Keys> {
        (0..of.members()).try_for_each(|member| self.allows(of.span(member).len()))?;
        Some(Keys { texts: texts.into(), of: of.into(), types: vec![AtomicType::UntypedAtomic], ..self })
    }

    /// Adds a member.
    pub(super) fn add(&mut self, key: Sequence, evaluator: &Evaluator<'_>) -> Option<()> {
        key.check_size().ok().and(self.allows(key.len()))?;
        let (texts, of) = (Arc::get_mut(&mut self.texts)?, Arc::get_mut(&mut self.of)?);
        let before = of.entries.len();
        for item in key {
            let Some(atom) = comparand((self.style, self.orders), item, evaluator)? else { continue };
            if !self.types.contains(&atom.kind()) {
                self.types.push(atom.kind());
            }
            of.entries.push(match atom {
                Atom::Untyped(text) | Atom::String(text) => texts.number(text.as_bytes()),
                typed => {
                    self.typed.push(typed);
                    TYPED | (self.typed.len() as u32 - 1)
                }
            });
        }
        of.end_member(of.entries.len() - before);
        Some(())
    }

    pub(super) fn first_keyed(&self) -> Option<u32> {
        (0..self.of.members()).find(|&member| !self.of.span(member).is_empty()).map(|member| member as u32)
    }

    /// An outer key, if all its values compare with all inner keys in one domain.
    pub(super) fn probe(&self, key: Sequence, evaluator: &Evaluator<'_>) -> Option<Probe> {
        key.check_size().ok().and(self.allows(key.len()))?;
        let mut domain = None;
        let mut probe =
            Probe { domain: Domain::Text, keys: ListArray::default(), has_nan: false, has_bad_number: false };
        for item in key.into_iter().take(if self.types.is_empty() { 0 } else { usize::MAX }) {
            let Some(atom) = comparand((self.style, self.orders), item, evaluator)? else { continue };
            let start = probe.keys.entries.len();
            for &inner in &self.types {
                let own = Domain::of(self.style, inner, atom.kind())?;
                domain = domain.is_none_or(|known| known == own).then_some(Some(own))?;
            }
            match domain?.encode(&atom, evaluator.is_strict(), &mut probe.keys.entries)? {
                Encoded::Bytes => probe.keys.end_member(probe.keys.entries.len() - start),
                Encoded::NaN => probe.has_nan = true,
                Encoded::BadNumber => (probe.has_nan, probe.has_bad_number) = (true, true),
                Encoded::Missing => {}
            }
        }
        Some(Probe { domain: domain.unwrap_or(Domain::Text), ..probe })
    }

    /// The classes in a domain, and the members with text that should have been a number. `Text` serves as the domain
    /// of an empty outer key too, and then leaves out what is no text.
    pub(super) fn classes(&self, domain: Domain, is_strict: bool) -> Option<(Classes, Vec<u32>)> {
        if domain == Domain::Text {
            let of = if self.typed.is_empty() { self.of.clone() } else { Arc::default() };
            return Some((Classes { keys: self.texts.clone(), of }, Vec::new()));
        }
        let (mut keys, mut bytes) = (Texts::default(), Vec::new());
        let mut class = |encode: &dyn Fn(&mut Vec<u8>) -> Option<Encoded>| {
            bytes.clear();
            encode(&mut bytes).map(|found| (found, if found == Encoded::Bytes { keys.number(&bytes) } else { NAN }))
        };
        let of_text = |number| class(&|out| domain.encode_text(self.texts.text(number), is_strict, out));
        let texts = (0..self.texts.len() as u32).map(of_text).collect::<Option<Vec<_>>>()?;
        let (mut of, mut bad_numbers) = (ListArray::default(), Vec::new());
        for member in 0..self.of.members() {
            let start = of.entries.len();
            for &number in self.of.of(member) {
                let (found, class) = match number & TYPED {
                    0 => texts[number as usize],
                    _ => class(&|out| domain.encode(&self.typed[(number & !TYPED) as usize], is_strict, out))?,
                };
                bad_numbers.extend((found == Encoded::BadNumber).then_some(member as u32));
                of.entries.extend((found != Encoded::Missing).then_some(class));
            }
            of.end_member(of.entries.len() - start);
        }
        Some((Classes { keys: keys.into(), of: of.into() }, bad_numbers))
    }
}

/// The value that stands for an item, if it has one. None if no key can stand for it.
fn comparand((style, orders): (CompareStyle, bool), item: Item, evaluator: &Evaluator<'_>) -> Option<Option<Atom>> {
    match style {
        CompareStyle::Node => {
            Some(Some(Atom::String(item.identity()?.into_iter().map(char::from).collect::<String>().into())))
        }
        CompareStyle::Member => evaluator.member_key(item).ok(),
        // A bound variable that spells a number is text to one key and a number to another.
        _ => evaluator.atomize(item).ok().filter(|atom| !orders || !evaluator.is_numeral(atom)).map(Some),
    }
}
