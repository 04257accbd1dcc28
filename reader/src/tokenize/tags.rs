//! Start and end tags for the careful tokenizer: names, attributes, and what the DTD adds to them.

use super::careful::{Run, Tokenizer};
use super::tape::{Close, Open};
use crate::error::{Fault, Problem, brief};
use crate::event::{Event, EventKind, MAX_NAMES, NameId, flag};
use crate::limit::Limit;
use crate::names::Role;
use crate::repair::Repair;
use crate::syntax::{self, Construct, Stop};

pub(crate) fn mismatch(open: &str, found: &str) -> Problem {
    let (open, found) = (brief(open), brief(found));
    Problem::malformed(
        format!("the end tag </{found}> does not match the open element <{open}>"),
        format!("close <{open}> first, or correct the name"),
    )
}

/// The kind of event that an attribute gives, with the role and text of that event's name.
fn classify(name: &str) -> (EventKind, Role, &str) {
    match name.strip_prefix("xmlns") {
        Some("") => (EventKind::Namespace, Role::Prefix, ""),
        Some(rest) if rest.starts_with(':') && syntax::is_qualified_name(name) => {
            (EventKind::Namespace, Role::Prefix, &rest[1..])
        }
        _ => (EventKind::Attribute, Role::Attribute, name),
    }
}

impl<'a> Tokenizer<'a> {
    /// The stop for a tag that does not go on at `at` as it must.
    fn expected(&self, at: usize, what: &str, remedy: &str) -> Stop {
        match self.text[at..].chars().next() {
            None => Stop::Inside(Construct::Tag),
            Some(found) => Problem::malformed(format!("expected {what}, found {found:?}"), remedy).at(at).into(),
        }
    }

