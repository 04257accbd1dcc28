//! What can be asked of a node, whose segment has been checked.

use std::borrow::Cow;

use twigdex_labeling::NodeKind;

use super::Forest;
use super::node::{Node, Slot};
use crate::segment::as_text;
use crate::segment::layout::{INDENT_NAME, Part};
use crate::{Name, NameId, NodeTable, PathId, Result, Segment};

/// Most string values fit in this many bytes.
const USUAL_TEXT: usize = 1000;

/// A segment whose content has been checked.
#[derive(Clone, Copy)]
pub(super) struct Checked<'a> {
    pub(super) number: usize,
    pub(super) segment: &'a Segment,
    pub(super) table: NodeTable<'a>,
}

impl<'a> Checked<'a> {
    #[inline]
    pub(super) fn node(&self, row: u32) -> Node {
        Node::new(self.number, row, Slot::Own)
    }

    #[inline]
    pub(super) fn kind(&self, row: u32) -> NodeKind {
        self.table.entry(row).kind
    }

    #[inline]
    pub(super) fn last(&self, row: u32) -> u32 {
        row + self.table.size(row)
    }

    #[inline]
    fn code(&self, row: u32) -> u32 {
        self.segment.section(Part::RowCode).ints().get(row as usize)
    }

    #[inline]
    fn indent_code(&self, row: u32) -> u32 {
        u32::from(self.segment.section(Part::RowIndent).bytes()[row as usize])
    }

    /// The value of a row that has a code.
    #[inline]
    pub(super) fn value(&self, row: u32) -> Option<&'a str> {
        (self.code(row) != 0).then(|| as_text(self.bytes(row, self.table.entry(row).name)))
    }

    /// The value of a row that has this name, which is empty if it has no code.
    #[inline]
    pub(super) fn bytes(&self, row: u32, name: NameId) -> &'a [u8] {
        self.segment.unchecked_value(name, self.code(row))
    }

    #[inline]
    pub(super) fn indent_bytes(&self, row: u32) -> &'a [u8] {
        self.segment.unchecked_value(NameId(INDENT_NAME), self.indent_code(row))
    }

    #[inline]
    pub(super) fn indent(&self, row: u32) -> Option<Node> {
        (self.indent_code(row) != 0).then(|| Node::new(self.number, row, Slot::Indent))
    }

    pub(super) fn indent_text(&self, row: u32) -> &'a str {
        as_text(self.indent_bytes(row))
    }

    #[inline]
    pub(super) fn leaf_text(&self, row: u32) -> Option<Node> {
        let entry = self.table.entry(row);
        let has_text = entry.kind == NodeKind::Element && !self.bytes(row, entry.name).is_empty();
        has_text.then(|| Node::new(self.number, self.last(row), Slot::LeafText))
    }

    /// The row itself, or its element if it is an attribute.
    #[inline]
    pub(super) fn owner(&self, row: u32) -> u32 {
        if self.kind(row).is_attached() { self.table.parent(row) } else { row }
    }
}

