//! The tree that the HTML parser builds and rearranges: linked nodes in one array, so that no depth costs stack.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{Attribute, QualName, local_name, ns};

use crate::error::{ErrorKind, Problem};
use crate::limit::Limit;
use crate::limits::Limits;

/// Bytes of markup that any page may grow to, however small it is.
const FREE: u64 = 8 << 20;

/// A limit that the page passes at a line.
pub(super) struct Excess {
    pub problem: Problem,
    pub line: u64,
}

pub(super) enum Data {
    Document,
    Element(Rc<QualName>, Vec<Attribute>),
    Text(String),
    Comment(StrTendril),
}

pub(super) struct Node {
    pub data: Data,
    pub line: u64,
    pub parent: Option<usize>,
    pub first: Option<usize>,
    pub next: Option<usize>,
    last: Option<usize>,
    previous: Option<usize>,
    /// As it was when the node was last put in place.
    depth: u64,
}

/// Node 0 is the document.
pub(super) struct Dom {
    pub nodes: Vec<Node>,
    /// The line of each tag from which the parser dropped a repeated attribute.
    pub repeats: Vec<u64>,
}

impl Dom {
    fn add(&mut self, data: Data, line: u64) -> usize {
        self.nodes.push(Node {
            data,
            line,
            parent: None,
            first: None,
            next: None,
            last: None,
            previous: None,
            depth: 0,
        });
        self.nodes.len() - 1
    }

    fn detach(&mut self, node: usize) {
        let Some(parent) = self.nodes[node].parent.take() else { return };
        self.link(parent, self.nodes[node].previous, self.nodes[node].next);
    }

    /// Makes two children of `parent` neighbours. None stands for its start or end.
    fn link(&mut self, parent: usize, left: Option<usize>, right: Option<usize>) {
        match left {
            Some(left) => self.nodes[left].next = right,
            None => self.nodes[parent].first = right,
        }
        match right {
            Some(right) => self.nodes[right].previous = left,
            None => self.nodes[parent].last = left,
        }
    }

    fn left_of(&self, parent: usize, before: Option<usize>) -> Option<usize> {
        before.map_or(self.nodes[parent].last, |before| self.nodes[before].previous)
    }

    fn insert(&mut self, parent: usize, before: Option<usize>, node: usize) {
        self.detach(node);
        self.link(parent, self.left_of(parent, before), Some(node));
        self.link(parent, Some(node), before);
        (self.nodes[node].parent, self.nodes[node].depth) = (Some(parent), self.nodes[parent].depth + 1);
    }
}

/// The parser asks for names while it changes the tree, so a handle carries its own.
#[derive(Clone)]
pub(super) struct Handle {
    node: usize,
    name: Rc<QualName>,
    holds_html: bool,
}

pub(super) struct Sink {
    dom: RefCell<Dom>,
    nameless: Rc<QualName>,
    line: Cell<u64>,
    limits: Limits,
    /// Bytes of tags that may still be made. The parser repeats each unclosed `<b>` and its like in every later block.
    room: Cell<u64>,
    excess: Cell<Option<Excess>>,
}

impl Sink {
    pub fn new(limits: Limits, len: usize) -> Sink {
        let mut dom = Dom { nodes: Vec::new(), repeats: Vec::new() };
        dom.add(Data::Document, 1);
        Sink {
            dom: RefCell::new(dom),
            nameless: Rc::new(QualName::new(None, ns!(), local_name!(""))),
            line: Cell::new(1),
            limits,
            room: Cell::new(limits.get(Limit::EntityRatio).saturating_mul(len as u64).saturating_add(FREE)),
            excess: Cell::new(None),
        }
    }

    pub fn check(&self) -> Result<(), Excess> {
        self.excess.take().map_or(Ok(()), Err)
    }

    pub fn into_dom(self) -> Dom {
        self.dom.into_inner()
    }

    fn refuse(&self, problem: Problem) {
        self.excess.set(self.excess.take().or(Some(Excess { problem, line: self.line.get() })));
    }

    fn add(&self, data: Data) -> Handle {
        Handle {
            node: self.dom.borrow_mut().add(data, self.line.get()),
            name: self.nameless.clone(),
            holds_html: false,
        }
    }