    /// Reads a name, which cannot be the last thing in a tag.
    fn name(&self, at: usize, what: &str, remedy: &str) -> Result<&'a str, Stop> {
        let end = syntax::name_end(self.text, at);
        if (end - at) as u64 > self.context.limits.get(Limit::NameLength) {
            return Err(self.context.limits.exceeded(Limit::NameLength).at(at).into());
        }
        if end == at || end == self.text.len() {
            Err(self.expected(end, what, remedy))
        } else {
            Ok(&self.text[at..end])
        }
    }

    pub fn intern(&mut self, name: &str, role: Role, at: usize) -> Result<NameId, Box<Fault>> {
        let names = &mut self.tape.names;
        if let Some(id) = names.find(name, role) {
            return Ok(id);
        }
        if names.len() >= MAX_NAMES / 2 {
            return Err(Problem::malformed("one chunk has too many distinct names", "use smaller chunks").at(at));
        }
        let prefixed = matches!(role, Role::Element | Role::Attribute) && syntax::is_qualified_name(name);
        let id = names.insert(name, role, name.find(':').filter(|_| prefixed).map_or(0, |colon| colon + 1));
        let entry = &mut names.entries[id.index()];
        match role {
            Role::Prefix => self.tape.declares_namespaces = true,
            Role::Attribute if name == "xml:id" => entry.flags = flag::ID | flag::DECODE,
            Role::Element => {
                if let Some(list) = self.context.dtd.list_of(name) {
                    (entry.flags, entry.list) = (flag::DECLARED, list);
                }
            }
            _ => {}
        }
        Ok(id)
    }

    /// The `meta` of the event for a name written at `at`. The fast path learns it, unless each use needs a repair.
    fn written_name(&mut self, name: &str, is_element: bool, at: usize) -> Result<u32, Box<Fault>> {
        let (kind, role, text) = if is_element { (EventKind::Start, Role::Element, name) } else { classify(name) };
        let id = self.intern(text, role, at)?;
        let meta = Event::meta(kind, id) | self.tape.names.entries[id.index()].flags;
        if !syntax::is_qualified_name(name) {
            self.expander.repair(Repair::OddName, at, || {
                let message = format!("the name `{}` has a colon that does not follow a prefix", brief(name));
                Problem::malformed(message, "--lenient keeps it as written")
            })?;
        } else if self.origin == 0 {
            self.cache.insert(self.text.as_bytes(), at..at + name.len(), is_element, meta);
        }
        Ok(meta)
    }

    pub fn start_tag(&mut self, run: Run, open: usize) -> Result<usize, Stop> {
        let name = self.name(open + 1, "a name after `<`", "write `&lt;` if it is text")?;
        let meta = self.written_name(name, true, open + 1)?;
        let event = self.tape.events.len();
        self.tape.events.push(Event::new(meta | run.flags | self.origin, run.range));
        let mut at = open + 1 + name.len();
        let (end, empty) = loop {
            let next = syntax::skip_space(self.text, at);
            match self.text.as_bytes()[next..] {
                [b'>', ..] => break (next + 1, false),
                [b'/', b'>', ..] => break (next + 2, true),
                [b'/', ..] => return Err(self.expected(next + 1, "`>` after `/`", "close the tag with `/>`")),
                _ if next == at => return Err(self.expected(at, "white space, `>` or `/>`", "correct the tag")),
                _ => at = self.attribute(event, next)?,
            }
        };
        if meta & flag::DECLARED != 0 {
            self.apply_declarations(event, open)?;
        }
        self.tape.deepest = self.tape.deepest.max(self.stack.len() + 1);
        if empty {
            self.tape.events[event].link = self.tape.events.len() as u32;
            self.tape.events.push(Event::new(EventKind::End as u32 | self.origin, end..end));
        } else {
            self.stack.push(Open { event: event as u32, name: open as u32 + 1, len: name.len() as u32 });
        }
        Ok(end)
    }

    fn attribute(&mut self, start: usize, at: usize) -> Result<usize, Stop> {
        let name = self.name(at, "an attribute, `>` or `/>`", "correct the tag, or close it")?;
        if (self.tape.events.len() - start) as u64 > self.context.limits.get(Limit::Attributes) {
            return Err(self.context.limits.exceeded(Limit::Attributes).at(at).into());
        }
        let mut meta = self.written_name(name, false, at)? | self.origin;
        if !self.mark_seen(Event::new(meta, 0..0).name(), start) {
            let message = format!("the attribute `{}` appears twice on one element", brief(name));
            return Err(Problem::malformed(message, "remove one of them").at(at).into());
        }
        let (bytes, remedy) = (self.text.as_bytes(), "write attributes as name=\"value\"");
        let equals = syntax::skip_space(self.text, at + name.len());
        if bytes.get(equals) != Some(&b'=') {
            return Err(self.expected(equals, "`=` after the attribute's name", remedy));
        }
        let open = syntax::skip_space(self.text, equals + 1);
        let Some(&quote @ (b'"' | b'\'')) = bytes.get(open) else {
            return Err(self.expected(open, "a quoted value", remedy));
        };
        let close = open + 1 + memchr::memchr2(quote, b'<', &bytes[open + 1..]).ok_or(Stop::Inside(Construct::Tag))?;
        if bytes[open + 1..=close].iter().any(|&byte| matches!(byte, b'&' | b'<' | ..b' ')) {
            self.expander.check_value(&self.text[..=close], open + 1)?;
            meta |= flag::DECODE;
        }
        self.tape.events.push(Event::new(meta, open + 1..close));
        Ok(close + 1)
    }

    /// Notes that the tag at event `start` has this attribute, and tells whether that is news.
    fn mark_seen(&mut self, name: NameId, start: usize) -> bool {
        let mark = start as u32 + 1;
        std::mem::replace(&mut self.tape.names.entries[name.index()].seen, mark) != mark
    }

    /// Gives the attributes of the last tag, at event `start` and offset `at`, their types, and adds the defaults.
    pub fn apply_declarations(&mut self, start: usize, at: usize) -> Result<(), Box<Fault>> {
        let dtd = &self.context.dtd;
        let list = dtd.list(self.tape.names.entries[self.tape.events[start].name().index()].list);
        for index in start + 1..self.tape.events.len() {
            let event = self.tape.events[index];
            self.mark_seen(event.name(), start);
            if !event.has(flag::TYPE) {
                let flags = match (event.kind(), self.tape.names.get(event.name()).qualified()) {
                    (EventKind::Attribute, name) => list.type_of(name),
                    (_, "") => list.type_of("xmlns").min(flag::TOKENS),
                    (_, prefix) => list.type_of(&format!("xmlns:{prefix}")).min(flag::TOKENS),
                };
                let spaced = flags != 0 && self.text.as_bytes()[event.range()].contains(&b' ');
                self.tape.events[index].meta |= flags | if spaced { flag::DECODE } else { 0 };
            }
        }
        for default in &list.defaults {
            let (kind, role, text) = classify(&default.name);
            let id = self.intern(text, role, at)?;
            if self.mark_seen(id, start) {
                // Real DTDs give short tags long defaults, so these weigh less than entities do.
                self.expander.charge(4 + default.value.len() / 16, at)?;
                let flags = if text == "xml:id" { flag::ID } else { default.flags };
                self.tape.events.push(Event::new(Event::meta(kind, id) | flags | flag::IN_DTD, default.value.clone()));
            }
        }
        Ok(())
    }

    pub fn end_tag(&mut self, run: Run, open: usize) -> Result<usize, Stop> {
        let name = self.name(open + 2, "a name after `</`", "write the end tag as </name>")?;
        let close = syntax::skip_space(self.text, open + 2 + name.len());
        if self.text.as_bytes().get(close) != Some(&b'>') {
            return Err(self.expected(close, "`>`", "write the end tag as </name>"));
        }
        let event = self.tape.events.len();
        if let Some(top) = self.stack[self.floor..].last() {
            let expected = &self.text[top.name as usize..][..top.len as usize];
            if expected != name {
                return Err(mismatch(expected, name).at(open).into());
            }
            self.tape.events[top.event as usize].link = event as u32;
            self.stack.pop();
        } else if self.origin == 0 {
            self.tape.closes.push(Close { event, name: open + 2..open + 2 + name.len() });
        } else {
            let message = format!("an entity closes <{}>, which it did not open", brief(name));
            return Err(Problem::malformed(message, "put both tags in the same entity").at(open).into());
        }
        self.tape.events.push(Event::new(EventKind::End as u32 | run.flags | self.origin, run.range));
        Ok(close + 1)
    }
}
