//! The namespaces in scope at an element, and the lexical rules of names.

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{Namespaces, QName};

use super::built::Content;
use super::node::{NodeRef, Trees, View, stored_contents};
use super::stored::Stored;

pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// The characters that may start a name, other than the colon.
pub(super) const NAME_START: &[(char, char)] = &[
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

/// The characters that may stand in a name, but not first.
pub(super) const NAME_REST: &[(char, char)] =
    &[('-', '.'), ('0', '9'), ('\u{B7}', '\u{B7}'), ('\u{300}', '\u{36F}'), ('\u{203F}', '\u{2040}')];

/// Whether this is a name without a colon.
pub fn is_ncname(text: &str) -> bool {
    let within = |ranges: &[(char, char)], c: char| ranges.iter().any(|&(low, high)| (low..=high).contains(&c));
    let mut chars = text.chars();
    chars.next().is_some_and(|c| within(NAME_START, c)) && chars.all(|c| within(NAME_START, c) || within(NAME_REST, c))
}

/// Reads `prefix:local` or `local`, and leaves the namespace empty.
pub(super) fn split_name(text: &str) -> Option<QName> {
    let (prefix, local) = match text.split_once(':') {
        Some((prefix, _)) if !is_ncname(prefix) => return None,
        Some(parts) => parts,
        None => ("", text),
    };
    is_ncname(local).then(|| QName { prefix: prefix.to_owned(), local: local.to_owned(), uri: String::new() })
}

/// The namespace of a prefix. The empty prefix always has one, which may be empty.
pub(super) fn resolve<'a>(
    namespaces: impl IntoIterator<Item = &'a (String, String), IntoIter: DoubleEndedIterator>,
    prefix: &str,
) -> Option<&'a str> {
    match namespaces.into_iter().rev().find(|(bound, _)| bound == prefix) {
        Some((_, uri)) if !uri.is_empty() => Some(uri),
        _ if prefix == "xml" => Some(XML),
        _ => prefix.is_empty().then_some(""),
    }
}

impl Trees<'_> {
    /// The bindings that an element itself makes, its own name's among them. An empty URI undoes a binding.
    pub(super) fn declared(self, element: View<'_>) -> Result<Namespaces> {
        let mut bindings = match element {
            View::Built(_, built) => built.namespaces.clone(),
            View::Stored(forest, stored) => {
                let binding = |node: &Content| {
                    let node = self.open(node);
                    Ok((node.name().local.to_owned(), node.text()?.into_owned()))
                };
                stored_contents(forest, stored, Axis::Namespace)?.iter().map(binding).collect::<Result<_>>()?
            }
        };
        let name = element.name();
        // A prefix that a lenient reader left unbound has no URI.
        let bound = name.prefix.is_empty() || !name.uri.is_empty();
        if bound && element.kind() == NodeKind::Element && bindings.iter().all(|(prefix, _)| prefix != name.prefix) {
            bindings.push((name.prefix.to_owned(), name.uri.to_owned()));
        }
        Ok(bindings)
    }

    /// Adds what is in scope at a stored element to `inner`, whose bindings hide it.
    pub(super) fn inherit_stored(self, element: &Stored, inner: &mut Namespaces) -> Result<()> {
        let forest = self.forest(element);
        let mut next = Some(element.node);
        while let Some(node) = next {
            inherit(inner, self.declared(View::Stored(forest, &element.with(node)))?);
            next = forest.parent(node)?;
        }
        Ok(())
    }

    /// Every namespace in scope at an element, but that of `xml`.
    pub(super) fn in_scope(self, element: &NodeRef) -> Result<Namespaces> {
        let mut bindings = Namespaces::new();
        match element {
            NodeRef::Stored(stored) if !self.forest(stored).may_have_namespaces(stored.node)? => {}
            NodeRef::Placed(placed)
                if placed.parent.is_none()
                    && matches!(&placed.content, Content::Built(built) if built.namespaces.is_empty()) => {}
            NodeRef::Stored(stored) => self.inherit_stored(stored, &mut bindings)?,
            NodeRef::Placed(placed) => {
                let mut came_from_store = false;
                for above in placed.upward() {
                    match &above.content {
                        Content::Stored(_) if came_from_store => {}
                        Content::Stored(stored) => {
                            self.inherit_stored(stored, &mut bindings)?;
                            came_from_store = true;
                        }
                        built => inherit(&mut bindings, self.declared(self.open(built))?),
                    }
                }
            }
            NodeRef::Namespace(_) => {}
        }
        bindings.retain(|(prefix, uri)| !uri.is_empty() && prefix != "xml");
        Ok(bindings)
    }
}

/// Outer bindings go first, as they were written.
fn inherit(inner: &mut Namespaces, mut outer: Namespaces) {
    inner.retain(|repeated| !outer.contains(repeated));
    outer.retain(|(prefix, _)| inner.iter().all(|(hiding, _)| hiding != prefix));
    inner.splice(0..0, outer);
}
