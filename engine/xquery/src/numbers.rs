//! Text where a number is needed: each dialect's rule, with its warnings and errors.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hash, Hasher};

use twigdex_base::Result;
use twigdex_base::value::{Decimal, trim};
use twigdex_labeling::Axis;
use twigdex_syntax::{Dialect, xpath1_number};

use super::atom::Atom;
use super::cast::parse_float;
use super::errors::{fail, quoted};
use super::evaluator::is_untyped;
use super::node::NodeRef;
use super::{Evaluator, Item, Sequence};

/// How many steps of a path, from its end, tell it from others in warnings.
const PATH_STEPS: usize = 32;

/// A remedy for text such as `1,5` or `1,234.50`.
fn comma_hint(text: &str) -> &'static str {
    match (text.rfind(','), text.rfind('.')) {
        _ if Decimal::parse(&text.replace([',', '.'], "")).is_none() => "",
        (Some(comma), point) if point.is_none_or(|point| point < comma) && text.matches(',').count() == 1 => {
            "; if that is a decimal comma, write translate(x, ',.', '.')"
        }
        (Some(_), _) => "; to drop the commas, write translate(x, ',', '')",
        _ => "",
    }
}

impl Evaluator<'_> {
    pub(super) fn reject_number(&self, node: Option<&NodeRef>, text: &str) -> Result<()> {
        if self.environment.skip_bad_numbers && !self.is_tentative {
            self.environment.notes.skipped_numbers(1);
            return Ok(());
        }
        let (fault, hint) = (self.no_number(node, text)?, comma_hint(trim(text)));
        fail("FORG0001", format!("{fault}{hint}; --on-bad-number skip leaves such values out"))
    }

    pub(super) fn no_number(&self, node: Option<&NodeRef>, text: &str) -> Result<String> {
        let place = node.map(|node| self.trees.place(node)).transpose()?.map_or(String::new(), |place| place + ": ");
        Ok(format!("{place}{} is not a number", quoted(trim(text))))
    }

    /// Warns, once for each path, that a comparison took text as NaN.
    pub(super) fn warn_of_nan(&self, node: Option<&NodeRef>, text: &str) -> Result<()> {
        if self.is_tentative {
            return fail("FORG0001", self.no_number(None, text)?);
        }
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        let mut steps = 0;
        if let Some(node) = node {
            self.trees.walk(node, Axis::AncestorOrSelf, &mut |above| {
                let view = self.trees.view(&above);
                (view.kind(), view.name().local).hash(&mut hasher);
                steps += 1;
                Ok(steps < PATH_STEPS)
            })?;
        }
        let path = hasher.finish();
        if self.warned.borrow_mut().insert(path) {
            let (fault, hint) = (self.no_number(node, text)?, comma_hint(trim(text)));
            let message = || format!("{fault}, so it and others like it compare as NaN does{hint}");
            self.environment.notes.warn(&format!("nan {path:x}"), message);
        }
        Ok(())
    }

    /// Untyped text where XQuery casts it to a double. `None` means that it is missing.
    pub(super) fn text_as_double(&self, node: Option<&NodeRef>, text: &str) -> Result<Option<f64>> {
        if self.dialect == Dialect::XPath1 {
            return Ok(Some(xpath1_number(text)));
        }
        match (parse_float(trim(text)), self.dialect) {
            (Some(number), _) => Ok(Some(number)),
            (None, Dialect::Default) if trim(text).is_empty() => Ok(None),
            (None, _) => self.reject_number(node, text).map(|()| None),
        }
    }

    /// Text where `group` and `rows` need an exact number. `None` means that it is missing.
    pub(super) fn text_as_decimal(&self, node: Option<&NodeRef>, text: &str) -> Result<Option<Decimal>> {
        match (Decimal::parse(trim(text)), trim(text)) {
            (Some(number), _) => Ok(Some(number)),
            (None, "") => Ok(None),
            (None, _) => self.reject_number(node, text).map(|()| None),
        }
    }

    /// Atomizes an operand of arithmetic or of a numeric function, and makes a double of what is untyped.
    pub fn numeric_operand(&self, item: Item) -> Result<Option<Atom>> {
        let number = match &item {
            Item::Atom(Atom::Untyped(text)) => self.text_as_double(None, text)?,
            Item::Node(node) if is_untyped(self.trees.view(node).kind()) || self.dialect == Dialect::XPath1 => {
                self.text_as_double(Some(node), &self.trees.view(node).text()?)?
            }
            _ => return self.atomize(item).map(Some),
        };
        Ok(number.map(Atom::Double))
    }

    /// XPath 1.0's `number()`.
    pub(super) fn xpath1_to_number(&self, value: &Sequence) -> Result<f64> {
        Ok(match value.get(0) {
            None => f64::NAN,
            Some(Item::Atom(Atom::Boolean(boolean))) => f64::from(u8::from(boolean)),
            Some(Item::Atom(atom)) => atom.as_double().unwrap_or_else(|| xpath1_number(&atom.text())),
            Some(Item::Node(node)) => xpath1_number(&self.trees.view(&node).text()?),
        })
    }

    /// What `string()` gives for one item.
    pub(super) fn text_of<'a>(&'a self, item: &'a Item) -> Result<Cow<'a, str>> {
        match item {
            Item::Node(node) => self.trees.view(node).text(),
            Item::Atom(atom) if self.dialect == Dialect::XPath1 => Ok(atom.xpath1_text()),
            Item::Atom(atom) => Ok(atom.text()),
        }
    }
}