    fn insert(&self, parent: usize, before: Option<usize>, child: NodeOrText<Handle>) {
        let dom = &mut *self.dom.borrow_mut();
        let node = match child {
            NodeOrText::AppendNode(handle) => handle.node,
            NodeOrText::AppendText(text) => {
                if let Some(Data::Text(left)) = dom.left_of(parent, before).map(|left| &mut dom.nodes[left].data) {
                    return left.push_str(&text);
                }
                dom.add(Data::Text(text.into()), self.line.get())
            }
        };
        dom.insert(parent, before, node);
        if dom.nodes[node].depth > self.limits.get(Limit::HtmlDepth)
            && matches!(dom.nodes[node].data, Data::Element(..))
        {
            self.refuse(self.limits.exceeded(Limit::HtmlDepth));
        }
    }
}

impl TreeSink for Sink {
    type Handle = Handle;
    type Output = Self;
    type ElemName<'a> = &'a QualName;

    fn finish(self) -> Self {
        self
    }

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn get_document(&self) -> Handle {
        Handle { node: 0, name: self.nameless.clone(), holds_html: false }
    }

    fn elem_name<'a>(&'a self, target: &'a Handle) -> &'a QualName {
        &target.name
    }

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, flags: ElementFlags) -> Handle {
        let size: usize = attributes.iter().map(|attribute| 16 + attribute.value.len()).sum();
        match self.room.get().checked_sub(16 + size as u64) {
            Some(room) => self.room.set(room),
            None => self.refuse(
                Problem::new(ErrorKind::Limit(Limit::EntityRatio), "unclosed tags repeat past the entity-ratio limit")
                    .remedy("close them, or if you trust the input, raise it with --limit entity-ratio=NUMBER"),
            ),
        }
        if flags.had_duplicate_attributes {
            self.dom.borrow_mut().repeats.push(self.line.get());
        }
        let (name, holds_html) = (Rc::new(name), flags.mathml_annotation_xml_integration_point);
        Handle { node: self.add(Data::Element(name.clone(), attributes)).node, name, holds_html }
    }

    fn create_comment(&self, text: StrTendril) -> Handle {
        self.add(Data::Comment(text))
    }

    fn create_pi(&self, target: StrTendril, data: StrTendril) -> Handle {
        self.create_comment(format!("?{target} {data}?").into())
    }

    fn append(&self, parent: &Handle, child: NodeOrText<Handle>) {
        self.insert(parent.node, None, child);
    }

    fn append_before_sibling(&self, sibling: &Handle, child: NodeOrText<Handle>) {
        let parent = self.dom.borrow().nodes[sibling.node].parent;
        if let Some(parent) = parent {
            self.insert(parent, Some(sibling.node), child);
        }
    }

    fn append_based_on_parent_node(&self, element: &Handle, previous: &Handle, child: NodeOrText<Handle>) {
        let has_parent = self.dom.borrow().nodes[element.node].parent.is_some();
        if has_parent { self.append_before_sibling(element, child) } else { self.append(previous, child) }
    }

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    /// A browser keeps them apart from the page. Here they are the template's children, where a query can find them.
    fn get_template_contents(&self, target: &Handle) -> Handle {
        target.clone()
    }

    fn allow_declarative_shadow_roots(&self, _: &Handle) -> bool {
        false
    }

    fn same_node(&self, x: &Handle, y: &Handle) -> bool {
        x.node == y.node
    }

    fn set_quirks_mode(&self, _: QuirksMode) {}

    fn add_attrs_if_missing(&self, target: &Handle, attributes: Vec<Attribute>) {
        let Dom { nodes, repeats } = &mut *self.dom.borrow_mut();
        let Data::Element(_, own) = &mut nodes[target.node].data else { return };
        for attribute in attributes {
            match own.iter().find(|other| other.name == attribute.name) {
                Some(other) if other.value == attribute.value => {}
                Some(_) => repeats.push(self.line.get()),
                None => own.push(attribute),
            }
        }
    }

    fn remove_from_parent(&self, target: &Handle) {
        self.dom.borrow_mut().detach(target.node);
    }

    fn reparent_children(&self, node: &Handle, new_parent: &Handle) {
        let mut dom = self.dom.borrow_mut();
        while let Some(child) = dom.nodes[node.node].first {
            dom.insert(new_parent.node, None, child);
        }
    }

    fn is_mathml_annotation_xml_integration_point(&self, handle: &Handle) -> bool {
        handle.holds_html
    }

    fn set_current_line(&self, line: u64) {
        self.line.set(line);
    }
}
