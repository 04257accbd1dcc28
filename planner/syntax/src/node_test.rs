//! Names, and the tests that a step makes of a node.

use twigdex_labeling::{Axis, NodeKind};

/// A name with its namespace resolved. An empty string stands for no prefix or no namespace.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct QName {
    pub prefix: String,
    pub local: String,
    pub uri: String,
}

/// Which names pass.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NameTest {
    /// `*`
    Any,
    /// A prefix (perhaps empty) and a local name, as the file writes them, in any namespace.
    Written(String, String),
    /// `p:*`, where the query does not bind `p`.
    WrittenPrefix(String),
    /// A namespace and a local name.
    Expanded(String, String),
    /// `p:*`, where the query binds `p`.
    Uri(String),
    /// `*:a`
    Local(String),
}

impl NameTest {
    /// Whether a name passes.
    pub fn matches(&self, prefix: &str, local: &str, uri: &str) -> bool {
        match self {
            NameTest::Any => true,
            NameTest::Written(p, l) => l == local && p == prefix,
            NameTest::WrittenPrefix(p) => p == prefix,
            NameTest::Expanded(u, l) => l == local && u == uri,
            NameTest::Uri(u) => u == uri,
            NameTest::Local(l) => l == local,
        }
    }
}

/// Which nodes pass. A bare name is resolved to the principal kind of its axis.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeTest {
    /// `node()`
    Any,
    /// Nodes of one kind whose name passes. A processing instruction's name is its target.
    Kind(NodeKind, NameTest),
    /// `document-node(element(a))`
    DocumentOf(NameTest),
    /// A test that no untyped node passes: `element(a, xs:integer)`.
    Nothing,
}

impl NodeTest {
    /// The test that a bare name makes on an axis.
    pub fn principal(axis: Axis, name: NameTest) -> NodeTest {
        let kind = match axis {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        };
        NodeTest::Kind(kind, name)
    }
}

impl std::fmt::Display for NameTest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            NameTest::Any => f.write_str("*"),
            NameTest::Written(prefix, local) | NameTest::Expanded(prefix, local) if prefix.is_empty() => {
                f.write_str(local)
            }
            NameTest::Written(prefix, local) => write!(f, "{prefix}:{local}"),
            NameTest::WrittenPrefix(prefix) => write!(f, "{prefix}:*"),
            NameTest::Expanded(uri, local) => write!(f, "Q{{{uri}}}{local}"),
            NameTest::Uri(uri) => write!(f, "Q{{{uri}}}*"),
            NameTest::Local(local) => write!(f, "*:{local}"),
        }
    }
}

impl std::fmt::Display for NodeTest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            NodeTest::Any => f.write_str("node()"),
            NodeTest::Kind(NodeKind::Element | NodeKind::Attribute | NodeKind::Namespace, name) => name.fmt(f),
            NodeTest::Kind(NodeKind::Text, _) => f.write_str("text()"),
            NodeTest::Kind(NodeKind::Comment, _) => f.write_str("comment()"),
            NodeTest::Kind(NodeKind::Document, _) => f.write_str("document-node()"),
            NodeTest::Kind(NodeKind::ProcessingInstruction, NameTest::Any) => f.write_str("processing-instruction()"),
            NodeTest::Kind(NodeKind::ProcessingInstruction, name) => write!(f, "processing-instruction({name})"),
            NodeTest::DocumentOf(name) => write!(f, "document-node(element({name}))"),
            NodeTest::Nothing => f.write_str("nothing()"),
        }
    }
}

impl NodeTest {
    /// Whether a node of this kind and name passes. No name can tell that for `document-node(element())`.
    pub fn passes(&self, kind: NodeKind, prefix: &str, local: &str, uri: &str) -> bool {
        match self {
            NodeTest::Any => true,
            NodeTest::Kind(wanted, name) => *wanted == kind && name.matches(prefix, local, uri),
            NodeTest::DocumentOf(_) | NodeTest::Nothing => false,
        }
    }
}
