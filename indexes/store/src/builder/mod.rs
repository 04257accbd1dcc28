//! Builds a segment from nodes in document order.

mod finish;
mod profiles;
mod values;

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::{HashMap, HashTable};
use twigdex_labeling::NodeKind;

use self::values::{LONG, Values};
use crate::NameId;
use crate::segment::layout::{DOCUMENT_NAME, INDENT_NAME, TEXT_NAME, WIDE_SIZE};

/// Takes nodes in document order and makes segments of them. It keeps its buffers from one segment to the next.
///
/// Methods that add a node also take the character data that stands just before it.
#[derive(Debug)]
pub struct SegmentBuilder {
    names: Vec<NameDraft>,
    name_table: HashTable<u32>,
    hasher: RandomState,
    /// By name. There may be spare ones at the end.
    values: Vec<Values>,
    paths: Vec<PathDraft>,
    path_table: HashMap<u64, u32, RandomState>,
    rows: Vec<Row>,
    /// The rows with too many below them for a byte, and how many that is.
    wide: Vec<(u32, u32)>,
    innermost: Open,
    outer: Vec<Open>,
    /// Character data that may still grow.
    pending: String,
    repeated: u32,
    makes_profiles: bool,
}

#[derive(Debug)]
struct NameDraft {
    kind: NodeKind,
    is_id: bool,
    qualified: String,
    uri: String,
}

#[derive(Clone, Copy, Debug)]
struct PathDraft {
    name: u32,
    parent: u32,
    count: u32,
    holders: u32,
    last_holder: u32,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    path: u32,
    code: u32,
    size: u8,
    parent: u8,
    indent: u8,
}

#[derive(Clone, Copy, Debug, Default)]
struct Open {
    row: u32,
    path: u32,
    is_leaf: bool,
}

impl Default for SegmentBuilder {
    fn default() -> SegmentBuilder {
        SegmentBuilder::new()
    }
}

impl SegmentBuilder {
    /// The most rows that a segment can have. The caller cuts before that.
    pub const MAX_ROWS: usize = crate::segment::layout::MAX_ROWS;

    /// An empty builder.
    pub fn new() -> SegmentBuilder {
        let mut builder = SegmentBuilder {
            names: Vec::new(),
            name_table: HashTable::new(),
            hasher: RandomState::default(),
            values: Vec::new(),
            paths: Vec::new(),
            path_table: HashMap::default(),
            rows: Vec::new(),
            wide: Vec::new(),
            innermost: Open::default(),
            outer: Vec::new(),
            pending: String::new(),
            repeated: 1,
            makes_profiles: true,
        };
        builder.reset();
        builder
    }

    /// Forgets everything, the numbers of names too.
    pub fn reset(&mut self) {
        self.values[..self.names.len()].iter_mut().for_each(Values::clear);
        self.names.clear();
        self.name_table.clear();
        self.paths.clear();
        self.path_table.clear();
        self.rows.clear();
        self.wide.clear();
        self.outer.clear();
        self.pending.clear();
        self.pending.shrink_to(LONG);
        (self.innermost, self.repeated) = (Open::default(), 1);
        for (kind, qualified) in [(NodeKind::Document, ""), (NodeKind::Text, ""), (NodeKind::Text, " ")] {
            self.name(kind, qualified, "", false);
        }
        self.paths.push(PathDraft { name: DOCUMENT_NAME, parent: 0, count: 1, holders: 1, last_holder: 0 });
        self.rows.push(Row { path: 0, code: 0, size: 0, parent: 0, indent: 0 });
    }

    /// The number of a name in the segment being built. A namespace declaration is named by its prefix.
    pub fn name(&mut self, kind: NodeKind, qualified: &str, uri: &str, is_id: bool) -> NameId {
        let hash = self.hasher.hash_one((qualified, uri));
        let same = |&known: &u32| {
            let name = &self.names[known as usize];
            (name.kind, name.is_id, &*name.qualified, &*name.uri) == (kind, is_id, qualified, uri)
        };
        if let Some(&known) = self.name_table.find(hash, same) {
            return NameId(known);
        }
        let number = self.names.len();
        self.names.push(NameDraft { kind, is_id, qualified: qualified.to_owned(), uri: uri.to_owned() });
        self.values.resize_with(self.values.len().max(number + 1), Values::default);
        let rehash = |&known: &u32| {
            let name = &self.names[known as usize];
            self.hasher.hash_one((&*name.qualified, &*name.uri))
        };
        self.name_table.insert_unique(hash, number as u32, rehash);
        NameId(number as u32)
    }

    /// Leaves the statistics of values out of all later segments, on which no query will be planned.
    pub fn stop_profiles(&mut self) {
        self.makes_profiles = false;
    }

    /// How many rows there are so far.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Opens a document, which [`close`](Self::close) ends.
    pub fn open_document(&mut self, source: &str) {
        self.open("", NameId(DOCUMENT_NAME));
        self.innermost.is_leaf = false;
        self.rows[self.innermost.row as usize].code = self.values[DOCUMENT_NAME as usize].code(source.as_bytes());
    }

    /// Opens an element.
    #[inline]
    pub fn open(&mut self, before: &str, name: NameId) {
        let indent = self.text_before_child(before);
        let row = self.rows.len() as u32;
        let path = self.push(name.0, 0, indent);
        self.outer.push(std::mem::replace(&mut self.innermost, Open { row, path, is_leaf: true }));
    }

