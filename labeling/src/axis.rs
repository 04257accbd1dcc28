//! The thirteen axes of XPath.

/// A relation from a context node to other nodes, as XPath defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Axis {
    /// The node itself.
    Itself,
    /// Its children, without attributes.
    Child,
    /// Its children, their children and so on.
    Descendant,
    /// The node and its descendants.
    DescendantOrSelf,
    /// Its attributes.
    Attribute,
    /// Its namespace nodes.
    Namespace,
    /// Its parent; for an attribute, the element that has it.
    Parent,
    /// Its parent, the parent of that and so on.
    Ancestor,
    /// The node and its ancestors.
    AncestorOrSelf,
    /// The later children of its parent. An attribute has none.
    FollowingSibling,
    /// The earlier children of its parent. An attribute has none.
    PrecedingSibling,
    /// All later nodes but its descendants and attributes.
    Following,
    /// All earlier nodes but its ancestors and attributes.
    Preceding,
}

impl Axis {
    /// Every axis.
    pub const ALL: [Axis; 13] = [
        Axis::Itself,
        Axis::Child,
        Axis::Descendant,
        Axis::DescendantOrSelf,
        Axis::Attribute,
        Axis::Namespace,
        Axis::Parent,
        Axis::Ancestor,
        Axis::AncestorOrSelf,
        Axis::FollowingSibling,
        Axis::PrecedingSibling,
        Axis::Following,
        Axis::Preceding,
    ];

    /// The name that XPath gives it.
    pub fn name(self) -> &'static str {
        match self {
            Axis::Itself => "self",
            Axis::Child => "child",
            Axis::Descendant => "descendant",
            Axis::DescendantOrSelf => "descendant-or-self",
            Axis::Attribute => "attribute",
            Axis::Namespace => "namespace",
            Axis::Parent => "parent",
            Axis::Ancestor => "ancestor",
            Axis::AncestorOrSelf => "ancestor-or-self",
            Axis::FollowingSibling => "following-sibling",
            Axis::PrecedingSibling => "preceding-sibling",
            Axis::Following => "following",
            Axis::Preceding => "preceding",
        }
    }

    /// Whether positions on this axis count backwards in document order.
    pub fn is_reverse(self) -> bool {
        matches!(self, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf | Axis::PrecedingSibling | Axis::Preceding)
    }
}

impl std::fmt::Display for Axis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
