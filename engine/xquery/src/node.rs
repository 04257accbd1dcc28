//! One view of nodes, whether they are stored, constructed, or namespace nodes derived from declarations.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::sync::Arc;

use twigdex_base::Result;
use twigdex_base::value::trim;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_store::{Forest, Node};
use twigdex_syntax::{NameTest, NodeTest, QName};

use super::built::{Built, Content, Placed, next_tree};
use super::stored::{Origin, Stored};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

impl Origin {
    /// The documents of a forest, which come after all nodes known so far.
    pub(super) fn documents(forest: Forest) -> Result<Vec<NodeRef>> {
        let origin = Arc::new(Origin { tree: next_tree(), forest });
        let documents = origin.forest.documents()?;
        Ok(documents.into_iter().map(|node| NodeRef::Stored(Stored { origin: Some(origin.clone()), node })).collect())
    }
}

/// One of the namespaces in scope at an element.
#[derive(Debug)]
pub struct InScope {
    pub(super) element: NodeRef,
    pub(super) number: usize,
    /// A built node of the kind `Namespace`.
    pub(super) binding: Arc<Built>,
}

/// A node. Equality is identity, and the order is document order.
#[derive(Clone, Debug)]
pub enum NodeRef {
    Stored(Stored),
    Placed(Arc<Placed>),
    Namespace(Arc<InScope>),
}

impl NodeRef {
    pub(super) fn input(node: Node) -> NodeRef {
        NodeRef::Stored(Stored { origin: None, node })
    }

    pub(super) fn as_input(&self) -> Option<Node> {
        match self {
            NodeRef::Stored(Stored { origin: None, node }) => Some(*node),
            _ => None,
        }
    }

    /// The root of a new tree.
    pub(super) fn new_tree(built: Built) -> NodeRef {
        NodeRef::Placed(Placed::root(built.into()))
    }
}

impl Ord for NodeRef {
    fn cmp(&self, other: &NodeRef) -> Ordering {
        match (self, other) {
            (NodeRef::Stored(a), NodeRef::Stored(b)) => a.order().cmp(&b.order()),
            (NodeRef::Placed(a), NodeRef::Placed(b)) => a.order(b),
            (NodeRef::Stored(_), NodeRef::Placed(_)) => Ordering::Less,
            (NodeRef::Placed(_), NodeRef::Stored(_)) => Ordering::Greater,
            (NodeRef::Namespace(a), NodeRef::Namespace(b)) => a.element.cmp(&b.element).then(a.number.cmp(&b.number)),
            (NodeRef::Namespace(a), _) => a.element.cmp(other).then(Ordering::Greater),
            (_, NodeRef::Namespace(b)) => self.cmp(&b.element).then(Ordering::Less),
        }
    }
}

impl PartialOrd for NodeRef {
    fn partial_cmp(&self, other: &NodeRef) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for NodeRef {
    fn eq(&self, other: &NodeRef) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for NodeRef {}

/// A node's name. All parts are empty where it has none.
#[derive(Clone, Copy, Default)]
pub struct NameRef<'a> {
    pub(super) prefix: &'a str,
    pub(super) local: &'a str,
    pub(super) uri: &'a str,
}

impl<'a> NameRef<'a> {
    pub(super) fn of(name: &'a QName) -> NameRef<'a> {
        NameRef { prefix: &name.prefix, local: &name.local, uri: &name.uri }
    }

    pub(super) fn to_qname(self) -> QName {
        QName { prefix: self.prefix.to_owned(), local: self.local.to_owned(), uri: self.uri.to_owned() }
    }

    pub(super) fn same(self, other: NameRef<'_>) -> bool {
        self.local == other.local && self.uri == other.uri
    }
}

impl<'a> From<twigdex_store::Name<'a>> for NameRef<'a> {
    #[inline]
    fn from(name: twigdex_store::Name<'a>) -> NameRef<'a> {
        NameRef { prefix: name.prefix(), local: name.local(), uri: name.uri() }
    }
}

impl std::fmt::Display for NameRef<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.prefix.is_empty() { f.write_str(self.local) } else { write!(f, "{}:{}", self.prefix, self.local) }
    }
}

