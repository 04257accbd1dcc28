//! Whole documents, copied into arrays that the matcher and the learner can walk.

use std::ops::{ControlFlow, Range};

use hashbrown::HashMap;
use twigdex_base::{Error, ErrorKind, Result, Value};
use twigdex_labeling::{Axis, NodeKind, Tag, TreeEvent};
use twigdex_store::{Forest, Node};
use twigdex_wrapper::{Content, Page, is_blank};

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Entry {
    kind: NodeKind,
    tag: Tag,
    parent: u32,
    /// The number after those of all that lies in it.
    end: u32,
    /// In `attributes` for an attribute, and else in `text`.
    value: Range<usize>,
}

/// Documents, elements, attributes and text, numbered in preorder. The first node holds the documents.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    /// The name of its first document.
    pub(super) source: String,
    nodes: Vec<Entry>,
    events: Vec<TreeEvent>,
    names: Vec<String>,
    text: String,
    attributes: String,
}

impl Content for Sheet {
    fn name(&self, tag: Tag) -> &str {
        self.names.get(tag.0 as usize).map_or("", String::as_str)
    }

    /// Of an element, it is all the text below.
    fn value(&self, node: u32) -> &str {
        let entry = &self.nodes[node as usize];
        &(if entry.kind == NodeKind::Attribute { &self.attributes } else { &self.text })[entry.value.clone()]
    }
}

impl Sheet {
    /// One document is its own root.
    pub(super) fn new(documents: &[(Forest, Node)]) -> Result<Sheet> {
        let (mut sheet, mut tags) = (Sheet::default(), HashMap::new());
        let top =
            if documents.len() == 1 { NO_PARENT } else { sheet.open(NodeKind::Document, Tag(0), NO_PARENT, "")? };
        for (forest, document) in documents {
            // None ends the innermost open node.
            let (mut waiting, mut open) = (vec![Some(*document)], top);
            while let Some(next) = waiting.pop() {
                let Some(node) = next else {
                    open = sheet.close(open);
                    continue;
                };
                let (kind, name) = (forest.kind(node), forest.name(node).map_or("", |name| name.qualified()));
                let tag = *tags.entry(name).or_insert_with(|| {
                    sheet.names.push(name.to_owned());
                    Tag(sheet.names.len() as u32 - 1)
                });
                let is_leaf = matches!(kind, NodeKind::Attribute | NodeKind::Text);
                open = sheet.open(kind, tag, open, &if is_leaf { forest.string_value(node)? } else { "".into() })?;
                waiting.push(None);
                let first = waiting.len();
                for axis in [Axis::Attribute, Axis::Child].into_iter().filter(|_| !is_leaf) {
                    forest.walk(node, axis, &mut |own| {
                        if !matches!(forest.kind(own), NodeKind::Comment | NodeKind::ProcessingInstruction) {
                            waiting.push(Some(own));
                        }
                        ControlFlow::Continue(())
                    })?;
                }
                waiting[first..].reverse();
            }
        }
        if top != NO_PARENT {
            sheet.close(top);
        }
        if let Some((forest, document)) = documents.first() {
            forest.source(*document)?.clone_into(&mut sheet.source);
        }
        Ok(sheet)
    }

    fn open(&mut self, kind: NodeKind, tag: Tag, parent: u32, value: &str) -> Result<u32> {
        let number = u32::try_from(self.nodes.len()).ok().filter(|&number| number < NO_PARENT);
        let store = if kind == NodeKind::Attribute { &mut self.attributes } else { &mut self.text };
        self.nodes.push(Entry { kind, tag, parent, end: 0, value: store.len()..store.len() + value.len() });
        store.push_str(value);
        self.events.push(TreeEvent::Open(kind, tag));
        number.ok_or_else(|| Error::new(ErrorKind::Input, "a document has too many nodes for a wrapper"))
    }

    /// Gives its parent.
    fn close(&mut self, node: u32) -> u32 {
        let end = self.len();
        let entry = &mut self.nodes[node as usize];
        entry.end = end;
        if entry.kind != NodeKind::Attribute {
            entry.value.end = self.text.len();
        }
        self.events.push(TreeEvent::Close);
        entry.parent
    }

    pub(super) fn page(&self) -> Page<'_> {
        Page::new(&self.events[..]).expect("a sheet is one tree").with_content(self)
    }

    pub(super) fn len(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub(super) fn kind(&self, node: u32) -> NodeKind {
        self.nodes[node as usize].kind
    }

    pub(super) fn name_of(&self, node: u32) -> &str {
        self.name(self.nodes[node as usize].tag)
    }

    /// The element that it lies in.
    pub(super) fn parent(&self, node: u32) -> Option<u32> {
        Some(self.nodes[node as usize].parent).filter(|&up| up != NO_PARENT && self.kind(up) == NodeKind::Element)
    }

    /// An element, and then those around it.
    pub(super) fn lineage(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// A node and all that lies in it.
    pub(super) fn span(&self, node: u32) -> Range<u32> {
        node..self.nodes[node as usize].end
    }

    /// The nodes of one kind that lie directly in a node.
    pub(super) fn own(&self, node: u32, kind: NodeKind) -> impl Iterator<Item = u32> {
        let within = move |next: u32| self.span(node).contains(&next).then_some(next);
        std::iter::successors(within(node + 1), move |&own| within(self.span(own).end))
            .take_while(move |&own| kind != NodeKind::Attribute || self.kind(own) == kind)
            .filter(move |&own| self.kind(own) == kind)
    }

    /// The elements that have a node's parent, itself among them.
    pub(super) fn siblings(&self, node: u32) -> impl Iterator<Item = u32> {
        self.own(self.nodes[node as usize].parent, NodeKind::Element)
    }

    /// Its text as a field has it.
    pub(super) fn reading(&self, node: u32) -> String {
        collapse(self.value(node))
    }

    pub(super) fn values(&self, nodes: &[Option<u32>]) -> Vec<Value> {
        let text = |node: &Option<u32>| Some(self.reading((*node)?)).filter(|text| !text.is_empty());
        nodes.iter().map(|node| text(node).map_or(Value::Null, Value::Text)).collect()
    }
}

/// With no white space at the ends, and one space for each run of it.
pub(super) fn collapse(text: &str) -> String {
    text.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
