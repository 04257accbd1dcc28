//! The results that kernels have given, which later batches use again.

use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;
use twigdex_base::texts::Texts;
use twigdex_xquery::{Atom, Item, Sequence};

/// A kernel's results for the inputs that earlier batches had, since codes mean nothing beyond their segment.
#[derive(Default)]
pub(crate) struct Memo {
    inputs: Texts,
    /// For each of those, the number of its result.
    numbers: Vec<u32>,
    /// None stands for an error or a warning.
    results: Vec<Option<Sequence>>,
    /// The numbers of those that many inputs are likely to share.
    shared: HashMap<(u8, Arc<str>), u32>,
}

/// A memo keeps at most this many inputs, of at most this many bytes.
const MOST_INPUTS: usize = 1 << 15;
const LONGEST_INPUT: usize = 64;

impl Memo {
    /// The number of the result for an input.
    #[inline]
    pub(crate) fn find(&self, input: &[u8]) -> Option<u32> {
        (input.len() <= LONGEST_INPUT).then(|| self.inputs.find(input))?.map(|place| self.numbers[place as usize])
    }

    pub(crate) fn result(&self, number: u32) -> Option<Sequence> {
        self.results[number as usize].clone()
    }

    /// Gives the number of the result for a new input, or the result back if there is no room.
    pub(crate) fn add(&mut self, input: &[u8], result: Option<Sequence>) -> Result<u32, Option<Sequence>> {
        let spelled = match result.as_ref().filter(|own| own.len() == 1).and_then(|own| own.get(0)) {
            Some(Item::Atom(Atom::String(text))) => Some((0, text)),
            Some(Item::Atom(Atom::Boolean(holds))) => Some((1 + u8::from(holds), Arc::default())),
            Some(Item::Atom(Atom::Integer(number))) => Some((3, number.to_string().into())),
            _ => None,
        };
        let known = spelled.as_ref().and_then(|own| self.shared.get(own).copied());
        let is_long = spelled.as_ref().is_some_and(|(_, text)| text.len() > 4 * LONGEST_INPUT);
        if input.len() > LONGEST_INPUT || self.numbers.len() == MOST_INPUTS || is_long {
            return known.ok_or(result);
        }
        let number = known.unwrap_or_else(|| {
            self.shared.extend(spelled.map(|own| (own, self.results.len() as u32)));
            self.results.push(result);
            self.results.len() as u32 - 1
        });
        self.inputs.number(input);
        self.numbers.push(number);
        Ok(number)
    }
}

/// The memos that no thread is using, by operator.
#[derive(Default)]
pub(crate) struct Memos(pub(crate) Mutex<HashMap<usize, Vec<Memo>>>);
