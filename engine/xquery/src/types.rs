//! Sequence types: matching them, and converting the arguments of functions to them.

use twigdex_base::value::trim;
use twigdex_base::{Error, Result};
use twigdex_syntax::{AtomicType, Body, Dialect, Expr, ItemType, Occurrence, SequenceType};

use super::atom::{Atom, type_name};
use super::axes::all;
use super::cast::{cast_atom, from_text};
use super::errors::fail;
use super::evaluator::Focus;
use super::{Evaluator, Item, Sequence};

fn is_a(atom: &Atom, kind: AtomicType) -> bool {
    match kind {
        AtomicType::AnyAtomic => true,
        AtomicType::Numeric => atom.is_number(),
        AtomicType::Decimal => matches!(atom, Atom::Integer(_) | Atom::Decimal(_)),
        _ => atom.kind() == kind,
    }
}

fn mismatch<T>(code: &str, value: &Sequence, expected: &SequenceType) -> Result<T> {
    let expected = match expected {
        SequenceType::Empty => "empty-sequence()".to_owned(),
        SequenceType::Of(item, occurrence) => {
            let mark = match occurrence {
                Occurrence::One => "",
                Occurrence::Optional => "?",
                Occurrence::Any => "*",
                Occurrence::AtLeastOne => "+",
            };
            match item {
                ItemType::Item => format!("item(){mark}"),
                ItemType::Node(test) => format!("the node test {test}{mark}"),
                ItemType::Atomic(kind) => format!("{}{mark}", type_name(*kind)),
            }
        }
    };
    let found = match (value.get(0), value.len()) {
        (None, _) => "the empty sequence".to_owned(),
        (Some(item), 1) => item.describe(),
        (Some(item), count) => format!("a sequence of {count} items, the first {},", item.describe()),
    };
    fail(code, format!("{found} does not match {expected}"))
}

impl Evaluator<'_> {
    pub(super) fn matches(&self, value: &Sequence, kind: &SequenceType) -> Result<bool> {
        let SequenceType::Of(kind, occurrence) = kind else { return Ok(value.is_empty()) };
        let fits = match occurrence {
            Occurrence::One => value.len() == 1,
            Occurrence::Optional => value.len() <= 1,
            Occurrence::Any => true,
            Occurrence::AtLeastOne => !value.is_empty(),
        };
        if !fits || *kind == ItemType::Item {
            return Ok(fits);
        }
        all(value.iter().take(if value.is_range() { 1 } else { usize::MAX }), |item| match (item, kind) {
            (Item::Atom(atom), ItemType::Atomic(kind)) => Ok(is_a(&atom, *kind)),
            (Item::Node(node), ItemType::Node(test)) => self.trees.view(&node).passes(test),
            _ => Ok(false),
        })
    }

    /// Passes the value of a variable, if it has the declared type.
    pub(super) fn check(&self, value: Sequence, declared: Option<&SequenceType>) -> Result<Sequence> {
        match declared {
            Some(kind) if !self.matches(&value, kind)? => mismatch("XPTY0004", &value, kind),
            _ => Ok(value),
        }
    }

    /// The function conversion rules: atomize, cast what is untyped, promote, check.
    pub(super) fn convert(&self, value: Sequence, declared: Option<&SequenceType>) -> Result<Sequence> {
        match declared {
            Some(whole @ SequenceType::Of(ItemType::Atomic(kind), _)) if !self.matches(&value, whole)? => {
                value.check_size()?;
                let atoms = value.into_iter().filter_map(|item| self.convert_item(item, *kind).transpose());
                self.check(atoms.collect::<Result<_>>()?, declared)
            }
            Some(SequenceType::Of(ItemType::Atomic(_), _)) => Ok(value),
            _ => self.check(value, declared),
        }
    }

    /// The same for one item. `None` stands for a number that is missing.
    pub(super) fn convert_item(&self, item: Item, kind: AtomicType) -> Result<Option<Atom>> {
        use AtomicType as To;
        let atom = match kind {
            To::Double | To::Numeric => self.numeric_operand(item.clone())?,
            _ => Some(self.atomize(item.clone())?),
        };
        let Some(atom) = atom else { return Ok(None) };
        Ok(Some(match (&atom, kind) {
            _ if is_a(&atom, kind) => atom,
            (Atom::Untyped(text) | Atom::AnyUri(text), To::String) => Atom::String(text.clone()),
            // A key or an aggregate of dates serves as its text does.
            (_, To::String) if atom.is_temporal() && !matches!(self.environment.module.body, Body::Expr(_)) => {
                Atom::string(atom.text())
            }
            (Atom::Untyped(text), To::Integer | To::Decimal | To::Float)
                if self.dialect == Dialect::Default && trim(text).is_empty() =>
            {
                return Ok(None);
            }
            (Atom::Untyped(_), To::QName) => return fail("XPTY0117", "untyped text is no name; use fn:QName"),
            (Atom::Untyped(text), _) => from_text(text, kind, &Vec::new()).map_err(|error| self.blame(error, &item))?,
            (Atom::Integer(_) | Atom::Decimal(_), To::Float | To::Double) | (Atom::Float(_), To::Double) => {
                cast_atom(atom, kind, &Vec::new())?
            }
            _ => return fail("XPTY0004", format!("an {} is needed here, not {}", type_name(kind), atom.describe())),
        }))
    }

    /// Adds the place of the node whose value is at fault.
    pub(super) fn blame(&self, error: Error, item: &Item) -> Error {
        match item.as_node().map(|node| self.trees.place(node)) {
            Some(Ok(place)) => error.with_place(&place),
            _ => error,
        }
    }

    pub(super) fn instance_of(&mut self, operand: &Expr, kind: &SequenceType, focus: &Focus<'_>) -> Result<Sequence> {
        let value = self.eval(operand, focus)?;
        self.matches(&value, kind).map(Sequence::from)
    }

    pub(super) fn treat(&mut self, operand: &Expr, kind: &SequenceType, focus: &Focus<'_>) -> Result<Sequence> {
        let value = self.eval(operand, focus)?;
        if self.matches(&value, kind)? { Ok(value) } else { mismatch("XPDY0050", &value, kind) }
    }
}
