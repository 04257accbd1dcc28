//! ORDPATH, after O'Neil and others, "ORDPATHs: Insert-Friendly XML Node Labels".

mod code;

use std::cmp::Ordering;

use crate::internal::{Array, Names, Outline, Reader, Writer};
use crate::label_step::label_step;
use crate::strings::{Bytes, Strings, default_budget};
use crate::{Axis, AxisIndex, Candidates, Error, Insert, NodeKind, Place, Reconstruct, Result, Role, Scheme, Step};
use crate::{Tag, Tree};
use code::{Code, components};

const NAME: &str = "ORDPATH labeling";

/// A label of [`OrdPath`]. It prints as its components, like `3.4.-1`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OrdPathLabel {
    /// Exactly the bytes that `len` bits need, filled up with zeros.
    bytes: Bytes,
    len: usize,
    role: Role,
}

impl OrdPathLabel {
    /// The components from the top. An odd one ends a level; an even one only makes room between two siblings.
    pub fn components(&self) -> impl Iterator<Item = i64> {
        components(&self.bytes, 0, self.len).map(|(component, _)| component)
    }

    /// The compressed form. These bytes sort in document order, so they serve as a key in any ordered store.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bits, after `from`, at which a level ends.
    fn level_ends(&self, from: usize) -> impl Iterator<Item = usize> {
        components(&self.bytes, from, self.len).filter(|(component, _)| component & 1 == 1).map(|(_, end)| end)
    }

    /// The length of the label `steps` levels up.
    fn ancestor_len(&self, steps: u32) -> Option<usize> {
        if steps == 1 {
            return self.level_ends(0).fold((None, 0), |(_, last), end| (Some(last), end)).0;
        }
        let level = self.level_ends(0).count().checked_sub(steps as usize)?;
        std::iter::once(0).chain(self.level_ends(0)).nth(level)
    }

    /// Whether both labels have `len` bits, and the same ones.
    #[inline]
    fn agrees(&self, other: &OrdPathLabel, len: usize) -> bool {
        let (whole, rest) = (len / 8, len % 8);
        len <= self.len.min(other.len)
            && self.bytes[..whole] == other.bytes[..whole]
            && (rest == 0 || (self.bytes[whole] ^ other.bytes[whole]) >> (8 - rest) == 0)
    }

    fn push(&mut self, component: i64) -> Result<()> {
        let code = Code::new(component).ok_or(Error::NoRoom("an ORDPATH component would pass 48 bits"))?;
        self.bytes.resize((self.len + code.len).div_ceil(8), 0);
        code.write(&mut self.bytes, self.len);
        self.len += code.len;
        Ok(())
    }
}

impl std::fmt::Display for OrdPathLabel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.components().enumerate().try_for_each(|(index, n)| write!(f, "{}{n}", if index > 0 { "." } else { "" }))
    }
}

/// Dewey-like labels, packed into bits, that take any number of insertions anywhere without changing.
///
/// Siblings start as 1, 3, 5 and so on, and a node between 3 and 5 becomes 4.1. Deciding, reconstructing and inserting
/// are O(length of a label).
#[derive(Clone, Debug)]
pub struct OrdPath<'a> {
    names: Names<'a>,
    labels: Strings<'a>,
    /// How many bits of each label's last byte are filling.
    filling: Array<'a>,
}

impl<'a> OrdPath<'a> {
    /// Labels a tree, in time linear in the labels.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if the labels would take more than 64 bytes a node plus 1 MiB.
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let outline = Outline::new(tree)?;
        OrdPath::new(&outline, default_budget(outline.count()))
    }

    /// Like [`build`](Self::build), with a limit of `max_bytes` for all labels together.
    pub fn build_within<T: Tree + ?Sized>(tree: &T, max_bytes: u64) -> Result<Self> {
        OrdPath::new(&Outline::new(tree)?, max_bytes)
    }

    fn new(outline: &Outline, budget: u64) -> Result<Self> {
        // A rank is below 2^31, so it always has a code.
        let code = |rank: u32| Code::new(2 * i64::from(rank) + 1).unwrap_or_default();
        let codes: Vec<Code> = outline.ranks().into_iter().map(code).collect();
        let mut bits = vec![0u64; codes.len()];
        for node in 1..codes.len() {
            bits[node] = bits[outline.parents[node] as usize] + codes[node].len as u64;
        }
        let fill = |node: usize, parent: &[u8], label: &mut [u8]| {
            label[..parent.len()].copy_from_slice(parent);
            codes[node].write(label, bits[node] as usize - codes[node].len);
        };
        let lengths = bits.iter().map(|bits| bits.div_ceil(8));
        let labels = Strings::build("ORDPATH labels", budget, &outline.parents, lengths, fill)?;
        let filling: Vec<u64> = bits.iter().map(|bits| bits.wrapping_neg() % 8).collect();
        Ok(OrdPath { names: Names::new(outline), labels, filling: Array::new(&filling) })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.labels.write(self.names.write(Writer::new(NAME))).array(&self.filling).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let names = Names::read(&mut reader)?;
        let labels = Strings::read(&mut reader, names.node_count())?;
        let filling = reader.column(names.node_count() as usize)?;
        reader.finish(OrdPath { names, labels, filling })
    }
}