impl Forest {
    #[inline]
    pub(super) fn checked(&self, number: usize) -> Result<Checked<'_>> {
        let segment = self.segment(number)?;
        segment.check_content()?;
        Ok(Checked { number, segment, table: segment.unchecked_table() })
    }

    /// The segment of a node, which was checked when the node was made.
    #[inline]
    pub(super) fn home(&self, node: Node) -> Checked<'_> {
        self.checked(node.segment()).expect("a node of this forest lies in a checked segment")
    }

    /// The node that a row stands for.
    #[inline]
    pub fn node(&self, segment: usize, row: u32) -> Result<Node> {
        let (segment, row) = self.origin(segment, row);
        self.segment(segment)?.check_content()?;
        Ok(Node::new(segment, row, Slot::Own))
    }

    /// The root of each document, in order.
    pub fn documents(&self) -> Result<Vec<Node>> {
        let mut all = Vec::new();
        for number in 0..self.segment_count() {
            let segment = self.segment(number)?;
            for path in segment.summary().children(PathId::ROOT) {
                for row in segment.column_rows(path)?.to_vec().into_iter().filter(|&row| row >= self.ghosts(number)) {
                    all.push(self.node(number, row)?);
                }
            }
        }
        Ok(all)
    }

    /// What a node is.
    #[inline]
    pub fn kind(&self, node: Node) -> NodeKind {
        node.row().map_or(NodeKind::Text, |row| self.home(node).kind(row))
    }

    /// The name of an element, an attribute, a processing instruction or a namespace declaration.
    #[inline]
    pub fn name(&self, node: Node) -> Option<Name<'_>> {
        let (row, home) = (node.row()?, self.home(node));
        let entry = home.table.entry(row);
        let unnamed = matches!(entry.kind, NodeKind::Document | NodeKind::Text | NodeKind::Comment);
        (!unnamed).then(|| home.segment.summary().name(entry.name))
    }

    /// Whether a node is an attribute of type ID.
    pub fn is_id(&self, node: Node) -> bool {
        let home = self.home(node);
        node.row().is_some_and(|row| home.segment.summary().is_id(home.table.entry(row).name))
    }

    /// A node's parent. A document has none.
    #[inline]
    pub fn parent(&self, node: Node) -> Result<Option<Node>> {
        let (home, row) = (self.home(node), node.nearest_row());
        let parent = if node.slot() == Slot::LeafText { home.owner(row) } else { home.table.parent(row) };
        (parent != 0).then(|| self.node(home.number, parent)).transpose()
    }

    /// A node's document. Linear in its depth.
    pub fn root(&self, mut node: Node) -> Result<Node> {
        while let Some(parent) = self.parent(node)? {
            node = parent;
        }
        Ok(node)
    }

    /// All the text below a node. It is borrowed for a leaf.
    pub fn string_value(&self, node: Node) -> Result<Cow<'_, str>> {
        let (home, row) = (self.home(node), node.nearest_row());
        let stored = match node.slot() {
            Slot::Indent => Some(home.indent_text(row)),
            Slot::LeafText => home.value(home.owner(row)),
            Slot::Own if home.kind(row) == NodeKind::Document => None,
            Slot::Own => home.value(row),
        };
        if let Some(text) = stored {
            return Ok(Cow::Borrowed(text));
        }
        let mut text = Vec::with_capacity(USUAL_TEXT);
        let mut part = Some((home, row));
        while let Some((home, row)) = part {
            for below in (row + 1).max(self.ghosts(home.number))..=home.last(row) {
                let entry = home.table.entry(below);
                text.extend_from_slice(home.indent_bytes(below));
                if matches!(entry.kind, NodeKind::Element | NodeKind::Text) {
                    text.extend_from_slice(home.bytes(below, entry.name));
                }
            }
            part = self.continuation(home, row)?;
        }
        Ok(Cow::Owned(as_text(&text).to_owned()))
    }

    /// The ghost of a row in the next segment.
    #[inline]
    pub(super) fn continuation(&self, home: Checked<'_>, row: u32) -> Result<Option<(Checked<'_>, u32)>> {
        if home.last(row) + 1 < home.table.rows() {
            return Ok(None);
        }
        let depth = home.table.entry(row).depth;
        if self.continued(home.number).get(depth as usize) != Some(&row) {
            return Ok(None);
        }
        Ok(Some((self.checked(home.number + 1)?, depth)))
    }

    /// The name of the file that a node came from.
    pub fn source(&self, node: Node) -> Result<&str> {
        let root = self.root(node)?;
        Ok(self.home(root).value(root.nearest_row()).unwrap_or(""))
    }

    /// A node's file and path, for a message.
    pub fn place(&self, node: Node) -> Result<String> {
        let (mut steps, mut at) = (Vec::new(), node);
        while let Some(parent) = self.parent(at)? {
            let name = self.name(at).map_or("", |name| name.qualified());
            steps.push(match self.kind(at) {
                NodeKind::Attribute => format!("@{name}"),
                NodeKind::Text => "text()".to_owned(),
                NodeKind::Comment => "comment()".to_owned(),
                NodeKind::ProcessingInstruction => format!("processing-instruction({name})"),
                _ => name.to_owned(),
            });
            at = parent;
        }
        steps.reverse();
        Ok(format!("{}: /{}", self.source(node)?, steps.join("/")))
    }
}
