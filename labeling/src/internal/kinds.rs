//! Kinds of node, and names, as stored numbers.

use crate::{NodeKind, Tag};

/// Every kind, at the place of its stored number.
pub const KINDS: [NodeKind; 7] = [
    NodeKind::Document,
    NodeKind::Element,
    NodeKind::Attribute,
    NodeKind::Text,
    NodeKind::Comment,
    NodeKind::ProcessingInstruction,
    NodeKind::Namespace,
];

/// A kind and a tag as one number.
pub fn name_key(kind: NodeKind, tag: Tag) -> u64 {
    u64::from(tag.0) << 3 | kind as u64
}
