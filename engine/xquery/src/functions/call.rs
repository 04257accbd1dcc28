//! One call of a built-in function, and the conversion of its arguments.

use std::sync::Arc;

use twigdex_base::value::{Decimal, Rounding};
use twigdex_base::{Error, Result};
use twigdex_syntax::{AtomicType, Dialect, Expr, Function};

use super::rounding::round_double;
use crate::atom::Atom;
use crate::errors::{fail, quoted};
use crate::evaluator::{Focus, Want, at_most_one};
use crate::node::NodeRef;
use crate::{Evaluator, Item, Sequence};

const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// One call. Each argument is evaluated and converted when the function asks for it, which it does once.
pub(super) struct Call<'a, 'e> {
    pub(super) evaluator: &'a mut Evaluator<'e>,
    pub(super) function: Function,
    pub(super) arguments: &'a [Expr],
    pub(super) focus: &'a Focus<'a>,
}

impl Call<'_, '_> {
    pub(super) fn has(&self, at: usize) -> bool {
        at < self.arguments.len()
    }

    pub(super) fn is_xpath1(&self) -> bool {
        self.evaluator.dialect == Dialect::XPath1
    }

    pub(super) fn blame(&self, at: usize, error: Error) -> Error {
        match self.arguments.get(at) {
            Some(argument) => error.at(argument.span),
            None => error,
        }
    }

    pub(super) fn wrong<T>(&self, at: usize, needed: &str, found: &str) -> Result<T> {
        let message = format!("{}() needs {needed} here, not {found}", self.function.name());
        Err(self.blame(at, Error::dynamic("XPTY0004", message)))
    }

    /// An argument that is left out stands for the context item.
    pub(super) fn wanting(&mut self, at: usize, want: Want) -> Result<Sequence> {
        match self.arguments.get(at) {
            Some(argument) => self.evaluator.eval_wanting(argument, self.focus, want),
            None => self.evaluator.context(self.focus),
        }
    }

    pub(super) fn sequence(&mut self, at: usize) -> Result<Sequence> {
        self.wanting(at, Want::All)
    }

    /// Any sequence; but XPath 1.0 takes only nodes.
    pub(super) fn node_set(&mut self, at: usize) -> Result<Sequence> {
        let value = self.sequence(at)?;
        match value.get(0) {
            Some(Item::Atom(atom)) if self.is_xpath1() => self.wrong(at, "nodes", &atom.describe()),
            _ => Ok(value),
        }
    }

    /// At most one item; XPath 1.0 takes the first of several.
    pub(super) fn item(&mut self, at: usize) -> Result<Option<Item>> {
        if self.is_xpath1() {
            return Ok(self.wanting(at, Want::First)?.into_first());
        }
        at_most_one(self.sequence(at)?).map_err(|error| self.blame(at, error))
    }

    pub(super) fn node(&mut self, at: usize) -> Result<Option<NodeRef>> {
        match self.item(at)? {
            None => Ok(None),
            Some(Item::Node(node)) => Ok(Some(node)),
            Some(Item::Atom(atom)) => self.wrong(at, "a node", &atom.describe()),
        }
    }

    pub(super) fn required_node(&mut self, at: usize) -> Result<NodeRef> {
        self.node(at)?.map_or_else(|| self.wrong(at, "a node", "the empty sequence"), Ok)
    }

    /// An argument of the type `kind?`.
    pub(super) fn atom(&mut self, at: usize, kind: AtomicType) -> Result<Option<Atom>> {
        let item = self.item(at)?;
        if self.is_xpath1() && matches!(kind, AtomicType::Double | AtomicType::Numeric) {
            return Ok(Some(Atom::Double(self.evaluator.xpath1_to_number(&item.into())?)));
        }
        item.map_or(Ok(None), |item| self.evaluator.convert_item(item, kind).map_err(|error| self.blame(at, error)))
    }

    pub(super) fn required_atom(&mut self, at: usize, kind: AtomicType) -> Result<Atom> {
        let needed = crate::atom::type_name(kind);
        self.atom(at, kind)?.map_or_else(|| self.wrong(at, &format!("an {needed}"), "the empty sequence"), Ok)
    }

    /// What `string()` makes of an argument of any type.
    pub(super) fn any_text(&mut self, at: usize) -> Result<Arc<str>> {
        Ok(match self.item(at)? {
            None => Arc::default(),
            Some(Item::Atom(Atom::String(text) | Atom::Untyped(text))) => text,
            Some(item) => self.evaluator.text_of(&item)?.into(),
        })
    }

    /// An `xs:string?`.
    pub(super) fn optional_text(&mut self, at: usize) -> Result<Option<Arc<str>>> {
        if self.is_xpath1() || !self.has(at) {
            return self.any_text(at).map(Some);
        }
        Ok(self.atom(at, AtomicType::String)?.and_then(|atom| atom.as_text().cloned()))
    }

    /// An `xs:string?` where nothing counts as the empty string.
    pub(super) fn text(&mut self, at: usize) -> Result<Arc<str>> {
        Ok(self.optional_text(at)?.unwrap_or_default())
    }

    pub(super) fn required_text(&mut self, at: usize) -> Result<Arc<str>> {
        self.optional_text(at)?.map_or_else(|| self.wrong(at, "a string", "the empty sequence"), Ok)
    }

    fn double(&mut self, at: usize) -> Result<f64> {
        Ok(self.required_atom(at, AtomicType::Double)?.as_double().unwrap_or(f64::NAN))
    }

    /// An `xs:integer`, clamped far beyond any position or precision.
    pub(super) fn integer(&mut self, at: usize) -> Result<i64> {
        let atom = self.required_atom(at, AtomicType::Integer)?;
        let bound = Decimal::from(i64::MAX);
        let number = atom.as_decimal().unwrap_or_default().into_owned().clamp(bound.neg(), bound);
        Ok(number.to_i128().unwrap_or_default() as i64)
    }

    /// Checks the collation argument, if there is one.
    pub(super) fn collation(&mut self, at: usize) -> Result<()> {
        if !self.has(at) {
            return Ok(());
        }
        match &*self.required_text(at)? {
            CODEPOINT_COLLATION => Ok(()),
            other => fail(
                "FOCH0002",
                format!("the collation {} is not supported; text compares by code point", quoted(other)),
            ),
        }
    }

    /// The places, counted from 0, that the start and length of `substring` and `subsequence` select.
    pub(super) fn places(&mut self) -> Result<std::ops::Range<usize>> {
        let start = round_double(self.double(1)?, Rounding::HalfUp);
        let end = match self.has(2) {
            true => start + round_double(self.double(2)?, Rounding::HalfUp),
            false => f64::INFINITY,
        };
        Ok(if start < end { (start - 1.0) as usize..(end - 1.0) as usize } else { 0..0 })
    }
}

pub(super) fn text_result(text: impl Into<Arc<str>>) -> Result<Sequence> {
    Ok(Atom::string(text).into())
}