/// Reads nodes. It holds the input, so that the input's nodes need not.
#[derive(Clone, Copy)]
pub(super) struct Trees<'e> {
    pub(super) input: Option<&'e Forest>,
    /// Whether it is the oracle's, and so takes no short cut.
    pub(super) is_reference: bool,
}

impl<'e> Trees<'e> {
    pub(super) fn forest<'a>(self, stored: &'a Stored) -> &'a Forest
    where
        'e: 'a,
    {
        match &stored.origin {
            Some(origin) => &origin.forest,
            None => self.input.expect("an evaluator meets nodes of the input only if it has an input"),
        }
    }

    pub(super) fn view<'a>(self, node: &'a NodeRef) -> View<'a>
    where
        'e: 'a,
    {
        match node {
            NodeRef::Stored(stored) => View::Stored(self.forest(stored), stored),
            NodeRef::Placed(placed) => self.open(&placed.content),
            NodeRef::Namespace(namespace) => View::Built(self, &namespace.binding),
        }
    }

    pub(super) fn open<'a>(self, content: &'a Content) -> View<'a>
    where
        'e: 'a,
    {
        match content {
            Content::Stored(stored) => View::Stored(self.forest(stored), stored),
            Content::Built(built) => View::Built(self, built),
        }
    }

    pub(super) fn parent(self, node: &NodeRef) -> Result<Option<NodeRef>> {
        Ok(match node {
            NodeRef::Stored(stored) => {
                self.forest(stored).parent(stored.node)?.map(|parent| NodeRef::Stored(stored.with(parent)))
            }
            NodeRef::Placed(placed) => placed.parent.clone().map(NodeRef::Placed),
            NodeRef::Namespace(namespace) => Some(namespace.element.clone()),
        })
    }

    pub(super) fn root(self, node: &NodeRef) -> Result<NodeRef> {
        let mut node = node.clone();
        loop {
            if let NodeRef::Stored(stored) = &node {
                return Ok(NodeRef::Stored(stored.with(self.forest(stored).root(stored.node)?)));
            }
            match self.parent(&node)? {
                Some(parent) => node = parent,
                None => return Ok(node),
            }
        }
    }

    /// Whether it is an empty element that `xsi:nil` marks as having no value.
    pub(super) fn is_nil(self, node: &NodeRef) -> Result<bool> {
        let view = self.view(node);
        if let View::Stored(forest, stored) = view {
            return is_nil(forest, stored.node);
        }
        for attribute in view.attributes()?.iter().map(|attribute| self.open(attribute)) {
            if is_nil_name(attribute.name()) && is_set(&attribute.text()?) {
                return Ok(view.trimmed()?.is_empty());
            }
        }
        Ok(false)
    }

    /// Its file and path, for a message.
    pub(super) fn place(self, node: &NodeRef) -> Result<String> {
        match self.view(node) {
            View::Stored(forest, stored) => Ok(forest.place(stored.node)?),
            View::Built(..) => Ok("a constructed node".to_owned()),
        }
    }
}

/// What a node holds, whatever its place.
#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Stored(&'a Forest, &'a Stored),
    Built(Trees<'a>, &'a Arc<Built>),
}

impl<'a> View<'a> {
    pub(super) fn content(self) -> Content {
        match self {
            View::Stored(_, stored) => Content::Stored(stored.clone()),
            View::Built(_, built) => Content::Built(built.clone()),
        }
    }

    pub(super) fn kind(self) -> NodeKind {
        match self {
            View::Stored(forest, stored) => forest.kind(stored.node),
            View::Built(_, built) => built.kind,
        }
    }

