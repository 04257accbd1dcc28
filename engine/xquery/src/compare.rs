//! General, value, node and member comparisons.

use std::borrow::Cow;
use std::cmp::Ordering;

use twigdex_base::Result;
use twigdex_base::value::{Decimal, trim};
use twigdex_store::Node;
use twigdex_syntax::{AtomicType, CompareOp, CompareStyle, Dialect, Expr, xpath1_number};

use super::atom::{Atom, Promoted};
use super::axes::any;
use super::cast::{from_text, parse_float};
use super::errors::fail;
use super::evaluator::{Focus, is_untyped, truth};
use super::node::NodeRef;
use super::{Evaluator, Item, Sequence};

/// One item of an operand, atomized without copying its text.
enum Side<'a> {
    /// With the node that it came from, for messages.
    Untyped(Cow<'a, str>, Option<&'a NodeRef>),
    /// Untyped text that the caller has bound to a variable, and the number that it spells.
    Numeral(&'a str, &'a Atom),
    Typed(Cow<'a, Atom>),
}

/// How two values of ordered types compare, with untyped text as a string. `None` means that one is NaN.
pub(super) fn order(a: &Atom, b: &Atom) -> Result<Option<Ordering>> {
    match (try_order(a, b), a, b) {
        (Some(order), ..) => Ok(order),
        (None, Atom::QName(_), Atom::QName(_)) => fail("XPTY0004", "names have no order, only equality"),
        _ => fail("XPTY0004", format!("cannot compare {} with {}", a.describe(), b.describe())),
    }
}

/// As [`order`], with `None` for types that have no order between them.
pub(super) fn try_order(a: &Atom, b: &Atom) -> Option<Option<Ordering>> {
    if let Some((a, b)) = a.as_text().zip(b.as_text()) {
        return Some(Some(a.cmp(b)));
    }
    Some(match (a, b) {
        (Atom::Boolean(a), Atom::Boolean(b)) => Some(a.cmp(b)),
        (Atom::Date(a), Atom::Date(b)) | (Atom::DateTime(a), Atom::DateTime(b)) => Some(a.instant().cmp(b.instant())),
        (Atom::Duration(a), Atom::Duration(b)) => Some(a.seconds().cmp(b.seconds())),
        _ => match a.promote(b)? {
            Promoted::Integers(a, b) | Promoted::Decimals(a, b) => Some(a.cmp(b)),
            Promoted::Floats(a, b) => a.partial_cmp(&b),
            Promoted::Doubles(a, b) => a.partial_cmp(&b),
        },
    })
}

/// A value comparison.
fn holds(op: CompareOp, a: &Atom, b: &Atom) -> Result<bool> {
    match (a, b) {
        (Atom::QName(a), Atom::QName(b)) if is_equality(op) => {
            Ok((a.local == b.local && a.uri == b.uri) == (op == CompareOp::Eq))
        }
        _ => Ok(op.holds(order(a, b)?)),
    }
}

fn is_equality(op: CompareOp) -> bool {
    matches!(op, CompareOp::Eq | CompareOp::Ne)
}

/// Finite numbers by the decimals that they print as.
fn exact_order(a: &Atom, b: &Atom) -> Option<Ordering> {
    match a.as_decimal().zip(b.as_decimal()) {
        Some((a, b)) => Some(a.cmp(&b)),
        None => {
            let rank = |atom: &Atom| if atom.as_decimal().is_some() { Some(0.0) } else { atom.as_double() };
            rank(a).partial_cmp(&rank(b))
        }
    }
}

impl<'e> Evaluator<'e> {
    /// Compares one node of the input, whose untrimmed string value is `text`, with a constant.
    pub fn compare_text(
        &mut self,
        style: CompareStyle,
        op: CompareOp,
        node: Node,
        text: &str,
        constant: &Item,
    ) -> Result<bool> {
        let node = NodeRef::input(node);
        match constant {
            Item::Atom(Atom::Boolean(constant)) if self.dialect == Dialect::XPath1 => {
                Ok(op.holds(Some(true.cmp(constant))))
            }
            _ => self.sides(style, op, &self.node_side(style, &node, text.into()), &self.side(style, constant)?),
        }
    }

