//! Writes nodes as XML.

use std::borrow::Cow;
use std::cell::Cell;

use twigdex_base::{Error, Result};
use twigdex_labeling::NodeKind;
use twigdex_store::Markup;
use twigdex_syntax::Namespaces;

use super::built::{Built, Content};
use super::namespaces::resolve;
use super::node::{NameRef, NodeRef, Trees, View};

/// A larger buffer is not kept for the next node.
const LARGEST_SPARE: usize = 1 << 20;

thread_local!(static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });

/// Appends a node, with the namespaces in scope.
pub(super) fn serialize(trees: Trees<'_>, node: &NodeRef, out: &mut String) -> Result<()> {
    let mut writer = Writer { out: SPARE.take(), ..Writer::default() };
    let written = writer.top(trees, node).and_then(|()| writer.check());
    if written.is_ok() {
        // Checking the whole is far quicker than checking each stored value. Only a forged index can fail.
        out.push_str(simdutf8::basic::from_utf8(&writer.out).unwrap_or("\u{FFFD}"));
    }
    if writer.out.capacity() <= LARGEST_SPARE {
        writer.out.clear();
        SPARE.set(writer.out);
    }
    written
}

#[derive(Default)]
pub(super) struct Writer {
    out: Vec<u8>,
    /// The bindings that the open tags have written, each with the depth of its tag.
    scope: Vec<(usize, (String, String))>,
    depth: usize,
    /// Whether the last start tag still lacks its `>`.
    in_tag: bool,
    /// The first character written that XML does not allow.
    forbidden: Option<u32>,
}

impl Writer {
    /// Fails if what has been written is no XML. It must be called before the bytes are used.
    #[inline]
    pub(super) fn check(&self) -> Result<()> {
        let Some(code) = self.forbidden else { return Ok(()) };
        let message = format!("XML 1.0 cannot hold the character U+{code:04X}; use --format json, csv or text");
        Err(Error::dynamic("SERE0006", message))
    }

    pub(super) fn len(&self) -> usize {
        self.out.len()
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.out
    }

    #[inline]
    pub(super) fn raw(&mut self, bytes: &[u8]) {
        self.out.extend_from_slice(bytes);
    }

    /// Whether an open tag declares a namespace.
    pub(super) fn has_bindings(&self) -> bool {
        !self.scope.is_empty()
    }

    /// Writes a node that stands alone.
    pub(super) fn top(&mut self, trees: Trees<'_>, node: &NodeRef) -> Result<()> {
        let view = trees.view(node);
        self.tree(trees, view, if view.kind() == NodeKind::Element { trees.in_scope(node)? } else { Vec::new() })
    }

    /// Writes a node into the open element.
    pub(super) fn child(&mut self, trees: Trees<'_>, child: View<'_>) -> Result<()> {
        self.tree(trees, child, self.brought(trees, child)?)
    }

    /// Writes a start tag but for its `>`.
    pub(super) fn open(&mut self, trees: Trees<'_>, element: &Built, bindings: &Namespaces) -> Result<()> {
        self.start(NameRef::of(&element.name), bindings);
        for attribute in element.attributes.iter().map(|attribute| trees.open(attribute)) {
            self.raw(b" ");
            self.attribute(attribute.name(), attribute.text()?.as_bytes());
        }
        Ok(())
    }

    /// The bindings that a child may have to declare. A stored one brings all those of its old place.
    #[inline]
    fn brought(&self, trees: Trees<'_>, child: View<'_>) -> Result<Namespaces> {
        let mut bindings = Vec::new();
        match child {
            _ if child.kind() != NodeKind::Element => {}
            View::Stored(forest, stored) if self.scope.is_empty() && !forest.may_have_namespaces(stored.node)? => {}
            View::Stored(_, stored) => trees.inherit_stored(stored, &mut bindings)?,
            View::Built(_, built) if self.scope.is_empty() && built.namespaces.is_empty() => {}
            View::Built(..) => bindings = trees.declared(child)?,
        }
        Ok(bindings)
    }