    pub(super) fn name(self) -> NameRef<'a> {
        match self {
            View::Stored(forest, stored) => forest.name(stored.node).map_or_else(NameRef::default, NameRef::from),
            View::Built(_, built) => NameRef::of(&built.name),
        }
    }

    /// Its string value.
    pub(super) fn text(self) -> Result<Cow<'a, str>> {
        let (trees, built) = match self {
            View::Stored(forest, stored) => return Ok(forest.string_value(stored.node)?),
            View::Built(_, built) if built.children.is_empty() => return Ok(Cow::Borrowed(&built.text)),
            View::Built(trees, built) => (trees, built),
        };
        let mut text = String::new();
        let mut pending: Vec<&Content> = built.children.iter().rev().collect();
        while let Some(content) = pending.pop() {
            match trees.open(content) {
                View::Built(_, built) if built.kind == NodeKind::Element => pending.extend(built.children.iter().rev()),
                view if matches!(view.kind(), NodeKind::Element | NodeKind::Text) => {
                    super::text::append(&mut text, &view.text()?)?;
                }
                _ => {}
            }
        }
        Ok(Cow::Owned(text))
    }

    /// Its string value without leading and trailing white space.
    pub(super) fn trimmed(self) -> Result<Cow<'a, str>> {
        Ok(match self.text()? {
            Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
            Cow::Owned(text) if trim(&text).len() == text.len() => Cow::Owned(text),
            Cow::Owned(text) => Cow::Owned(trim(&text).to_owned()),
        })
    }

    pub(super) fn children(self) -> Result<Cow<'a, [Content]>> {
        match self {
            View::Stored(forest, stored) => stored_contents(forest, stored, Axis::Child).map(Cow::Owned),
            View::Built(_, built) => Ok(Cow::Borrowed(&built.children)),
        }
    }

    pub(super) fn attributes(self) -> Result<Cow<'a, [Content]>> {
        match self {
            View::Stored(forest, stored) => stored_contents(forest, stored, Axis::Attribute).map(Cow::Owned),
            View::Built(_, built) => Ok(Cow::Borrowed(&built.attributes)),
        }
    }

    #[inline]
    pub(super) fn passes(self, test: &NodeTest) -> Result<bool> {
        match test {
            NodeTest::Any => Ok(true),
            NodeTest::Kind(kind, name) => Ok(self.kind() == *kind && self.is_named(name)),
            NodeTest::DocumentOf(name) => self.is_document_of(name),
            NodeTest::Nothing => Ok(false),
        }
    }

    fn is_named(self, test: &NameTest) -> bool {
        *test == NameTest::Any || {
            let name = self.name();
            test.matches(name.prefix, name.local, name.uri)
        }
    }

    fn is_document_of(self, test: &NameTest) -> Result<bool> {
        if self.kind() != NodeKind::Document {
            return Ok(false);
        }
        let trees = match self {
            View::Stored(forest, _) => Trees { input: Some(forest), is_reference: true },
            View::Built(trees, _) => trees,
        };
        let children = self.children()?;
        let views = children.iter().map(|child| trees.open(child));
        let mut body = views.filter(|view| matches!(view.kind(), NodeKind::Element | NodeKind::Text));
        Ok(body.next().is_some_and(|root| root.kind() == NodeKind::Element && root.is_named(test))
            && body.next().is_none())
    }
}

pub(super) fn stored_contents(forest: &Forest, stored: &Stored, axis: Axis) -> Result<Vec<Content>> {
    let mut contents = Vec::new();
    forest.walk(stored.node, axis, &mut |node| {
        contents.push(Content::Stored(stored.with(node)));
        ControlFlow::Continue(())
    })?;
    Ok(contents)
}

/// Whether an attribute is `xsi:nil`. A lenient reader leaves the prefix without its namespace.
pub fn is_nil_name(name: NameRef<'_>) -> bool {
    name.local == "nil" && (name.uri == XSI || (name.uri.is_empty() && name.prefix == "xsi"))
}

fn is_set(flag: &str) -> bool {
    matches!(trim(flag), "true" | "1")
}

/// Whether a node of a forest is an empty element that `xsi:nil` marks as having no value.
pub fn is_nil(forest: &Forest, node: Node) -> Result<bool> {
    let mut flag = None;
    forest.named_children(node, NodeKind::Attribute, &|name| is_nil_name(name.into()), &mut |found| {
        flag = Some(found);
        ControlFlow::Break(())
    })?;
    let Some(flag) = flag else { return Ok(false) };
    Ok(is_set(&forest.string_value(flag)?) && trim(&forest.string_value(node)?).is_empty())
}