    pub(super) fn compare(
        &mut self,
        style: CompareStyle,
        op: CompareOp,
        a: &Expr,
        b: &Expr,
        focus: &Focus<'_>,
    ) -> Result<Sequence> {
        if matches!(style, CompareStyle::General | CompareStyle::Member) {
            let (mut a, mut b) = (self.eval(a, focus)?, self.eval(b, focus)?);
            if style == CompareStyle::Member {
                (a, b) = (self.without_nil(a)?, self.without_nil(b)?);
            }
            self.work += (a.len() as u64).saturating_mul(b.len() as u64).min(u32::MAX.into());
            return self.compare_sequences(style, op, a, b).map(Sequence::from);
        }
        let Some(a) = self.optional_item(a, focus)? else { return Ok(Sequence::EMPTY) };
        let Some(b) = self.optional_item(b, focus)? else { return Ok(Sequence::EMPTY) };
        match (style, &a, &b) {
            (CompareStyle::Value, ..) => {
                Ok(self.sides(style, op, &self.side(style, &a)?, &self.side(style, &b)?)?.into())
            }
            (_, Item::Node(a), Item::Node(b)) => Ok(op.holds(Some(a.cmp(b))).into()),
            (_, Item::Atom(atom), _) | (_, _, Item::Atom(atom)) => {
                fail("XPTY0004", format!("`is`, `<<` and `>>` compare nodes, not {}", atom.describe()))
            }
        }
    }

    /// Whether any pair of items passes.
    fn compare_sequences(&self, style: CompareStyle, op: CompareOp, a: Sequence, b: Sequence) -> Result<bool> {
        if self.dialect == Dialect::XPath1 {
            let is_boolean = |value: &Sequence| matches!(value.get(0), Some(Item::Atom(Atom::Boolean(_))));
            let is_nodes = |value: &Sequence| !matches!(value.get(0), Some(Item::Atom(_)));
            if is_boolean(&a) || is_boolean(&b) {
                return Ok(op.holds(match is_equality(op) || is_nodes(&a) || is_nodes(&b) {
                    true => Some(truth(&a)?.cmp(&truth(&b)?)),
                    false => self.xpath1_to_number(&a)?.partial_cmp(&self.xpath1_to_number(&b)?),
                }));
            }
        }
        let (op, long, short) = if a.len() < b.len() { (op.flipped(), b, a) } else { (op, a, b) };
        let against = |inner: &[Side<'_>]| {
            any(long, |item| {
                self.environment.progress.check()?;
                let outer = self.side(style, &item)?;
                any(inner, |inner| self.sides(style, op, &outer, inner))
            })
        };
        if short.len() > 1 {
            let items = short.into_vec()?;
            return against(&items.iter().map(|item| self.side(style, item)).collect::<Result<Vec<_>>>()?);
        }
        short.into_first().map_or(Ok(false), |item| against(&[self.side(style, &item)?]))
    }