    /// Without recursion, as a tree may be very deep.
    fn tree<'a>(&mut self, trees: Trees<'a>, top: View<'a>, in_scope: Namespaces) -> Result<()> {
        let mut open: Vec<(View<'a>, std::slice::Iter<'a, Content>)> = Vec::new();
        open.extend(self.node(trees, top, &in_scope)?.map(|children| (top, children.iter())));
        while let Some((parent, children)) = open.last_mut() {
            let Some(child) = children.next() else {
                if parent.kind() == NodeKind::Element {
                    self.end(parent.name());
                }
                open.pop();
                continue;
            };
            let view = trees.open(child);
            let bindings = self.brought(trees, view)?;
            open.extend(self.node(trees, view, &bindings)?.map(|children| (view, children.iter())));
        }
        Ok(())
    }

    /// Writes a node, or else begins it and gives its children.
    fn node<'a>(&mut self, trees: Trees<'a>, node: View<'a>, bindings: &Namespaces) -> Result<Option<&'a [Content]>> {
        match (node.kind(), node) {
            (NodeKind::Element | NodeKind::Document, View::Stored(forest, stored)) => {
                let mut bindings = bindings.as_slice();
                forest.markup(
                    stored.node,
                    #[inline(always)]
                    |markup| self.stored(markup, &mut bindings),
                )?;
            }
            (NodeKind::Document, View::Built(_, built)) => return Ok(Some(&built.children)),
            (NodeKind::Element, View::Built(_, built)) => {
                self.open(trees, built, bindings)?;
                return Ok(Some(&built.children));
            }
            (NodeKind::Text, _) => self.text(node.text()?.as_bytes()),
            (NodeKind::Attribute, _) => self.attribute(node.name(), node.text()?.as_bytes()),
            (NodeKind::Namespace, _) => self.declaration(node.name().local, node.text()?.as_bytes()),
            (NodeKind::Comment, _) => self.comment(node.text()?.as_bytes()),
            (NodeKind::ProcessingInstruction, _) => {
                self.instruction(node.name().local.as_bytes(), node.text()?.as_bytes())
            }
        }
        Ok(None)
    }

    /// The first element takes `bindings`.
    #[inline(always)]
    fn stored(&mut self, markup: Markup<'_>, bindings: &mut &[(String, String)]) {
        match markup {
            Markup::Start(name) => self.start_as(|this| put(&mut this.out, name), std::mem::take(bindings)),
            Markup::Namespace(prefix, uri) => self.bind(prefix, &String::from_utf8_lossy(uri)),
            Markup::Attribute(name, value) => {
                self.out.push(b' ');
                put(&mut self.out, name);
                self.value(value);
            }
            Markup::Text(text) => self.text(text),
            Markup::Comment(text) => self.comment(text),
            Markup::Instruction(target, text) => self.instruction(target, text),
            Markup::End(name) => self.end_as(|this| put(&mut this.out, name)),
            _ => {}
        }
    }

    #[inline]
    fn content(&mut self) {
        if std::mem::take(&mut self.in_tag) {
            self.out.push(b'>');
        }
    }

    #[inline]
    pub(super) fn start(&mut self, name: NameRef<'_>, bindings: &[(String, String)]) {
        self.start_as(|this| this.name(name), bindings);
    }

    #[inline(always)]
    fn start_as(&mut self, name: impl FnOnce(&mut Writer), bindings: &[(String, String)]) {
        self.content();
        self.out.push(b'<');
        name(self);
        (self.depth, self.in_tag) = (self.depth + 1, true);
        bindings.iter().for_each(|(prefix, uri)| self.bind(prefix, uri));
    }

    #[inline]
    pub(super) fn end(&mut self, name: NameRef<'_>) {
        self.end_as(|this| this.name(name));
    }

    #[inline(always)]
    fn end_as(&mut self, name: impl FnOnce(&mut Writer)) {
        if std::mem::take(&mut self.in_tag) {
            self.out.extend_from_slice(b"/>");
        } else {
            self.out.extend_from_slice(b"</");
            name(self);
            self.out.push(b'>');
        }
        while self.scope.last().is_some_and(|(depth, _)| *depth == self.depth) {
            self.scope.pop();
        }
        self.depth -= 1;
    }

    /// Declares a prefix on the current tag, unless it has that URI already.
    fn bind(&mut self, prefix: &str, uri: &str) {
        // XML 1.0 can undo only the default namespace.
        if resolve(self.scope.iter().map(|(_, binding)| binding), prefix) != Some(uri)
            && (prefix.is_empty() || !uri.is_empty())
        {
            self.out.push(b' ');
            self.declaration(prefix, uri.as_bytes());
            self.scope.push((self.depth, (prefix.to_owned(), uri.to_owned())));
        }
    }

    #[inline]
    pub(super) fn text(&mut self, text: &[u8]) {
        self.content();
        self.escape(text, |byte| (byte == b'&') | (byte == b'<') | (byte == b'>'));
    }

    fn comment(&mut self, text: &[u8]) {
        self.content();
        self.inspect(text);
        self.out.extend([b"<!--", text, b"-->"].concat());
    }

    fn instruction(&mut self, target: &[u8], text: &[u8]) {
        self.content();
        self.inspect(text);
        let gap = if text.is_empty() { "" } else { " " };
        self.out.extend([b"<?", target, gap.as_bytes(), text, b"?>"].concat());
    }

    fn declaration(&mut self, prefix: &str, uri: &[u8]) {
        let name = if prefix.is_empty() { ("", "xmlns") } else { ("xmlns", prefix) };
        self.attribute(NameRef { prefix: name.0, local: name.1, uri: "" }, uri);
    }

    #[inline]
    fn attribute(&mut self, name: NameRef<'_>, value: &[u8]) {
        self.name(name);
        self.value(value);
    }

    fn value(&mut self, value: &[u8]) {
        self.out.extend_from_slice(b"=\"");
        self.escape(value, |byte| (byte == b'&') | (byte == b'<') | (byte == b'>') | (byte == b'"') | (byte < b' '));
        self.out.push(b'"');
    }

    #[inline]
    fn name(&mut self, name: NameRef<'_>) {
        if !name.prefix.is_empty() {
            self.out.extend_from_slice(name.prefix.as_bytes());
            self.out.push(b':');
        }
        put(&mut self.out, name.local.as_bytes());
    }
}

