//! One entry of a chunk's tape, packed in 16 bytes.

use std::ops::Range;

/// The number of a name within one chunk. Equal numbers mean the same qualified name and URI; one name may have
/// several numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameId(pub(crate) u32);

impl NameId {
    /// Its position in the chunk's [`Names`](crate::Names).
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an [`Event`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum EventKind {
    /// A start tag, with the character data just before it.
    Start,
    /// An attribute of the last `Start`, with its value.
    Attribute,
    /// A namespace declaration of the last `Start`: the prefix as its name, and the URI as its text.
    Namespace,
    /// An end tag, with the character data just before it.
    End,
    /// Character data that no tag carries. Adjacent character data belongs together, across chunks too.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction: the target as its name, and the rest as its text.
    ProcessingInstruction,
}

/// The bits of [`Event::meta`] between the kind and the name.
pub(crate) mod flag {
    /// The text has references, or is an attribute value that needs normalising.
    pub const DECODE: u32 = 1 << 3;
    /// The text lies in the DTD, where line ends are normalised already.
    pub const IN_DTD: u32 = 1 << 4;
    /// The bits that hold an attribute's type; zero is CDATA.
    pub const TYPE: u32 = 3 << 5;
    pub const TOKENS: u32 = 1 << 5;
    pub const ID: u32 = 2 << 5;
    pub const IDREF: u32 = 3 << 5;
    /// The element has attribute types or defaults in the DTD.
    pub const DECLARED: u32 = 1 << 7;
}

const KIND: u32 = 7;
const NAME_SHIFT: u32 = 8;
pub(crate) const MAX_NAMES: usize = 1 << (32 - NAME_SHIFT);

/// A piece of the document. Its name and text are looked up in the [`Chunk`](crate::Chunk) that holds it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Event {
    /// The kind, the flags and the name.
    pub(crate) meta: u32,
    /// The index of a `Start`'s `End`, or zero.
    pub(crate) link: u32,
    /// Where the text starts. On a tag, the text ends at the `<`, even when it is empty.
    pub(crate) start: u32,
    pub(crate) len: u32,
}

impl Event {
    #[inline]
    pub(crate) fn new(meta: u32, text: Range<usize>) -> Self {
        Self { meta, link: 0, start: text.start as u32, len: (text.end - text.start) as u32 }
    }

    #[inline]
    pub(crate) fn meta(kind: EventKind, name: NameId) -> u32 {
        kind as u32 | name.0 << NAME_SHIFT
    }

    #[inline]
    pub(crate) fn rename(&mut self, name: NameId) {
        self.meta = self.meta & ((1 << NAME_SHIFT) - 1) | name.0 << NAME_SHIFT;
    }

    #[inline]
    pub(crate) fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline]
    pub(crate) fn has(&self, flags: u32) -> bool {
        self.meta & flags != 0
    }

    /// Whether it is written inside a start tag.
    #[inline]
    pub(crate) fn in_tag(&self) -> bool {
        matches!(self.kind(), EventKind::Attribute | EventKind::Namespace)
    }

    /// What it reports.
    #[inline]
    pub fn kind(&self) -> EventKind {
        match self.meta & KIND {
            0 => EventKind::Start,
            1 => EventKind::Attribute,
            2 => EventKind::Namespace,
            3 => EventKind::End,
            4 => EventKind::Text,
            5 => EventKind::Comment,
            _ => EventKind::ProcessingInstruction,
        }
    }

    /// The name of a `Start`, `Attribute`, `Namespace` or `ProcessingInstruction`. It means nothing for other kinds.
    #[inline]
    pub fn name(&self) -> NameId {
        NameId(self.meta >> NAME_SHIFT)
    }

    /// Whether it carries text. Rarely that text decodes to nothing: a dropped reference, or a token value of spaces.
    #[inline]
    pub fn has_text(&self) -> bool {
        self.len != 0
    }

    /// For a `Start`, the index of its `End`, if that is in the same chunk.
    #[inline]
    pub fn end(&self) -> Option<usize> {
        (self.link != 0).then_some(self.link as usize)
    }

    /// Whether it is `xml:id`, or an attribute that the DTD declares as `ID`.
    #[inline]
    pub fn is_id(&self) -> bool {
        self.meta & flag::TYPE == flag::ID
    }

    /// Whether it is an attribute that the DTD declares as `IDREF` or `IDREFS`.
    #[inline]
    pub fn is_idref(&self) -> bool {
        self.meta & flag::TYPE == flag::IDREF
    }
}
