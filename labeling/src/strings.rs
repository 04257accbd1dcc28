//! The labels of the prefix schemes: one string of bytes for each node, end to end.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::internal::{Array, Reader, Writer};
use crate::{Error, Result};

/// The bytes of one label. All but deep nodes' fit without an allocation.
pub(crate) type Bytes = SmallVec<[u8; 24]>;

/// What the labels of a tree may take unless the caller says otherwise: 64 bytes a node, and 1 MiB.
pub(crate) fn default_budget(nodes: u32) -> u64 {
    64 * u64::from(nodes) + (1 << 20)
}

#[derive(Clone, Debug)]
pub(crate) struct Strings<'a> {
    starts: Array<'a>,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Strings<'a> {
    /// Lays out labels of these `lengths`, refusing before any is made if they pass `budget`.
    /// `fill(node, parent's label, label)` writes each label but the root's, which is empty, over zeros.
    pub(crate) fn build(
        what: &'static str,
        budget: u64,
        parents: &[u32],
        lengths: impl Iterator<Item = u64>,
        mut fill: impl FnMut(usize, &[u8], &mut [u8]),
    ) -> Result<Self> {
        let mut starts = vec![0u64];
        for length in lengths {
            let end = starts[starts.len() - 1].saturating_add(length);
            if end > budget.min(isize::MAX as u64) {
                let remedy =
                    "they grow with depth, so use interval or PreLevel labels, or allow more with build_within";
                return Err(Error::TooLarge { what, limit: budget, unit: "bytes", remedy });
            }
            starts.push(end);
        }
        let span = |node: usize| starts[node] as usize..starts[node + 1] as usize;
        let mut bytes = vec![0; starts[parents.len()] as usize];
        for (node, &parent) in parents.iter().enumerate().skip(1) {
            let (earlier, label) = bytes[..span(node).end].split_at_mut(span(node).start);
            fill(node, &earlier[span(parent as usize)], label);
        }
        Ok(Strings { starts: Array::new(&starts), bytes: bytes.into() })
    }

    pub(crate) fn write(&self, writer: Writer) -> Writer {
        writer.array(&self.starts).bytes(&self.bytes)
    }

    pub(crate) fn read(reader: &mut Reader<'a>, count: u32) -> Result<Self> {
        Ok(Strings { starts: reader.column(count as usize + 1)?, bytes: reader.bytes()?.into() })
    }

    #[inline]
    pub(crate) fn get(&self, node: u32) -> Option<&[u8]> {
        let node = node as usize;
        (node < self.starts.len() - 1).then(|| &self.bytes[self.starts.span(node, self.bytes.len())])
    }
}
