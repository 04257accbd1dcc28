//! Byte strings end to end: the texts, and the encoded lists of nodes.

use std::borrow::Cow;
use std::ops::Range;

use roaring::RoaringBitmap;
use twigdex_labeling::internal::{Array, Reader, Writer};
use twigdex_labeling::{Error, Result};

pub(crate) const NAME: &str = "value index";

#[derive(Clone, Debug)]
pub(crate) struct Blobs<'a> {
    starts: Array<'a>,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Blobs<'a> {
    pub(crate) fn write(&self, writer: Writer) -> Writer {
        writer.array(&self.starts).bytes(&self.bytes)
    }

    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Blobs { starts: reader.array()?, bytes: reader.bytes()?.into() })
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub(crate) fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.starts.span(index, self.bytes.len())]
    }

    /// Where `text` is within a sorted `range`.
    pub(crate) fn find(&self, Range { mut start, mut end }: Range<usize>, text: &str) -> Option<usize> {
        while start < end {
            let middle = start + (end - start) / 2;
            match self.get(middle).cmp(text.as_bytes()) {
                std::cmp::Ordering::Less => start = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => end = middle,
            }
        }
        None
    }

    /// The node of a list of one, which is stored as its four bytes. No roaring bitmap is that short.
    pub(crate) fn single(&self, index: usize) -> Option<u32> {
        self.get(index).try_into().ok().map(u32::from_le_bytes)
    }

    pub(crate) fn decode(&self, index: usize) -> Result<RoaringBitmap> {
        match self.single(index) {
            Some(node) => Ok(RoaringBitmap::from([node])),
            None => RoaringBitmap::deserialize_from(self.get(index))
                .map_err(|_| Error::Damaged { structure: NAME, reason: "a list of nodes cannot be decoded" }),
        }
    }
}

#[derive(Default)]
pub(crate) struct BlobWriter {
    starts: Vec<u64>,
    bytes: Vec<u8>,
}

impl BlobWriter {
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.starts.push(self.bytes.len() as u64);
        self.bytes.extend(bytes);
    }

    /// Adds a list, in any order. Most values occur once, and a bitmap of one node would take 18 bytes.
    pub(crate) fn push_list(&mut self, nodes: &[u32]) {
        if let [node] = nodes {
            return self.push(&node.to_le_bytes());
        }
        self.push(&[]);
        let bitmap: RoaringBitmap = nodes.iter().collect();
        bitmap.serialize_into(&mut self.bytes).expect("writing to a vector cannot fail");
    }

    pub(crate) fn finish(mut self) -> Blobs<'static> {
        self.push(&[]);
        Blobs { starts: Array::new(&self.starts), bytes: self.bytes.into() }
    }
}
