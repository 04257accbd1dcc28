//! A chunk's table of names.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::event::{EventKind, NameId};

pub(crate) const XML_URI: &str = "http://www.w3.org/XML/1998/namespace";

/// A name with its namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name<'a> {
    qualified: &'a str,
    local_start: usize,
    uri: &'a str,
}

impl<'a> Name<'a> {
    /// The name as written.
    #[inline]
    pub fn qualified(&self) -> &'a str {
        self.qualified
    }

    /// The part before the colon, or `""`.
    #[inline]
    pub fn prefix(&self) -> &'a str {
        &self.qualified[..self.local_start.saturating_sub(1)]
    }

    /// The part after the colon.
    #[inline]
    pub fn local(&self) -> &'a str {
        &self.qualified[self.local_start..]
    }

    /// The namespace, or `""` for none.
    #[inline]
    pub fn uri(&self) -> &'a str {
        self.uri
    }
}

/// What a name names. Each role has its own entries, as they take their namespaces by different rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Element,
    Attribute,
    Prefix,
    Target,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    text: Range<usize>,
    local_start: usize,
    pub role: Role,
    pub uri: Option<Arc<str>>,
    /// Events before this index may use the name with the binding from earlier chunks. Zero once the URI is settled.
    pub inherits_until: u32,
    /// The mark of the last tag that had this attribute.
    pub seen: u32,
    /// The flags that every event with this name has.
    pub flags: u32,
    /// For an element with [`DECLARED`](crate::event::flag::DECLARED), its attribute list in the DTD.
    pub list: u32,
}

/// The names of one chunk, numbered densely from zero. A few entries may be used by no event.
#[derive(Debug, Default)]
pub struct Names {
    text: String,
    pub(crate) entries: Vec<Entry>,
    lookup: HashTable<NameId>,
    hasher: RandomState,
}

impl Names {
    /// How many there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The name with this number. Panics if the number is beyond the table, as one from another chunk may be.
    #[inline]
    pub fn get(&self, id: NameId) -> Name<'_> {
        let entry = &self.entries[id.index()];
        let uri = entry.uri.as_deref().unwrap_or("");
        Name { qualified: &self.text[entry.text.clone()], local_start: entry.local_start, uri }
    }

    /// The kind of event that has a name.
    pub fn kind(&self, id: NameId) -> EventKind {
        match self.entries[id.index()].role {
            Role::Element => EventKind::Start,
            Role::Attribute => EventKind::Attribute,
            Role::Prefix => EventKind::Namespace,
            Role::Target => EventKind::ProcessingInstruction,
        }
    }

    /// Every name, in the order of their numbers.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Name<'_>> {
        self.ids().map(|id| self.get(id))
    }

    /// Every number, in order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = NameId> + use<> {
        (0..self.entries.len() as u32).map(NameId)
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.entries.clear();
        self.lookup.clear();
    }

    pub(crate) fn find(&self, name: &str, role: Role) -> Option<NameId> {
        let matches = |id: &NameId| {
            let entry = &self.entries[id.index()];
            entry.role == role && self.text.as_bytes()[entry.text.clone()] == *name.as_bytes()
        };
        self.lookup.find(self.hasher.hash_one((name, role)), matches).copied()
    }

    /// Adds a name that [`find`](Self::find) does not know. Its local part starts at byte `local_start`.
    pub(crate) fn insert(&mut self, name: &str, role: Role, local_start: usize) -> NameId {
        let id = NameId(self.entries.len() as u32);
        let text = self.text.len()..self.text.len() + name.len();
        self.text.push_str(name);
        let uri = (&name[..local_start] == "xml:").then(|| XML_URI.into());
        let inherits = uri.is_none() && (role == Role::Element || local_start > 0);
        let inherits_until = if inherits { u32::MAX } else { 0 };
        self.entries.push(Entry { text, local_start, role, uri, inherits_until, seen: 0, flags: 0, list: 0 });
        let rehash = |id: &NameId| {
            let entry = &self.entries[id.index()];
            self.hasher.hash_one((&self.text[entry.text.clone()], entry.role))
        };
        self.lookup.insert_unique(self.hasher.hash_one((name, role)), id, rehash);
        id
    }

    /// Adds a copy of a name, settled in a namespace.
    pub(crate) fn bind(&mut self, id: NameId, uri: Option<Arc<str>>) -> NameId {
        self.entries.push(Entry { uri, inherits_until: 0, ..self.entries[id.index()].clone() });
        NameId(self.entries.len() as u32 - 1)
    }
}
