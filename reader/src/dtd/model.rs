//! What a DTD gives a reader that does not validate: entities, attribute types and attribute defaults.

use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashMap;

use crate::error::{ErrorKind, Problem, brief};
use crate::event::Event;
use crate::mode::Mode;

/// How an entity is expanded.
#[derive(Debug)]
pub(crate) enum Form {
    /// Characters only, and no longer than a reference to them, so free of charge.
    Short,
    /// Characters only; decoded on demand.
    Plain,
    /// Has markup or references, or is empty; tokenised where it is used.
    Rich,
    /// Like `Rich`, but read from a file, and so not allowed in an attribute value.
    External,
    /// A reference to it is this fault.
    Refused(Box<Problem>),
}

/// A general entity.
#[derive(Debug)]
pub(crate) struct Entity {
    pub text: Range<usize>,
    pub form: Form,
    /// What one use counts for against the limit: its bytes, and about those of the events that it makes.
    pub weight: usize,
}

/// What a reference by name stands for.
pub(crate) enum Meaning<'a> {
    Declared(&'a Entity),
    Html(&'static str),
    /// The reference itself, as text.
    Kept,
    /// Nothing. XML makes this a matter of validity alone once a DTD has external parts or parameter entities.
    Skipped,
    Undeclared,
}

#[derive(Debug)]
pub(crate) struct DefaultValue {
    pub name: Box<str>,
    /// Fully normalised.
    pub value: Range<usize>,
    pub flags: u32,
}

/// The attributes declared for one element.
#[derive(Debug, Default)]
pub(crate) struct AttributeList {
    /// The type of each, as event flags.
    pub(super) types: HashMap<Box<str>, u32>,
    pub(super) has_types: bool,
    pub defaults: Vec<DefaultValue>,
}

impl AttributeList {
    pub fn type_of(&self, name: &str) -> u32 {
        self.types.get(name).copied().unwrap_or(0)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Dtd {
    /// Every entity's text and every default value, end to end.
    pub text: String,
    pub(super) entities: HashMap<Box<str>, Entity>,
    pub(super) lists: Vec<AttributeList>,
    pub(super) list_numbers: HashMap<Box<str>, u32>,
    /// Says which part of the DTD was the first that could not be read, and why.
    pub unread: Option<String>,
    pub(super) mode: Mode,
    /// Whether a reference may stand for a control character.
    pub is_xml11: bool,
    /// Whether declarations may lie where a reader need not look.
    pub(super) open_ended: bool,
    /// Whether a file was not read, which may well declare what seems undeclared.
    pub(super) lacks_file: bool,
}

impl Dtd {
    pub fn meaning(&self, name: &str) -> Meaning<'_> {
        if let Some(entity) = self.entities.get(name) {
            return Meaning::Declared(entity);
        }
        let html = || html_entity(name).map(Meaning::Html);
        match self.mode {
            Mode::Lenient => html().unwrap_or(Meaning::Kept),
            Mode::Default if self.unread.is_some() => html().unwrap_or(Meaning::Undeclared),
            Mode::Strict if self.open_ended && !self.lacks_file => Meaning::Skipped,
            _ => Meaning::Undeclared,
        }
    }

    pub fn is_short(&self, name: &str) -> bool {
        self.entities.get(name).is_some_and(|entity| matches!(entity.form, Form::Short))
    }

    pub fn undeclared(&self, name: &str) -> Problem {
        let reason = self.unread.as_ref().map(|unread| format!(", and {unread}")).unwrap_or_default();
        let lenient = if html_entity(name).is_some() { "read it as in HTML" } else { "keep it as text" };
        Problem::new(ErrorKind::Entity, format!("the entity `&{};` is not declared{reason}", brief(name)))
            .remedy(format!("name the DTD that declares it with --dtd FILE, or let --lenient {lenient}"))
    }

    /// The number of an element's attribute list, if that changes anything.
    pub fn list_of(&self, element: &str) -> Option<u32> {
        let number = *self.list_numbers.get(element)?;
        (self.list(number).has_types || !self.list(number).defaults.is_empty()).then_some(number)
    }

    pub fn list(&self, number: u32) -> &AttributeList {
        &self.lists[number as usize]
    }

    pub(super) fn store(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    pub(super) fn add_entity(&mut self, name: &str, text: &str, form: Option<Form>) {
        let form = form.unwrap_or(match text.len() {
            0 => Form::Rich,
            _ if text.contains(['<', '&']) || text.contains("]]>") => Form::Rich,
            len if len <= name.len() + 2 => Form::Short,
            _ => Form::Plain,
        });
        let events = if text.contains('<') { text.matches(['<', '=']).count() } else { 0 };
        let weight = text.len() + events * size_of::<Event>();
        let text = self.store(text);
        self.entities.insert(name.into(), Entity { text, form, weight });
    }

    /// The first declaration of an attribute holds.
    pub(super) fn add_attribute(&mut self, element: &str, name: &str, flags: u32, default: Option<&str>) {
        let number = *self.list_numbers.entry(element.into()).or_insert_with(|| {
            self.lists.push(AttributeList::default());
            self.lists.len() as u32 - 1
        });
        if self.list(number).types.contains_key(name) {
            return;
        }
        let default = default.map(|value| DefaultValue { name: name.into(), value: self.store(value), flags });
        let list = &mut self.lists[number as usize];
        list.types.insert(name.into(), flags);
        list.has_types |= flags != 0;
        list.defaults.extend(default);
    }
}

fn html_entity(name: &str) -> Option<&'static str> {
    static NAMES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let named = |entry: &entities::Entity| Some((entry.entity[1..].strip_suffix(';')?, entry.characters));
        entities::ENTITIES.iter().filter_map(named).collect()
    });
    NAMES.get(name).copied()
}
