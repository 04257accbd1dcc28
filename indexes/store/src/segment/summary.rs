//! The path summary: each distinct name, and each distinct root-to-node path, of one segment.

use std::ops::Range;

use twigdex_labeling::NodeKind;
use twigdex_labeling::internal::KINDS;

use super::layout::{INDENT_NAME, NAME_FIELDS};
use crate::IntSlice;
use crate::ints::take_short;

/// A name's number in its segment. Names of different kinds of node have different numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NameId(pub u32);

/// A path's number in its segment. Paths are numbered in preorder, so those below a path follow it without a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathId(pub u32);

impl PathId {
    /// The path of row 0, which stands above the documents and is no node of any query.
    pub const ROOT: PathId = PathId(0);
}

/// The name of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    qualified: &'a str,
    local_start: usize,
    uri: &'a str,
}

impl<'a> Name<'a> {
    /// As the file writes it.
    #[inline]
    pub fn qualified(&self) -> &'a str {
        self.qualified
    }

    /// Empty if it has none.
    #[inline]
    pub fn prefix(&self) -> &'a str {
        &self.qualified[..self.local_start.saturating_sub(1)]
    }

    /// Without the prefix.
    #[inline]
    pub fn local(&self) -> &'a str {
        &self.qualified[self.local_start..]
    }

    /// Empty if it is in no namespace.
    #[inline]
    pub fn uri(&self) -> &'a str {
        self.uri
    }
}

#[derive(Clone, Debug)]
pub(crate) struct NameEntry {
    pub(crate) kind: NodeKind,
    pub(crate) is_id: bool,
    qualified: Range<usize>,
    local_start: usize,
    uri: Range<usize>,
    /// Its dictionary's place among the segment's values.
    pub(crate) values: Range<usize>,
    /// Where its decoded numbers start, and their scale.
    pub(crate) numbers: Option<(usize, u8)>,
}

/// What the summary knows of one path. Counts include the segment's repeated rows.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PathEntry {
    /// Its last name.
    pub name: NameId,
    /// The kind of its nodes.
    pub kind: NodeKind,
    /// The path without its last name.
    pub parent: PathId,
    /// 0 for the root, 1 for documents.
    pub depth: u32,
    /// How many paths lie below it.
    pub below: u32,
    /// How many nodes have it.
    pub count: u32,
    /// How many of the parent path's nodes have at least one of them.
    pub holders: u32,
    pub(crate) first_slot: u32,
}

impl PathEntry {
    /// Where its column lies among all.
    pub(super) fn slots(&self) -> Range<usize> {
        self.first_slot as usize..(self.first_slot + self.count) as usize
    }
}

/// The names and paths of a segment.
#[derive(Debug)]
pub struct Summary {
    text: String,
    pub(crate) names: Vec<NameEntry>,
    paths: Vec<PathEntry>,
    has_namespaces: bool,
}

impl Summary {
    /// Decodes the summary, or gives `None` where it contradicts itself.
    pub(crate) fn decode(names: IntSlice<'_>, text: &[u8], mut paths: &[u8]) -> Option<Summary> {
        let text = String::from_utf8(text.to_vec()).ok()?;
        let names = decode_names(names, &text)?;
        let mut entries: Vec<PathEntry> = Vec::with_capacity(paths.len() / 3);
        let mut first_slot = 0u32;
        while !paths.is_empty() {
            let (name, up, count) = (take_short(&mut paths)?, take_short(&mut paths)?, take_short(&mut paths)?);
            let holders = if count == 1 { 1 } else { take_short(&mut paths)? };
            let parent = entries.len().checked_sub(up as usize)?;
            let depth = if entries.is_empty() { 0 } else { entries.get(parent)?.depth + 1 };
            let (name, kind, parent) = (NameId(name), names.get(name as usize)?.kind, PathId(parent as u32));
            entries.push(PathEntry { name, kind, parent, depth, below: 0, count, holders, first_slot });
            first_slot = first_slot.checked_add(count)?;
        }
        for path in (1..entries.len()).rev() {
            let PathEntry { parent, below, .. } = entries[path];
            entries[parent.0 as usize].below += below + 1;
        }
        let has_namespaces = names.iter().any(|name| name.kind == NodeKind::Namespace || !name.uri.is_empty());
        let is_whole = !entries.is_empty() && names.len() > INDENT_NAME as usize;
        is_whole.then_some(Summary { text, names, paths: entries, has_namespaces })
    }

