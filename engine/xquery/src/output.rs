//! Items as text, as values, and as XML.

use std::borrow::Cow;

use twigdex_base::value::{RESULT_EXPONENT_FROM, Value, spell_float};
use twigdex_base::{ItemContent, Result};
use twigdex_syntax::Dialect;

use super::atom::Atom;
use super::serialize::Writer;
use super::text::append;
use super::{Evaluator, Item, Sequence};

impl Evaluator<'_> {
    /// The string value of an item of the result.
    pub fn string_of<'a>(&'a self, item: &'a Item) -> Result<Cow<'a, str>> {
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
    pub fn value_of(&self, item: &Item) -> Result<Value> {
        match item {
            Item::Atom(Atom::Double(0.0)) if self.dialect == Dialect::XPath1 => Ok(Value::Double(0.0)),
            Item::Atom(atom) => Ok(atom.value().into_cell()),
            Item::Node(_) => Ok(Value::Text(self.text_of(item)?.into_owned())),
        }
    }

    /// Appends a node as XML, with the namespaces in scope, or a value as its text.
    pub fn serialize(&self, item: &Item, out: &mut String) -> Result<()> {
        let Item::Node(node) = item else {
            out.push_str(&self.string_of(item)?);
            return Ok(());
        };
        super::serialize::serialize(self.trees, node, out)
    }

    /// The same, into a part of a result.
    #[inline]
    pub(super) fn write_item(&self, item: &Item, out: &mut Writer) -> Result<()> {
        self.environment.progress.check()?;
        match item {
            Item::Node(node) => out.top(self.trees, node),
            Item::Atom(_) => self.string_of(item).map(|text| out.raw(text.as_bytes())),
        }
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

/// An item of a result, as a sink sees it.
pub struct ResultItem<'a> {
    pub item: &'a Item,
    pub evaluator: &'a Evaluator<'a>,
}

impl ItemContent for ResultItem<'_> {
    fn text(&self) -> Result<Cow<'_, str>> {
        self.evaluator.string_of(self.item)
    }

    fn value(&self) -> Result<Value> {
        self.evaluator.value_of(self.item)
    }

    fn write_xml(&self, out: &mut String) -> Result<()> {
        self.evaluator.serialize(self.item, out)
    }

    fn node(&self) -> Option<twigdex_store::Node> {
        self.item.as_input()
    }
}

impl std::fmt::Debug for ResultItem<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.item.fmt(f)
    }
}
