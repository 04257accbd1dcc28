//! Path ids: for each node, the set of root-to-leaf paths that end at or below it.
//!
//! Each distinct set is kept once, and only its 64-bit words that are not zero. Paths are numbered in the preorder of
//! the summary, so a node's bits lie close together. That is what keeps a treebank's ids small.

use std::collections::HashMap;

use twigdex_labeling::internal::{Array, Lists, Outline, Reader, Writer};
use twigdex_labeling::{Error, Result};

/// The number of a word in the whole bitset, and its bits.
type Word = (u32, u64);

/// The numbers of the bits that are set in a word.
pub(crate) fn ones((number, bits): Word) -> impl Iterator<Item = usize> {
    let mut rest = bits;
    std::iter::from_fn(move || {
        let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
        rest &= rest - 1;
        Some(number as usize * 64 + bit)
    })
}

/// The distinct path ids.
#[derive(Clone, Debug)]
pub(crate) struct Ids<'a> {
    /// For each id, the ascending numbers of its words.
    numbers: Lists<'a>,
    words: Array<'a>,
}

impl<'a> Ids<'a> {
    /// The ids, and the id of each node. `bit_of` gives the bit of a leaf's path.
    pub(crate) fn new(outline: &Outline, bit_of: impl Fn(usize) -> u32) -> Result<(Self, Vec<u32>)> {
        let limit = (16 * u64::from(outline.count()) + (1 << 20)).min(i32::MAX as u64);
        let mut known = HashMap::<Vec<Word>, u32, foldhash::fast::RandomState>::default();
        let (mut id_of, mut stored) = (vec![0; outline.sizes.len()], 0);
        // In reverse preorder, a node's children are the last finished nodes; their words are `pending[start..]`.
        let (mut pending, mut finished) = (Vec::<Word>::new(), Vec::<(u32, usize)>::new());
        for node in (0..id_of.len()).rev() {
            let mut start = pending.len();
            while let Some((_, child_start)) = finished.pop_if(|(parent, _)| *parent as usize == node) {
                start = child_start;
            }
            if outline.sizes[node] == 0 {
                pending.push((bit_of(node) / 64, 1 << (bit_of(node) % 64)));
            }
            or_together(&mut pending, start);
            id_of[node] = known.get(&pending[start..]).copied().unwrap_or(known.len() as u32);
            if id_of[node] as usize == known.len() {
                stored += (pending.len() - start) as u64;
                if stored > limit {
                    let remedy = "they grow with depth times distinct paths, so use twig_stack alone";
                    return Err(Error::TooLarge { what: "path ids", limit, unit: "words", remedy });
                }
                known.insert(pending[start..].to_vec(), id_of[node]);
            }
            finished.push((outline.parents[node], start));
        }
        let mut ids: Vec<(u32, Vec<Word>)> = known.into_iter().map(|(words, id)| (id, words)).collect();
        ids.sort_unstable_by_key(|&(id, _)| id);
        let numbers = ids.iter().flat_map(|(id, words)| words.iter().map(|word| (*id, word.0)));
        let words: Vec<u64> = ids.iter().flat_map(|(_, words)| words).map(|word| word.1).collect();
        Ok((Ids { numbers: Lists::group(ids.len(), numbers), words: Array::new(&words) }, id_of))
    }

    pub(crate) fn write(&self, writer: Writer) -> Writer {
        writer.lists(&self.numbers).array(&self.words)
    }

    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let numbers = reader.lists()?;
        Ok(Ids { words: reader.column(numbers.items().len())?, numbers })
    }

    pub(crate) fn words(&self, id: u32) -> impl ExactSizeIterator<Item = Word> {
        self.numbers.span(id).map(|index| (self.numbers.items().get(index), self.words.wide(index)))
    }

    pub(crate) fn first_bit(&self, id: u32) -> usize {
        self.words(id).next().and_then(|word| ones(word).next()).unwrap_or(0)
    }

    /// Whether `outer` has every bit of `inner`. Each word of `inner` that it searches for is added to `read`.
    pub(crate) fn contains(&self, outer: u32, inner: u32, read: &mut usize) -> bool {
        let (span, numbers) = (self.numbers.span(outer), self.numbers.items());
        outer == inner
            || self.words(inner).all(|(number, bits)| {
                *read += 1;
                let at = numbers.partition(span.clone(), |other| other < number.into());
                at < span.end && numbers.get(at) == number && self.words.wide(at) & bits == bits
            })
    }
}

/// Replaces `words[start..]` by their union, in order.
fn or_together(words: &mut Vec<Word>, start: usize) {
    words[start..].sort_by_key(|word| word.0);
    let mut last = start;
    for index in start + 1..words.len() {
        if words[index].0 == words[last].0 {
            words[last].1 |= words[index].1;
        } else {
            last += 1;
            words[last] = words[index];
        }
    }
    words.truncate(last + 1);
}