    fn side<'a>(&self, style: CompareStyle, item: &'a Item) -> Result<Side<'a>>
    where
        'e: 'a,
    {
        Ok(match item {
            Item::Atom(Atom::Untyped(text)) => match self.environment.numeral(text) {
                Some(number) => Side::Numeral(text, number),
                None => Side::Untyped(Cow::Borrowed(text), None),
            },
            Item::Atom(atom) => Side::Typed(Cow::Borrowed(atom)),
            Item::Node(node) => self.node_side(style, node, self.trees.view(node).text()?),
        })
    }

    fn node_side<'a>(&self, style: CompareStyle, node: &'a NodeRef, text: Cow<'a, str>) -> Side<'a> {
        if style == CompareStyle::Member || is_untyped(self.trees.view(node).kind()) {
            Side::Untyped(text, Some(node))
        } else {
            Side::Typed(Cow::Owned(Atom::string(text)))
        }
    }

    fn sides(&self, style: CompareStyle, op: CompareOp, a: &Side<'_>, b: &Side<'_>) -> Result<bool> {
        if self.dialect == Dialect::XPath1 {
            return Ok(xpath1_sides(op, a, b));
        }
        match (a, b, style) {
            (Side::Numeral(text, number), ..) => {
                let is_number = style != CompareStyle::Value && !is_equality(op) && !matches!(b, Side::Typed(_));
                let own =
                    if is_number { Side::Typed(Cow::Borrowed(*number)) } else { Side::Untyped((*text).into(), None) };
                self.sides(style, op, &own, b)
            }
            (_, Side::Numeral(..), _) | (Side::Typed(_), Side::Untyped(..), _) => self.sides(style, op.flipped(), b, a),
            (Side::Untyped(a, _), Side::Untyped(b, _), CompareStyle::Member) => Ok(member_values(op, trim(a), trim(b))),
            (Side::Untyped(a, _), Side::Untyped(b, _), _) => Ok(op.holds(Some(a.cmp(b)))),
            (Side::Untyped(text, node), Side::Typed(b), _) => self.untyped_with(style, op, text, *node, b),
            (Side::Typed(a), Side::Typed(b), CompareStyle::Member) => self.member_atoms(op, a, b),
            (Side::Typed(a), Side::Typed(b), _) => holds(op, a, b),
        }
    }

    fn untyped_with(
        &self,
        style: CompareStyle,
        op: CompareOp,
        text: &str,
        node: Option<&NodeRef>,
        other: &Atom,
    ) -> Result<bool> {
        let trimmed = trim(text);
        let order = match (other, style) {
            (Atom::String(other), CompareStyle::Member) => return Ok(op.holds(Some(trimmed.cmp(other)))),
            (Atom::String(other), _) => return Ok(op.holds(Some(text.cmp(other)))),
            (_, CompareStyle::Value) => return holds(op, &Atom::Untyped(text.into()), other),
            _ if !other.is_number() => {
                let target = other.kind();
                return match trimmed.is_empty() && style == CompareStyle::Member && target != AtomicType::AnyUri {
                    true => Ok(false),
                    false => holds(op, &from_text(text, target, &Vec::new())?, other),
                };
            }
            (_, CompareStyle::Member) => Decimal::parse(trimmed).map(|own| exact_order(&Atom::Decimal(own), other)),
            _ => parse_float::<f64>(trimmed).map(|own| other.as_double().and_then(|other| own.partial_cmp(&other))),
        };
        match order {
            Some(order) => Ok(op.holds(order)),
            None if self.dialect == Dialect::Strict && style != CompareStyle::Member => {
                fail("FORG0001", self.no_number(node, text)? + "; number(x) takes such text as NaN")
            }
            None if trimmed.is_empty() => Ok(false),
            None => self.warn_of_nan(node, text).map(|()| op.holds(None)),
        }
    }

    /// Whether `min(x)` is a number or text depends on the data, so a string may meet a number here.
    fn member_atoms(&self, op: CompareOp, a: &Atom, b: &Atom) -> Result<bool> {
        match (a, b) {
            _ if a.is_number() && b.is_number() => Ok(op.holds(exact_order(a, b))),
            (Atom::String(text), _) if b.is_number() => self.untyped_with(CompareStyle::Member, op, text, None, b),
            (Atom::String(text), _) if b.is_temporal() => match from_text(text, b.kind(), &Vec::new()) {
                Ok(own) => holds(op, &own, b),
                Err(_) => Ok(op.holds(Some((**text).cmp(&b.text())))),
            },
            (_, Atom::String(_)) if a.is_number() || a.is_temporal() => self.member_atoms(op.flipped(), b, a),
            _ => holds(op, a, b),
        }
    }
}

/// Two values of members are equal when their text is. Otherwise two numbers go by size.
fn member_values(op: CompareOp, a: &str, b: &str) -> bool {
    let numbers = if is_equality(op) { None } else { Decimal::parse(a).zip(Decimal::parse(b)) };
    op.holds(Some(numbers.map_or_else(|| a.cmp(b), |(a, b)| a.cmp(&b))))
}

/// XPath 1.0 compares strings only for equality, and all else as numbers.
fn xpath1_sides(op: CompareOp, a: &Side<'_>, b: &Side<'_>) -> bool {
    fn text<'a>(side: &'a Side<'_>) -> Option<&'a str> {
        match side {
            Side::Untyped(text, _) => Some(text),
            Side::Numeral(text, _) => Some(text),
            Side::Typed(atom) => atom.as_text().map(|text| &**text),
        }
    }
    let number = |side: &Side<'_>| match side {
        Side::Typed(atom) if atom.is_number() => atom.as_double().unwrap_or(f64::NAN),
        _ => text(side).map_or(f64::NAN, xpath1_number),
    };
    match text(a).zip(text(b)) {
        Some((a, b)) if is_equality(op) => op.holds(Some(a.cmp(b))),
        _ => op.holds(number(a).partial_cmp(&number(b))),
    }
}
