//! Look-ups in the value index. Texts and numbers are searched in place, and a list is decoded only when it is asked
//! for.

use std::ops::{Bound, Range, RangeBounds};

use roaring::RoaringBitmap;
use twigdex_labeling::internal::{Array, Reader, Writer, name_key};
use twigdex_labeling::{Axis, Error, NodeKind, NodeList, NodeTable, Result, Step, Tag, stack_tree};

use crate::blobs::{Blobs, NAME};
use crate::source::{SPACE, number_key};

/// For each name, its distinct values in order, each with the nodes that have it and the members that enclose those.
#[derive(Clone, Debug)]
pub struct ValueIndex<'a> {
    /// For each name: its key, how many of its nodes have no value, and where its values and its numbers begin.
    pub(crate) names: Array<'a>,
    pub(crate) missing: Array<'a>,
    pub(crate) value_starts: Array<'a>,
    pub(crate) number_starts: Array<'a>,
    /// For each value that is a number: its key, and which value it is.
    pub(crate) numbers: Array<'a>,
    pub(crate) number_values: Array<'a>,
    pub(crate) id_nodes: Array<'a>,
    /// For each value.
    pub(crate) texts: Blobs<'a>,
    pub(crate) nodes: Blobs<'a>,
    pub(crate) members: Blobs<'a>,
    pub(crate) id_texts: Blobs<'a>,
}

impl<'a> ValueIndex<'a> {
    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let by_name = [&self.names, &self.missing, &self.value_starts, &self.number_starts];
        let others = [&self.numbers, &self.number_values, &self.id_nodes];
        let writer = by_name.into_iter().chain(others).fold(Writer::new(NAME), Writer::array);
        let blobs = [&self.texts, &self.nodes, &self.members, &self.id_texts];
        blobs.into_iter().fold(writer, |writer, blobs| blobs.write(writer)).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass. No list is decoded.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let index = ValueIndex {
            names: reader.array()?,
            missing: reader.array()?,
            value_starts: reader.array()?,
            number_starts: reader.array()?,
            numbers: reader.array()?,
            number_values: reader.array()?,
            id_nodes: reader.array()?,
            texts: Blobs::read(&mut reader)?,
            nodes: Blobs::read(&mut reader)?,
            members: Blobs::read(&mut reader)?,
            id_texts: Blobs::read(&mut reader)?,
        };
        reader.finish(index)
    }

    /// The values of the nodes with one name. A name that the tree lacks has none. O(log names).
    pub fn column(&self, kind: NodeKind, tag: Tag) -> Column<'_> {
        let name = self.names.find(name_key(kind, tag)).unwrap_or(usize::MAX);
        Column {
            index: self,
            values: self.value_starts.span(name, self.texts.len()),
            numbers: self.number_starts.span(name, self.numbers.len()),
            missing: self.missing.get(name),
        }
    }

    /// The first node with this identifier; for an attribute, its element. Surrounding white space does not count.
    /// O(log ids).
    pub fn id(&self, id: &str) -> Option<u32> {
        self.id_texts.find(0..self.id_texts.len(), id.trim_matches(SPACE)).map(|index| self.id_nodes.get(index))
    }
}

/// The values of the nodes with one name.
#[derive(Clone, Debug)]
pub struct Column<'i> {
    index: &'i ValueIndex<'i>,
    values: Range<usize>,
    numbers: Range<usize>,
    missing: u32,
}

impl<'i> Column<'i> {
    /// How many nodes of this name were given no value. Unless it is 0, look-ups do not speak for all of them.
    pub fn missing(&self) -> u32 {
        self.missing
    }