    /// Adds an attribute or a namespace declaration to the element just opened.
    #[inline]
    pub fn attribute(&mut self, name: NameId, value: &str) {
        let code = self.values[name.0 as usize].code(value.as_bytes());
        self.push(name.0, code, 0);
    }

    /// Adds a comment, a processing instruction, or an element that holds nothing but text.
    #[inline]
    pub fn leaf(&mut self, before: &str, name: NameId, value: &str) {
        let indent = self.text_before_child(before);
        let code = self.values[name.0 as usize].code(value.as_bytes());
        self.push(name.0, code, indent);
    }

    /// Adds character data, which joins any that stands beside it.
    pub fn text(&mut self, text: &str) {
        self.pending.push_str(text);
    }

    /// Closes the innermost element or document. With none open it does nothing.
    #[inline]
    pub fn close(&mut self, before: &str) {
        let Some(outer) = self.outer.pop() else { return };
        let Open { row, path, is_leaf } = self.innermost;
        if self.pending.len() > LONG {
            self.store_long(before, is_leaf);
        } else {
            self.with_text(before, |builder, text| {
                if is_leaf {
                    let name = builder.paths[path as usize].name;
                    builder.rows[row as usize].code = builder.values[name as usize].code(text);
                } else {
                    builder.push_text(text);
                }
            });
        }
        self.set_size(row);
        self.innermost = outer;
    }

    /// Marks all rows so far as repeats of what earlier segments left open.
    pub fn mark_repeated(&mut self) {
        self.repeated = self.rows.len() as u32;
        self.innermost.is_leaf = false;
    }

    fn set_size(&mut self, row: u32) {
        let size = self.rows.len() as u32 - 1 - row;
        if size >= u32::from(WIDE_SIZE) {
            self.wide.push((row, size));
        }
        self.rows[row as usize].size = size.min(u32::from(WIDE_SIZE)) as u8;
    }

    /// Hands the pending text, with `last`, to a dictionary: as the value of the innermost element, or as a row in it.
    #[cold]
    fn store_long(&mut self, last: &str, is_value: bool) {
        let (text, Open { row, path, .. }) = ((std::mem::take(&mut self.pending) + last).into_bytes(), self.innermost);
        if is_value {
            self.rows[row as usize].code = self.values[self.paths[path as usize].name as usize].adopt(text);
        } else {
            let code = self.values[TEXT_NAME as usize].adopt(text);
            self.push(TEXT_NAME, code, 0);
        }
    }

    /// Calls `use_text` with the pending text and `last` as one, copying only if both are there.
    #[inline]
    fn with_text<T>(&mut self, last: &str, use_text: impl FnOnce(&mut Self, &[u8]) -> T) -> T {
        if self.pending.is_empty() {
            return use_text(self, last.as_bytes());
        }
        let mut whole = std::mem::take(&mut self.pending);
        whole.push_str(last);
        let result = use_text(self, whole.as_bytes());
        whole.clear();
        self.pending = whole;
        result
    }

    /// Stores the text before a child, as a row or as the indentation code that it returns.
    #[inline]
    fn text_before_child(&mut self, before: &str) -> u8 {
        self.innermost.is_leaf = false;
        if before.is_empty() && self.pending.is_empty() {
            return 0;
        }
        if self.pending.len() > LONG {
            self.store_long(before, false);
            return 0;
        }
        self.with_text(before, Self::indent_or_row)
    }

    fn indent_or_row(&mut self, text: &[u8]) -> u8 {
        if text.iter().all(u8::is_ascii_whitespace)
            && let Ok(code) = u8::try_from(self.values[INDENT_NAME as usize].code(text))
        {
            return code;
        }
        self.push_text(text);
        0
    }

    #[inline]
    fn push_text(&mut self, text: &[u8]) {
        if !text.is_empty() {
            let code = self.values[TEXT_NAME as usize].code(text);
            self.push(TEXT_NAME, code, 0);
        }
    }

    /// Adds a row under the innermost open one, and returns its path.
    #[inline]
    fn push(&mut self, name: u32, code: u32, indent: u8) -> u32 {
        let Open { row: holder, path: parent, .. } = self.innermost;
        let key = u64::from(parent) << 32 | u64::from(name);
        let path = self.path_table.get(&key).copied().unwrap_or_else(|| self.add_path(key, parent, name));
        let draft = &mut self.paths[path as usize];
        draft.count += 1;
        draft.holders += u32::from(draft.last_holder != holder);
        draft.last_holder = holder;
        let parent = u8::try_from(self.rows.len() as u32 - holder).unwrap_or(0);
        self.rows.push(Row { path, code, size: 0, parent, indent });
        path
    }

    #[cold]
    fn add_path(&mut self, key: u64, parent: u32, name: u32) -> u32 {
        let path = self.paths.len() as u32;
        self.paths.push(PathDraft { name, parent, count: 0, holders: 0, last_holder: u32::MAX });
        self.path_table.insert(key, path);
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_only_in_their_uri_do_not_share_a_hash() {
        let mut builder = SegmentBuilder::new();
        (0..5000).for_each(|n| _ = builder.name(NodeKind::Element, "p:a", &format!("urn:{n}"), false));
        let rivals = builder.name_table.iter_hash(builder.hasher.hash_one(("p:a", "urn:0"))).count();
        assert!((1..20).contains(&rivals), "{rivals}");
    }
}
