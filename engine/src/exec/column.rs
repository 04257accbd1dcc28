//! The values of one expression for a batch of members, as codes.

use twigdex_base::value::trim;
use twigdex_base::{ListArray, Result, Value};
use twigdex_store::{Dictionary, NameId, Number, Segment};

/// A value behind a code.
pub(crate) enum Datum<'a> {
    /// Untrimmed UTF-8.
    Text(&'a [u8]),
    /// A computed value that is no text, or is a string with space around it.
    Typed(&'a Value),
}

/// Gives each code of a batch its value. One value may have several codes.
#[derive(Default)]
pub(crate) struct Values<'a> {
    /// Each with the number that is added to its codes.
    dictionaries: Vec<(u32, Dictionary<'a>)>,
    bases: hashbrown::HashMap<NameId, u32>,
    /// The last code of the dictionaries.
    stored: u32,
    /// What no dictionary holds. Their codes come after those.
    extras: Vec<Value>,
    /// The places among those of the computed strings that must keep the space around them, ascending.
    verbatim: Vec<u32>,
}

/// Marks the code of an extra until all dictionaries are known.
const EXTRA: u32 = 1 << 31;

impl<'a> Values<'a> {
    /// What to add to the codes of a name's dictionary.
    pub(super) fn base(&mut self, segment: &'a Segment, name: NameId) -> Result<u32> {
        if let Some(&base) = self.bases.get(&name) {
            return Ok(base);
        }
        let (base, dictionary) = (self.stored, segment.dictionary(name)?);
        self.stored += dictionary.len() as u32;
        self.dictionaries.push((base, dictionary));
        self.bases.insert(name, base);
        Ok(base)
    }

    /// A code that holds only until [`Column::new`].
    pub(super) fn extra(&mut self, value: Value) -> u32 {
        self.extras.push(value);
        EXTRA | self.extras.len() as u32
    }

    /// The codes, as [`extra`](Self::extra) gives them, of values that are not to be trimmed.
    pub(super) fn computed(&mut self, values: Vec<Value>) -> std::ops::Range<u32> {
        let first = self.extras.len() as u32 + 1;
        for value in values {
            let has_space = matches!(&value, Value::Text(text) if trim(text).len() < text.len());
            self.verbatim.extend(has_space.then_some(self.extras.len() as u32));
            self.extras.push(value);
        }
        EXTRA | first..EXTRA | (self.extras.len() as u32 + 1)
    }

    /// One more than the largest code.
    pub(crate) fn codes(&self) -> usize {
        self.stored as usize + self.extras.len() + 1
    }

    /// The distinct ones of some codes, ascending.
    pub(crate) fn distinct(&self, codes: &[u32]) -> Vec<u32> {
        let (mut is_used, mut count) = (vec![false; self.codes()], 0);
        codes.iter().for_each(|&code| is_used[code as usize] = true);
        let mut used = vec![0; is_used.len().min(codes.len()) + 1];
        for (&is_used, code) in is_used.iter().zip(0..) {
            used[count] = code;
            count += usize::from(is_used);
        }
        used.truncate(count);
        used
    }

    /// The codes of an untrimmed text, unless there are extras.
    pub(super) fn codes_of(&self, text: &[u8]) -> Option<Vec<u32>> {
        let own = |(base, dictionary): &(u32, Dictionary<'_>)| {
            let base = *base;
            dictionary.codes_of(text).into_iter().map(move |code| base + code)
        };
        self.extras.is_empty().then(|| self.dictionaries.iter().flat_map(own).collect())
    }

    /// Whether a dictionary holds a code's value. Those codes come first.
    pub(crate) fn is_stored(&self, code: u32) -> bool {
        code <= self.stored
    }

    /// The untrimmed text of such a code.
    #[inline]
    pub(crate) fn stored_text(&self, code: u32) -> &'a [u8] {
        let (dictionary, code) = self.stored(code);
        dictionary.bytes(code)
    }

    #[inline]
    fn stored(&self, code: u32) -> (&Dictionary<'a>, u32) {
        let place = if self.dictionaries.len() == 1 {
            0
        } else {
            self.dictionaries.partition_point(|&(base, _)| base < code) - 1
        };
        (&self.dictionaries[place].1, code - self.dictionaries[place].0)
    }

    #[inline]
    pub(crate) fn get(&self, code: u32) -> Datum<'_> {
        match code.checked_sub(self.stored + 1).map(|extra| &self.extras[extra as usize]) {
            Some(Value::Text(text)) if self.verbatim.binary_search(&(code - self.stored - 1)).is_err() => {
                Datum::Text(text.as_bytes())
            }
            Some(typed) => Datum::Typed(typed),
            None => Datum::Text(self.stored_text(code)),
        }
    }

    /// Untrimmed text, which is empty for any other value.
    pub(crate) fn text(&self, code: u32) -> &str {
        if let Datum::Text(bytes) = self.get(code) { std::str::from_utf8(bytes).unwrap_or("\u{FFFD}") } else { "" }
    }

    /// The value as a key or a cell has it.
    pub(crate) fn value(&self, code: u32) -> Value {
        if let Datum::Typed(value) = self.get(code) {
            value.clone()
        } else {
            Value::Text(trim(self.text(code)).to_owned())
        }
    }

    #[inline]
    pub(crate) fn number(&self, code: u32) -> Number {
        if code <= self.stored {
            let (dictionary, code) = self.stored(code);
            return dictionary.number(code);
        }
        match self.get(code) {
            Datum::Text(text) => Number::of(text),
            Datum::Typed(Value::Text(text)) => Number::of(text.as_bytes()),
            Datum::Typed(Value::Number(number)) => {
                let small = number
                    .to_scaled()
                    .and_then(|(mantissa, scale)| Some((i64::try_from(mantissa).ok()?, u8::try_from(scale).ok()?)));
                small
                    .filter(|&(_, scale)| scale <= 18)
                    .map_or(Number::Other, |(mantissa, scale)| Number::Scaled { mantissa, scale })
            }
            Datum::Typed(_) => Number::Other,
        }
    }
}

/// Each member's codes, in document order, and their values.
pub(crate) struct Column<'a> {
    pub(crate) codes: ListArray<u32>,
    pub(crate) values: Values<'a>,
}

impl<'a> Column<'a> {
    pub(super) fn new(mut codes: ListArray<u32>, values: Values<'a>) -> Column<'a> {
        if !values.extras.is_empty() {
            codes
                .entries
                .iter_mut()
                .filter(|code| **code & EXTRA != 0)
                .for_each(|code| *code = values.stored + (*code & !EXTRA));
        }
        Column { codes, values }
    }

    /// What `make` gives for each entry. It is called once for each code.
    pub(crate) fn map<T: Copy + Default>(&self, mut make: impl FnMut(u32) -> T) -> Vec<T> {
        let mut table = vec![T::default(); self.values.codes()];
        self.values.distinct(&self.codes.entries).into_iter().for_each(|code| table[code as usize] = make(code));
        self.codes.entries.iter().map(|&code| table[code as usize]).collect()
    }
}