    /// The distinct values, in the order of their code points.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value<'i>> + ExactSizeIterator + use<'i> {
        let index = self.index;
        self.values.clone().map(move |entry| Value { index, entry })
    }

    /// The value with exactly this text. O(log values).
    pub fn find(&self, text: &str) -> Option<Value<'i>> {
        self.index.texts.find(self.values.clone(), text).map(|entry| Value { index: self.index, entry })
    }

    /// The nodes with exactly this text.
    pub fn equal(&self, text: &str) -> Result<RoaringBitmap> {
        self.find(text).map_or(Ok(RoaringBitmap::new()), |value| value.nodes())
    }

    /// The values that are numbers within `range`, in numeric order. `1` and `1.0` are two values. A range that is
    /// empty or has a NaN bound holds none. O(log values), so their count is a cheap estimate.
    pub fn numbers(
        &self,
        range: impl RangeBounds<f64>,
    ) -> impl DoubleEndedIterator<Item = Value<'i>> + ExactSizeIterator {
        let index = self.index;
        self.rows(range).map(move |row| Value { index, entry: index.number_values.get(row) as usize })
    }

    fn rows(&self, range: impl RangeBounds<f64>) -> Range<usize> {
        let first = |key: u64| self.index.numbers.partition(self.numbers.clone(), |number| number < key);
        let start = match range.start_bound() {
            Bound::Included(low) | Bound::Excluded(low) if low.is_nan() => return 0..0,
            Bound::Included(&low) => first(number_key(low)),
            Bound::Excluded(&low) => first(number_key(low) + 1),
            Bound::Unbounded => self.numbers.start,
        };
        let end = match range.end_bound() {
            Bound::Included(high) | Bound::Excluded(high) if high.is_nan() => return 0..0,
            Bound::Included(&high) => first(number_key(high) + 1),
            Bound::Excluded(&high) => first(number_key(high)),
            Bound::Unbounded => self.numbers.end,
        };
        start..end.max(start)
    }

    /// The nodes of all [`numbers`](Self::numbers) within `range`, decoding one list at a time.
    pub fn range(&self, range: impl RangeBounds<f64>) -> Result<RoaringBitmap> {
        let (mut nodes, mut singles) = (RoaringBitmap::new(), Vec::new());
        for value in self.numbers(range) {
            match self.index.nodes.single(value.entry) {
                Some(node) => singles.push(node),
                None => nodes |= value.nodes()?,
            }
        }
        singles.sort_unstable();
        Ok(nodes | singles.into_iter().collect::<RoaringBitmap>())
    }

    /// Splits `members` by this name's values: each value that some of them have, in order, with those that have it.
    /// Splitting a group again by another name gives nested groups. One list is decoded for each value.
    pub fn split(&self, members: &RoaringBitmap) -> impl Iterator<Item = Result<(Value<'i>, RoaringBitmap)>> {
        self.values().filter_map(move |value| {
            if self.index.members.single(value.entry).is_some_and(|member| !members.contains(member)) {
                return None;
            }
            let shared = value.members().map(|all| all & members);
            shared.map(|shared| (!shared.is_empty()).then_some((value, shared))).transpose()
        })
    }
}

/// One distinct value of one name. Its methods fail only on bytes that were forged with a right checksum.
#[derive(Clone, Copy)]
pub struct Value<'i> {
    index: &'i ValueIndex<'i>,
    entry: usize,
}

impl<'i> Value<'i> {
    /// Its text.
    pub fn text(&self) -> Result<&'i str> {
        let bytes = self.index.texts.get(self.entry);
        str::from_utf8(bytes).map_err(|_| Error::Damaged { structure: NAME, reason: "a value is not UTF-8" })
    }

    /// The nodes that have it. Decodes one list.
    pub fn nodes(&self) -> Result<RoaringBitmap> {
        self.index.nodes.decode(self.entry)
    }

    /// The nearest [member](crate::Values::is_member) above each of its nodes. Decodes one list.
    pub fn members(&self) -> Result<RoaringBitmap> {
        self.index.members.decode(self.entry)
    }

    /// Those of `members` that enclose or are one of its nodes, at any distance: for members that were not known when
    /// the index was built. O(members + nodes).
    ///
    /// # Errors
    /// Also if a member or one of its nodes is not in `table`.
    pub fn enclosing<T: NodeTable + ?Sized>(&self, table: &T, members: NodeList) -> Result<Step> {
        let nodes: Vec<u32> = self.nodes()?.iter().take(table.node_count() as usize + 1).collect();
        stack_tree(table, &nodes, Axis::AncestorOrSelf, members)
    }
}

impl std::fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Value").field(&String::from_utf8_lossy(self.index.texts.get(self.entry))).finish()
    }
}
