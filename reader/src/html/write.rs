//! Writes a page's tree as well-formed XML, with its elements in no namespace.

use html5ever::{Attribute, QualName};

use super::dom::{Data, Dom, Excess};
use crate::limit::Limit;
use crate::limits::Limits;
use crate::syntax::{is_char, is_name_start, token_end};

const XLINK: [&str; 7] = ["actuate", "arcrole", "href", "role", "show", "title", "type"];

struct Writer<'a> {
    out: String,
    limits: &'a Limits,
    line: u64,
    /// The line of each character that XML cannot hold.
    replaced: Vec<u64>,
}

pub(super) fn xml(dom: &Dom, limits: &Limits, warn: &mut dyn FnMut(String)) -> Result<String, Excess> {
    let mut writer = Writer { out: String::new(), limits, line: 1, replaced: Vec::new() };
    let (mut next, mut open) = (dom.nodes[0].first, Vec::new());
    loop {
        let Some(node) = next.map(|node| &dom.nodes[node]) else {
            let Some((name, after)) = open.pop() else { break };
            writer.out.push_str("</");
            writer.name(name)?;
            writer.out.push('>');
            next = after;
            continue;
        };
        (writer.line, next) = (node.line, node.next);
        match &node.data {
            Data::Element(name, attributes) => {
                open.push((&**name, std::mem::replace(&mut next, node.first)));
                writer.within(Limit::Depth, open.len())?;
                writer.start_tag(name, attributes)?;
            }
            Data::Text(text) => writer.text(text, false),
            Data::Comment(text) => writer.comment(text),
            Data::Document => {}
        }
    }
    let repairs = [
        ("replaced a character that XML cannot hold", &writer.replaced),
        ("dropped a repeated attribute, as a browser does", &dom.repeats),
    ];
    for (what, lines) in repairs {
        match lines[..] {
            [] => {}
            [line] => warn(format!("{what} (once, near line {line})")),
            [line, ..] => warn(format!("{what} ({} times, first near line {line})", lines.len())),
        }
    }
    Ok(writer.out)
}

impl Writer<'_> {
    fn within(&self, limit: Limit, value: usize) -> Result<(), Excess> {
        if value as u64 <= self.limits.get(limit) {
            return Ok(());
        }
        Err(Excess { problem: self.limits.exceeded(limit), line: self.line })
    }

    fn start_tag(&mut self, name: &QualName, attributes: &[Attribute]) -> Result<(), Excess> {
        self.out.push('<');
        self.name(name)?;
        let mut has_xlink = false;
        for Attribute { name, value } in attributes {
            self.out.push(' ');
            let written = match name.prefix.as_deref() {
                Some(prefix) if !prefix.is_empty() => format!("{prefix}:{}", &*name.local).into(),
                _ => std::borrow::Cow::Borrowed(&*name.local),
            };
            let is_xlink = written.strip_prefix("xlink:").is_some_and(|local| XLINK.contains(&local));
            has_xlink |= is_xlink;
            if is_xlink || written == "xml:lang" {
                self.out.push_str(&written)
            } else {
                self.escaped_name(&written)?
            }
            self.out.push_str("=\"");
            self.text(value, true);
            self.out.push('"');
        }
        if has_xlink {
            self.out.push_str(" xmlns:xlink=\"http://www.w3.org/1999/xlink\"");
        }
        self.out.push('>');
        self.within(Limit::Attributes, attributes.len() + usize::from(has_xlink))
    }

    fn name(&mut self, name: &QualName) -> Result<(), Excess> {
        self.escaped_name(&name.local)
    }

    /// Writes `_x003A_` for a colon, and so for each character that may not stand where it does. Different names stay
    /// different, because a `_x` of the name's own is escaped too if a hexadecimal digit follows.
    fn escaped_name(&mut self, name: &str) -> Result<(), Excess> {
        let start = self.out.len();
        for (at, c) in name.char_indices() {
            let is_fit = match c {
                ':' => false,
                '_' => !matches!(name.as_bytes()[at + 1..], [b'x', b'0'..=b'9' | b'A'..=b'F', ..]),
                _ if at == 0 => is_name_start(c) && name != "xmlns",
                _ => token_end(&name[at..at + c.len_utf8()], 0) > 0,
            };
            if is_fit { self.out.push(c) } else { self.out.push_str(&format!("_x{:04X}_", u32::from(c))) }
        }
        self.within(Limit::NameLength, self.out.len() - start)
    }

    fn text(&mut self, text: &str, in_attribute: bool) {
        for c in text.chars() {
            match c {
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '&' => self.out.push_str("&amp;"),
                '\r' => self.out.push_str("&#13;"),
                '"' if in_attribute => self.out.push_str("&quot;"),
                '\n' if in_attribute => self.out.push_str("&#10;"),
                '\t' if in_attribute => self.out.push_str("&#9;"),
                _ => self.character(c),
            }
        }
    }

    /// XML allows no two hyphens together in a comment, nor one at its end, so a space follows those.
    fn comment(&mut self, text: &str) {
        self.out.push_str("<!--");
        for (at, c) in text.char_indices() {
            self.character(c);
            if c == '-' && matches!(text.as_bytes().get(at + 1), None | Some(b'-')) {
                self.out.push(' ');
            }
        }
        self.out.push_str("-->");
    }

    fn character(&mut self, c: char) {
        if is_char(c) {
            return self.out.push(c);
        }
        self.replaced.push(self.line);
        self.out.push(if c == '\u{C}' { ' ' } else { char::REPLACEMENT_CHARACTER });
    }
}
