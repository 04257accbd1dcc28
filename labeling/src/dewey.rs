//! Dewey order: a node's label is its parent's, and one number more.

use std::cmp::Ordering;

use crate::internal::{Names, Outline, Reader, Writer};
use crate::label_step::label_step;
use crate::strings::{Bytes, Strings, default_budget};
use crate::{Axis, AxisIndex, Candidates, Reconstruct, Result, Role, Scheme, Step, Tree};

const NAME: &str = "Dewey labeling";

// A component is a lead byte and some bytes 10xxxxxx, much as in UTF-8. So labels compare as plain bytes, and the last
// component can be cut off without reading the others.

fn is_lead(byte: u8) -> bool {
    byte >> 6 != 0b10
}

fn encoded_len(component: u64) -> usize {
    match component {
        0..0x80 => 1,
        0x80..0x800 => 2,
        0x800..0x1_0000 => 3,
        _ => 2 + component.ilog2() as usize / 6,
    }
}

fn encode(mut component: u64, bytes: &mut [u8]) {
    for byte in bytes[1..].iter_mut().rev() {
        *byte = 0x80 | (component & 0x3f) as u8;
        component >>= 6;
    }
    bytes[0] = match bytes.len() {
        1 => component as u8,
        2 => 0xc0 | component as u8,
        3 => 0xe0 | component as u8,
        len => 0xf0 | len as u8,
    };
}

fn decode(bytes: &[u8]) -> u64 {
    let lead = bytes[0] & [0x7f, 0x1f, 0x0f].get(bytes.len() - 1).unwrap_or(&0);
    bytes[1..].iter().fold(lead.into(), |component, byte| component << 6 | u64::from(byte & 0x3f))
}

/// A label of [`Dewey`] or of [`ExtendedDewey`](crate::ExtendedDewey). It prints as its components, like `2.1.7`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DeweyLabel {
    bytes: Bytes,
    role: Role,
}

impl DeweyLabel {
    /// One number for each level below the root, from the top. The root has none.
    pub fn components(&self) -> impl Iterator<Item = u64> {
        self.bytes.chunk_by(|_, &next| !is_lead(next)).map(decode)
    }

    /// The length of the parent's label.
    #[inline]
    fn parent_len(&self) -> Option<usize> {
        self.bytes.iter().rposition(|&byte| is_lead(byte))
    }
}

impl std::fmt::Display for DeweyLabel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.components().enumerate().try_for_each(|(index, n)| write!(f, "{}{n}", if index > 0 { "." } else { "" }))
    }
}

/// Labels that list, for each level, a node's position under its parent (from 1, attributes included).
///
/// Deciding and reconstructing are O(length of a label).
#[derive(Clone, Debug)]
pub struct Dewey<'a> {
    pub(crate) names: Names<'a>,
    labels: Strings<'a>,
}

impl<'a> Dewey<'a> {
    /// Labels a tree, in time linear in the labels.
    ///
    /// # Errors
    /// [`TooLarge`](crate::Error::TooLarge) if the labels would take more than 64 bytes a node plus 1 MiB.
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        let outline = Outline::new(tree)?;
        Dewey::by_position(&outline, default_budget(outline.count()))
    }

    /// Like [`build`](Self::build), with a limit of `max_bytes` for all labels together.
    pub fn build_within<T: Tree + ?Sized>(tree: &T, max_bytes: u64) -> Result<Self> {
        Dewey::by_position(&Outline::new(tree)?, max_bytes)
    }

    fn by_position(outline: &Outline, budget: u64) -> Result<Self> {
        let components: Vec<u64> = outline.ranks().into_iter().map(|rank| u64::from(rank) + 1).collect();
        Dewey::from_components(outline, Names::new(outline), &components, budget)
    }

    /// `components` holds the last component of each node; it must rise from sibling to sibling.
    pub(crate) fn from_components(
        outline: &Outline,
        names: Names<'a>,
        components: &[u64],
        budget: u64,
    ) -> Result<Self> {
        let mut lengths = vec![0; components.len()];
        for node in 1..components.len() {
            lengths[node] = lengths[outline.parents[node] as usize] + encoded_len(components[node]) as u64;
        }
        let fill = |node: usize, parent: &[u8], label: &mut [u8]| {
            label[..parent.len()].copy_from_slice(parent);
            encode(components[node], &mut label[parent.len()..]);
        };
        Ok(Dewey {
            names,
            labels: Strings::build("Dewey labels", budget, &outline.parents, lengths.into_iter(), fill)?,
        })
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.write(Writer::new(NAME)).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let dewey = Dewey::read(&mut reader)?;
        reader.finish(dewey)
    }

    pub(crate) fn write(&self, writer: Writer) -> Writer {
        self.labels.write(self.names.write(writer))
    }

    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let names = Names::read(reader)?;
        Ok(Dewey { labels: Strings::read(reader, names.node_count())?, names })
    }
}

impl Scheme for Dewey<'_> {
    type Label = DeweyLabel;

    fn label_count(&self) -> u32 {
        self.names.node_count()
    }

    #[inline]
    fn label(&self, node: u32) -> Option<DeweyLabel> {
        Some(DeweyLabel { bytes: Bytes::from_slice(self.labels.get(node)?), role: self.names.role(node) })
    }

    fn bits(&self, label: &DeweyLabel) -> usize {
        8 * label.bytes.len()
    }

    #[inline]
    fn role(&self, label: &DeweyLabel) -> Role {
        label.role
    }

    #[inline]
    fn compare(&self, a: &DeweyLabel, b: &DeweyLabel) -> Ordering {
        a.bytes.cmp(&b.bytes)
    }

    #[inline]
    fn is_ancestor(&self, upper: &DeweyLabel, lower: &DeweyLabel) -> bool {
        upper.bytes.len() < lower.bytes.len() && lower.bytes.starts_with(&upper.bytes)
    }

    #[inline]
    fn is_parent(&self, upper: &DeweyLabel, lower: &DeweyLabel) -> bool {
        lower.parent_len() == Some(upper.bytes.len()) && lower.bytes.starts_with(&upper.bytes)
    }

    #[inline]
    fn share_parent(&self, a: &DeweyLabel, b: &DeweyLabel) -> bool {
        a.parent_len().map(|len| &a.bytes[..len]) == b.parent_len().map(|len| &b.bytes[..len])
    }
}

impl Reconstruct for Dewey<'_> {
    #[inline]
    fn ancestor(&self, label: &DeweyLabel, steps: u32) -> Option<DeweyLabel> {
        let Some(skipped) = steps.checked_sub(1) else { return Some(label.clone()) };
        let len = (0..label.bytes.len()).rev().filter(|&at| is_lead(label.bytes[at])).nth(skipped as usize)?;
        Some(DeweyLabel { bytes: Bytes::from_slice(&label.bytes[..len]), role: Role::Child })
    }
}

impl AxisIndex for Dewey<'_> {
    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        label_step(self, &self.names, contexts, axis, candidates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_of_every_length_keep_their_value_and_order() {
        let mut previous = Vec::new();
        for component in (1..64).flat_map(|bits| [(1u64 << bits) - 1, 1 << bits]).chain([u64::MAX]) {
            let mut bytes = vec![0; encoded_len(component)];
            encode(component, &mut bytes);
            assert_eq!(decode(&bytes), component);
            assert!(previous < bytes && is_lead(bytes[0]));
            previous = bytes;
        }
    }
}