impl Scheme for OrdPath<'_> {
    type Label = OrdPathLabel;

    fn label_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn label(&self, node: u32) -> Option<OrdPathLabel> {
        let bytes = Bytes::from_slice(self.labels.get(node)?);
        let len = (8 * bytes.len()).saturating_sub(self.filling.at(node) as usize % 8);
        Some(OrdPathLabel { bytes, len, role: self.names.role(node) })
    }

    fn bits(&self, label: &OrdPathLabel) -> usize {
        label.len
    }

    #[inline]
    fn role(&self, label: &OrdPathLabel) -> Role {
        label.role
    }

    /// No code is all zeros, so a label's filling sorts before any component that could follow it.
    #[inline]
    fn compare(&self, a: &OrdPathLabel, b: &OrdPathLabel) -> Ordering {
        a.bytes.cmp(&b.bytes)
    }

    #[inline]
    fn is_ancestor(&self, upper: &OrdPathLabel, lower: &OrdPathLabel) -> bool {
        upper.len < lower.len && upper.agrees(lower, upper.len)
    }

    #[inline]
    fn is_parent(&self, upper: &OrdPathLabel, lower: &OrdPathLabel) -> bool {
        self.is_ancestor(upper, lower) && lower.level_ends(upper.len).next() == Some(lower.len)
    }

    fn share_parent(&self, a: &OrdPathLabel, b: &OrdPathLabel) -> bool {
        a.ancestor_len(1).is_some_and(|len| a.agrees(b, len) && b.level_ends(len).next() == Some(b.len))
    }
}

impl Reconstruct for OrdPath<'_> {
    fn ancestor(&self, label: &OrdPathLabel, steps: u32) -> Option<OrdPathLabel> {
        let len = label.ancestor_len(steps)?;
        let mut bytes = Bytes::from_slice(&label.bytes[..len.div_ceil(8)]);
        if let Some(last) = bytes.last_mut() {
            *last &= 0xff << (len.wrapping_neg() % 8);
        }
        Some(OrdPathLabel { bytes, len, role: if steps == 0 { label.role } else { Role::Child } })
    }
}

impl Insert for OrdPath<'_> {
    fn insert(&mut self, place: Place<'_, OrdPathLabel>, kind: NodeKind, _: Tag) -> Result<OrdPathLabel> {
        place.check(self, kind)?;
        let tail = |sibling: Option<&OrdPathLabel>| -> Vec<i64> {
            let tail = sibling.into_iter().flat_map(|label| components(&label.bytes, place.parent.len, label.len));
            tail.map(|(component, _)| component).collect()
        };
        let mut label = OrdPathLabel { role: kind.into(), ..place.parent.clone() };
        between(&tail(place.left), &tail(place.right)).into_iter().try_for_each(|component| label.push(component))?;
        Ok(label)
    }
}

/// Even components and then an odd one, that sort between two such lists. An empty list stands for no sibling.
fn between(mut left: &[i64], mut right: &[i64]) -> Vec<i64> {
    let (odd_after, odd_before) = (|n: i64| (n + 1) | 1, |n: i64| (n - 2) | 1);
    let mut tail = Vec::new();
    let odd = loop {
        let (caret, rest): (i64, (&[i64], &[i64])) = match (left, right) {
            ([], []) => break 1,
            ([low, ..], []) => break odd_after(*low),
            ([], [high, ..]) => break odd_before(*high),
            ([low, ..], [high, ..]) if odd_after(*low) < *high => break odd_after(*low),
            ([low, lows @ ..], [high, highs @ ..]) if low == high => (*low, (lows, highs)),
            ([low, lows @ ..], _) if low & 1 == 0 => (*low, (lows, &[])),
            (_, [high, highs @ ..]) if high & 1 == 0 => (*high, (&[], highs)),
            ([low, ..], _) => (low + 1, (&[], &[])),
        };
        tail.push(caret);
        (left, right) = rest;
    };
    tail.push(odd);
    tail
}

impl AxisIndex for OrdPath<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        label_step(self, &self.names, contexts, axis, candidates)
    }
}