    /// Whether any name is in a namespace, or declares one.
    pub(crate) fn has_namespaces(&self) -> bool {
        self.has_namespaces
    }

    /// Every path, by number.
    pub fn paths(&self) -> &[PathEntry] {
        &self.paths
    }

    /// One path.
    #[inline]
    pub fn path(&self, path: PathId) -> &PathEntry {
        &self.paths[path.0 as usize]
    }

    /// The paths one step below `path`, attributes included.
    pub fn children(&self, path: PathId) -> impl Iterator<Item = PathId> {
        let last = path.0 + self.path(path).below;
        let within = move |child: u32| (child <= last).then_some(PathId(child));
        std::iter::successors(within(path.0 + 1), move |&child| within(child.0 + self.path(child).below + 1))
    }

    /// The paths above `path`, nearest first, without the root.
    pub fn ancestors(&self, path: PathId) -> impl Iterator<Item = PathId> {
        let above = |path: PathId| Some(self.path(path).parent).filter(|&parent| parent != PathId::ROOT);
        std::iter::successors(above(path), move |&path| above(path))
    }

    /// Whether each node of `upper` has exactly one node of `lower` below it, so that their columns line up.
    pub fn lines_up(&self, upper: PathId, mut lower: PathId) -> bool {
        let count = self.path(upper).count;
        while lower > upper && self.path(lower).count == count && self.path(lower).holders == count {
            lower = self.path(lower).parent;
        }
        lower == upper
    }

    /// Every name's number.
    pub fn name_ids(&self) -> impl Iterator<Item = NameId> + use<> {
        (0..self.names.len() as u32).map(NameId)
    }

    #[inline(always)]
    pub(crate) fn qualified_bytes(&self, name: NameId) -> &[u8] {
        &self.text.as_bytes()[self.names[name.0 as usize].qualified.clone()]
    }

    /// One name. It is empty for documents, text and comments.
    #[inline(always)]
    pub fn name(&self, name: NameId) -> Name<'_> {
        let entry = &self.names[name.0 as usize];
        let (qualified, uri) = (&self.text[entry.qualified.clone()], &self.text[entry.uri.clone()]);
        Name { qualified, local_start: entry.local_start, uri }
    }

    /// The kind of the nodes that have this name.
    pub fn kind(&self, name: NameId) -> NodeKind {
        self.names[name.0 as usize].kind
    }

    /// Whether attributes of this name are IDs.
    pub fn is_id(&self, name: NameId) -> bool {
        self.names[name.0 as usize].is_id
    }

    /// How many distinct values the leaves of this name have.
    pub fn distinct_values(&self, name: NameId) -> usize {
        self.names[name.0 as usize].values.len()
    }
}

fn decode_names(names: IntSlice<'_>, text: &str) -> Option<Vec<NameEntry>> {
    let (mut text_at, mut values_at, mut numbers_at) = (0, 0, 0);
    let advance = |at: &mut usize, length: u32| {
        *at += length as usize;
        *at - length as usize..*at
    };
    let fields = names.to_vec();
    let entries = fields.as_chunks::<NAME_FIELDS>().0.iter().map(|&[kind, is_id, qualified, uri, values, scale]| {
        let kind = *KINDS.get(kind as usize)?;
        let (qualified, uri) = (advance(&mut text_at, qualified), advance(&mut text_at, uri));
        text.get(uri.clone())?;
        let colon = text.get(qualified.clone())?.find(':').filter(|_| kind != NodeKind::ProcessingInstruction);
        let numbers = scale.checked_sub(1).map(|scale| (advance(&mut numbers_at, values).start, scale.min(18) as u8));
        let (local_start, values) = (colon.map_or(0, |at| at + 1), advance(&mut values_at, values));
        Some(NameEntry { kind, is_id: is_id != 0, qualified, local_start, uri, values, numbers })
    });
    entries.collect()
}
