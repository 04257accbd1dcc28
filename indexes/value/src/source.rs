//! What the index asks about the nodes of a tree.

use std::borrow::Cow;

/// The white space of XML.
pub(crate) const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

/// The values of a tree's nodes, by their preorder numbers.
pub trait Values {
    /// The node's value; none leaves it out of the index.
    fn text(&self, node: u32) -> Option<Cow<'_, str>>;

    /// Whether the node's value is an identifier. By default none is.
    fn is_id(&self, node: u32) -> bool {
        let _ = node;
        false
    }

    /// Whether the node is a member: a thing that the values below it describe. A value belongs to the nearest member
    /// above it. By default every node is one, so a value belongs to the parent of its node.
    fn is_member(&self, node: u32) -> bool {
        let _ = node;
        true
    }

    /// A value as a number. By default this reads an XML Schema double, such as ` -1.5e3 ` or `INF`. NaN is no number.
    fn number(&self, text: &str) -> Option<f64> {
        let text = text.trim_matches(SPACE);
        let numeral = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
        if numeral || matches!(text, "INF" | "+INF" | "-INF") { text.parse().ok() } else { None }
    }
}

/// One entry for each node. Nodes past the end have no value.
impl<S: AsRef<str>> Values for [Option<S>] {
    fn text(&self, node: u32) -> Option<Cow<'_, str>> {
        Some(self.get(node as usize)?.as_ref()?.as_ref().into())
    }
}

/// Maps numbers other than NaN to integers of the same order. Both zeros get one key.
pub(crate) fn number_key(number: f64) -> u64 {
    let bits = (number + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}