/// Appends bytes. Most are so few that a call to copy them would cost more than the copy.
#[inline(always)]
fn put(out: &mut Vec<u8>, bytes: &[u8]) {
    /// The first and last `N` bytes overlap or meet.
    #[inline(always)]
    fn by_ends<const N: usize>(out: &mut Vec<u8>, bytes: &[u8]) {
        let end = out.len() + bytes.len();
        out.extend_from_slice(&bytes[..N]);
        out.truncate(end - N);
        out.extend_from_slice(&bytes[bytes.len() - N..]);
    }
    match bytes.len() {
        4..=8 => by_ends::<4>(out, bytes),
        9..=16 => by_ends::<8>(out, bytes),
        1 => out.push(bytes[0]),
        _ => out.extend_from_slice(bytes),
    }
}

/// Whether a byte may start a control character other than a tab or a line feed, or U+2028, U+FFFE or U+FFFF.
#[inline(always)]
fn is_suspect(byte: u8) -> bool {
    ((byte < b' ') & (byte != b'\t') & (byte != b'\n')) | (byte == 0x7F) | ((byte | 0x20) == 0xE2) | (byte == 0xEF)
}

/// The character that `text` starts with, if XML 1.0 has no way to write it.
fn forbidden(text: &[u8]) -> Option<u32> {
    match *text {
        [byte @ (..=0x8 | 0xB | 0xC | 0xE..=0x1F), ..] => Some(byte.into()),
        [0xEF, 0xBF, last @ (0xBE | 0xBF), ..] => Some(0xFFFE | u32::from(last & 1)),
        _ => None,
    }
}

impl Writer {
    /// `is_markup` tells the bytes that need a reference in this place, beyond those that need one everywhere.
    #[inline(always)]
    fn escape(&mut self, text: &[u8], is_markup: impl Fn(u8) -> bool) {
        let is_special = |byte| is_markup(byte) | is_suspect(byte);
        // Most text has nothing to escape, and this test compiles to vector instructions.
        let has_any = |run: &[u8; 16]| run.iter().fold(0, |any, &byte| any | u8::from(is_special(byte))) != 0;
        let is_plain = match (text.last_chunk(), text.first_chunk::<8>().zip(text.last_chunk::<8>())) {
            (Some(last), _) => !has_any(last) && !text.as_chunks().0.iter().any(has_any),
            (_, Some((first, last))) => {
                !has_any(&std::array::from_fn(|at| if at < 8 { first[at] } else { last[at - 8] }))
            }
            _ => !text.iter().fold(false, |any, &byte| any | is_special(byte)),
        };
        if is_plain { put(&mut self.out, text) } else { self.escape_each(text, is_special) }
    }

    /// A reader of XML 1.1 takes NEL and U+2028 for line ends, and refuses the controls from U+007F on, unless they are
    /// references.
    #[cold]
    fn escape_each(&mut self, text: &[u8], is_special: impl Fn(u8) -> bool) {
        let mut done = 0;
        for at in (0..text.len()).filter(|&at| is_special(text[at])) {
            let numbered = |code: u32| Cow::from(format!("&#x{code:X};"));
            let (reference, length) = match text[at..] {
                [b'&', ..] => ("&amp;".into(), 1),
                [b'<', ..] => ("&lt;".into(), 1),
                [b'>', ..] => ("&gt;".into(), 1),
                [b'"', ..] => ("&quot;".into(), 1),
                [b'\t', ..] => ("&#x9;".into(), 1),
                [b'\n', ..] => ("&#xA;".into(), 1),
                [b'\r', ..] => ("&#xD;".into(), 1),
                [0x7F, ..] => (numbered(0x7F), 1),
                [0xC2, code @ 0x80..=0x9F, ..] => (numbered(code.into()), 2),
                [0xE2, 0x80, 0xA8, ..] => (numbered(0x2028), 3),
                _ => {
                    self.forbidden = self.forbidden.or(forbidden(&text[at..]));
                    continue;
                }
            };
            self.out.extend_from_slice(&text[std::mem::replace(&mut done, at + length)..at]);
            self.out.extend_from_slice(reference.as_bytes());
        }
        self.out.extend_from_slice(&text[done..]);
    }

    /// Looks through text that is written as it is, since no reference can stand there.
    fn inspect(&mut self, text: &[u8]) {
        self.forbidden = self.forbidden.or_else(|| (0..text.len()).find_map(|at| forbidden(&text[at..])));
    }
}
