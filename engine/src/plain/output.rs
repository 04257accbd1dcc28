//! Items as text, as values, and as XML.

use std::borrow::Cow;
use std::fmt::Write;

use twigdex_labeling::NodeKind;
use twigdex_planner::syntax::{Dialect, Namespaces};

use super::atom::Atom;
use super::built::Content;
use super::namespaces::resolve;
use super::node::{NameRef, Trees, View};
use super::{Evaluator, Item, Sequence, fail};
use crate::Result;
use crate::value::{RESULT_EXPONENT_FROM, Value, spell_float};

/// The longest string that a query may put together.
const MAX_TEXT_BYTES: usize = 1 << 30;

/// Lengthens a string, unless it is running away.
pub(super) fn append(text: &mut String, more: &str) -> Result<()> {
    if text.len() + more.len() > MAX_TEXT_BYTES {
        return fail("XPDY0130", "a string would be longer than 1 GB; return its parts as a sequence");
    }
    text.push_str(more);
    Ok(())
}

impl Evaluator<'_> {
    /// The string value of an item of the result.
    pub(crate) fn string_of<'a>(&'a self, item: &'a Item) -> Result<Cow<'a, str>> {
        match (item, self.dialect) {
            (Item::Atom(Atom::Double(number)), Dialect::Default) => {
                Ok(spell_float(*number, RESULT_EXPONENT_FROM).into())
            }
            (Item::Atom(Atom::Float(number)), Dialect::Default) => {
                Ok(spell_float(*number, RESULT_EXPONENT_FROM).into())
            }
            _ => self.text_of(item),
        }
    }

    /// An item of the result as a value: a node as its untrimmed text.
    pub(crate) fn value_of(&self, item: &Item) -> Result<Value> {
        match item {
            Item::Atom(Atom::Double(0.0)) if self.dialect == Dialect::XPath1 => Ok(Value::Double(0.0)),
            Item::Atom(atom) => Ok(atom.value()),
            Item::Node(_) => Ok(Value::Text(self.text_of(item)?.into_owned())),
        }
    }

    /// Appends a node as XML, with the namespaces in scope, or a value as its text.
    pub(crate) fn serialize(&self, item: &Item, out: &mut String) -> Result<()> {
        let Item::Node(node) = item else {
            out.push_str(&self.string_of(item)?);
            return Ok(());
        };
        let view = self.trees.view(node);
        let in_scope = if view.kind() == NodeKind::Element { self.trees.in_scope(node)? } else { Vec::new() };
        Serializer { trees: self.trees, out, scope: Vec::new(), pending: Vec::new() }.run(view, in_scope)
    }

    /// The string values of the items, with a separator between each two.
    pub(super) fn join(&self, items: Sequence, separator: &str) -> Result<String> {
        items.check_size()?;
        let mut text = String::new();
        for (at, item) in items.into_iter().enumerate() {
            text.push_str(if at == 0 { "" } else { separator });
            append(&mut text, &self.text_of(&item)?)?;
        }
        Ok(text)
    }
}

enum Task {
    Write(Content),
    /// A stored element under a constructed one brings all the namespaces of its old place.
    WriteMoved(Content),
    /// An end tag, and how many bindings stay in scope after it.
    Close(Content, usize),
}

/// Writes a tree without recursion.
struct Serializer<'a> {
    trees: Trees<'a>,
    out: &'a mut String,
    /// The bindings that the open tags have written.
    scope: Namespaces,
    pending: Vec<Task>,
}

impl Serializer<'_> {
    fn run(mut self, top: View<'_>, in_scope: Namespaces) -> Result<()> {
        let trees = self.trees;
        self.node(top, in_scope)?;
        while let Some(task) = self.pending.pop() {
            match &task {
                Task::Close(element, bindings) => {
                    self.name("</", trees.open(element).name(), ">");
                    self.scope.truncate(*bindings);
                }
                Task::Write(content) | Task::WriteMoved(content) => {
                    let (view, mut bindings) = (trees.open(content), Vec::new());
                    match &task {
                        _ if view.kind() != NodeKind::Element => {}
                        Task::WriteMoved(Content::Stored(stored)) => trees.inherit_stored(stored, &mut bindings)?,
                        _ => bindings = trees.declared(view)?,
                    }
                    self.node(view, bindings)?;
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, node: View<'_>, bindings: Namespaces) -> Result<()> {
        match node.kind() {
            NodeKind::Document => self.schedule(node, &node.children()?),
            NodeKind::Element => self.element(node, bindings)?,
            NodeKind::Text => escape(self.out, &node.text()?, |byte| matches!(byte, b'&' | b'<' | b'>' | b'\r')),
            NodeKind::Attribute => self.attribute(node.name(), &node.text()?),
            NodeKind::Namespace => self.declaration(node.name().local, &node.text()?),
            NodeKind::Comment => _ = write!(self.out, "<!--{}-->", node.text()?),
            NodeKind::ProcessingInstruction => {
                let text = node.text()?;
                _ = write!(self.out, "<?{}{}{text}?>", node.name(), if text.is_empty() { "" } else { " " });
            }
        }
        Ok(())
    }

    fn element(&mut self, element: View<'_>, bindings: Namespaces) -> Result<()> {
        let (trees, outer) = (self.trees, self.scope.len());
        self.name("<", element.name(), "");
        for (prefix, uri) in bindings {
            // XML 1.0 can undo only the default namespace.
            if resolve(&self.scope, &prefix) != Some(&uri) && (prefix.is_empty() || !uri.is_empty()) {
                self.out.push(' ');
                self.declaration(&prefix, &uri);
                self.scope.push((prefix, uri));
            }
        }
        for attribute in element.attributes()?.iter() {
            let attribute = trees.open(attribute);
            self.out.push(' ');
            self.attribute(attribute.name(), &attribute.text()?);
        }
        let children = element.children()?;
        if children.is_empty() {
            self.out.push_str("/>");
            self.scope.truncate(outer);
        } else {
            self.out.push('>');
            self.pending.push(Task::Close(element.content(), outer));
            self.schedule(element, &children);
        }
        Ok(())
    }

    fn schedule(&mut self, parent: View<'_>, children: &[Content]) {
        let task = if matches!(parent, View::Built(..)) { Task::WriteMoved } else { Task::Write };
        self.pending.extend(children.iter().rev().cloned().map(task));
    }

    fn declaration(&mut self, prefix: &str, uri: &str) {
        self.out.push_str(if prefix.is_empty() { "xmlns" } else { "xmlns:" });
        self.out.push_str(prefix);
        self.attribute_value(uri);
    }

    fn attribute(&mut self, name: NameRef<'_>, value: &str) {
        self.name("", name, "");
        self.attribute_value(value);
    }

    fn name(&mut self, before: &str, name: NameRef<'_>, after: &str) {
        self.out.push_str(before);
        if !name.prefix.is_empty() {
            self.out.extend([name.prefix, ":"]);
        }
        self.out.push_str(name.local);
        self.out.push_str(after);
    }

    fn attribute_value(&mut self, value: &str) {
        self.out.push_str("=\"");
        escape(self.out, value, |byte| matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\t' | b'\n' | b'\r'));
        self.out.push('"');
    }
}

fn escape(out: &mut String, text: &str, is_special: impl Fn(u8) -> bool) {
    let mut done = 0;
    for (at, found) in text.bytes().enumerate().filter(|&(_, byte)| is_special(byte)) {
        out.push_str(&text[done..at]);
        out.push_str(match found {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#x9;",
            b'\n' => "&#xA;",
            _ => "&#xD;",
        });
        done = at + 1;
    }
    out.push_str(&text[done..]);
}
