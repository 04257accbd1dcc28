//! Items, and sequences of them that are cheap to clone and to slice.

use std::ops::Range;
use std::sync::Arc;

use twigdex_base::Result;
use twigdex_base::value::time::Temporal;
use twigdex_base::value::{Decimal, Value};
use twigdex_store::Node;

use super::atom::Atom;
use super::errors::fail;
use super::node::NodeRef;

/// The most items that a query may put together, at 32 bytes each. A path may select more.
const MAX_ITEMS: usize = 50_000_000;

/// An atomic value or a node.
#[derive(Clone, Debug)]
pub enum Item {
    Atom(Atom),
    Node(NodeRef),
}

impl Item {
    /// A node of the evaluator's input.
    pub fn input(node: Node) -> Item {
        Item::Node(NodeRef::input(node))
    }

    /// The node, if it is one of the evaluator's input.
    pub fn as_input(&self) -> Option<Node> {
        self.as_node()?.as_input()
    }

    /// Text becomes untyped, and a whole number an integer. Null and lists, which are no items, become their text:
    /// [`Sequence::from_value`] keeps them.
    pub fn from_value(value: Value) -> Item {
        Item::Atom(match value {
            Value::Boolean(boolean) => Atom::Boolean(boolean),
            Value::Number(number) => Atom::exact(number),
            Value::Double(number) => Atom::Double(number),
            Value::Text(text) => Atom::Untyped(text.into()),
            Value::Temporal(time) => match *time {
                Temporal::Date(moment) => Atom::Date(moment),
                Temporal::DateTime(moment) => Atom::DateTime(moment),
                Temporal::Duration(duration) => Atom::Duration(duration),
            },
            _ => Atom::Untyped(value.to_string().into()),
        })
    }

    pub fn as_node(&self) -> Option<&NodeRef> {
        match self {
            Item::Node(node) => Some(node),
            Item::Atom(_) => None,
        }
    }

    /// For a message.
    pub(super) fn describe(&self) -> String {
        match self {
            Item::Node(_) => "a node".to_owned(),
            Item::Atom(atom) => atom.describe(),
        }
    }
}

/// The value of an expression.
#[derive(Clone, Debug, Default)]
pub struct Sequence(Repr);

#[derive(Clone, Debug, Default)]
enum Repr {
    #[default]
    Empty,
    One(Item),
    Shared(Arc<Vec<Item>>, Range<usize>),
    /// The first integer and how many there are.
    Integers(Decimal, usize),
}

impl Sequence {
    pub const EMPTY: Sequence = Sequence(Repr::Empty);

    /// Null is the empty sequence, and a list is its values.
    pub fn from_value(value: Value) -> Sequence {
        match value {
            Value::Null => Sequence::EMPTY,
            Value::List(values) => values.into_iter().map(Item::from_value).collect(),
            value => Item::from_value(value).into(),
        }
    }

    /// Some sequence with so many items.
    pub fn of_length(length: usize) -> Sequence {
        Sequence(if length == 0 { Repr::Empty } else { Repr::Integers(Decimal::zero(), length) })
    }

    /// `first to last`, which takes no memory.
    pub(super) fn integers(first: Decimal, last: &Decimal) -> Result<Sequence> {
        if *last < first {
            return Ok(Sequence::EMPTY);
        }
        match last.sub(&first).to_i128().and_then(|more| isize::try_from(more).ok()) {
            Some(more) => Ok(Sequence(Repr::Integers(first, more as usize + 1))),
            None => fail("XPDY0130", format!("the range {first} to {last} has too many integers to count")),
        }
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Empty => 0,
            Repr::One(_) => 1,
            Repr::Shared(_, range) => range.len(),
            Repr::Integers(_, count) => *count,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The item at a place counted from 0.
    pub fn get(&self, at: usize) -> Option<Item> {
        match &self.0 {
            _ if at >= self.len() => None,
            Repr::Empty => None,
            Repr::One(item) => Some(item.clone()),
            Repr::Shared(items, range) => Some(items[range.start + at].clone()),
            Repr::Integers(first, _) => Some(Item::Atom(Atom::Integer(first.add(&(at as u64).into())))),
        }
    }

    /// Its item, if it is known to have just one.
    #[inline]
    pub(super) fn only(&self) -> Option<&Item> {
        match &self.0 {
            Repr::One(item) => Some(item),
            Repr::Shared(items, range) if range.len() == 1 => Some(&items[range.start]),
            _ => None,
        }
    }

    pub(super) fn into_first(self) -> Option<Item> {
        match self.0 {
            Repr::One(item) => Some(item),
            _ => self.get(0),
        }
    }

    pub fn iter(&self) -> Items {
        self.clone().into_iter()
    }

    /// The items at those of these places that exist.
    pub fn slice(&self, places: Range<usize>) -> Sequence {
        let Range { start, end } = places.start..places.end.min(self.len());
        match &self.0 {
            _ if start >= end => Sequence::EMPTY,
            Repr::Shared(items, range) => Sequence(Repr::Shared(items.clone(), range.start + start..range.start + end)),
            Repr::Integers(first, _) => Sequence(Repr::Integers(first.add(&(start as u64).into()), end - start)),
            Repr::Empty | Repr::One(_) => self.clone(),
        }
    }

    /// Whether it is sure to have the same items as another, which takes no look at more than one.
    pub fn is_identical(&self, other: &Sequence) -> bool {
        match (&self.0, &other.0) {
            (Repr::Empty, Repr::Empty) => true,
            (Repr::One(a), Repr::One(b)) => a.is_identical(b),
            (Repr::Shared(a, own), Repr::Shared(b, others)) => Arc::ptr_eq(a, b) && own == others,
            (Repr::Integers(a, own), Repr::Integers(b, others)) => a == b && own == others,
            _ => false,
        }
    }

    /// Whether it is a range, so that its first item stands for the type of all.
    pub(super) fn is_range(&self) -> bool {
        matches!(self.0, Repr::Integers(..))
    }

    /// Fails on a range too long to hold item by item.
    pub fn check_size(&self) -> Result<()> {
        if self.is_range() { check_size(self.len()) } else { Ok(()) }
    }

    /// Its items, copied only if they are shared.
    pub fn into_vec(self) -> Result<Vec<Item>> {
        self.check_size()?;
        Ok(match self.0 {
            Repr::Shared(items, range) if range.len() == items.len() => Arc::unwrap_or_clone(items),
            _ => self.into_iter().collect(),
        })
    }
}

pub(super) fn check_size(count: usize) -> Result<()> {
    if count <= MAX_ITEMS {
        return Ok(());
    }
    fail(
        "XPDY0130",
        format!("a sequence would hold more than {MAX_ITEMS} items; `group` and `rows` have no such limit"),
    )
}

/// Puts sequences end to end. A lone part is kept as it is.
#[derive(Default)]
pub(super) struct Builder {
    lone: Sequence,
    items: Vec<Item>,
}

impl Builder {
    pub(super) fn append(&mut self, part: Sequence) -> Result<()> {
        if self.items.is_empty() && self.lone.is_empty() {
            self.lone = part;
        } else if !part.is_empty() {
            check_size((self.items.len() + self.lone.len()).saturating_add(part.len()))?;
            self.items.extend(std::mem::take(&mut self.lone));
            self.items.extend(part);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Sequence {
        if self.items.is_empty() { self.lone } else { self.items.into() }
    }
}

/// The items of a sequence, in order.
pub struct Items {
    sequence: Sequence,
    places: Range<usize>,
}

impl Iterator for Items {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        let at = self.places.next()?;
        match self.sequence.0 {
            Repr::One(_) => std::mem::take(&mut self.sequence).into_first(),
            _ => self.sequence.get(at),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.places.size_hint()
    }
}

impl ExactSizeIterator for Items {}

impl IntoIterator for Sequence {
    type Item = Item;
    type IntoIter = Items;

    fn into_iter(self) -> Items {
        Items { places: 0..self.len(), sequence: self }
    }
}

impl IntoIterator for &Sequence {
    type Item = Item;
    type IntoIter = Items;

    fn into_iter(self) -> Items {
        self.iter()
    }
}

impl From<Vec<Item>> for Sequence {
    fn from(mut items: Vec<Item>) -> Sequence {
        match items.len() {
            0 | 1 => items.pop().into(),
            count => Sequence(Repr::Shared(Arc::new(items), 0..count)),
        }
    }
}

impl<T: Into<Item>> FromIterator<T> for Sequence {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Sequence {
        items.into_iter().map(T::into).collect::<Vec<Item>>().into()
    }
}

impl<T: Into<Item>> From<Option<T>> for Sequence {
    fn from(item: Option<T>) -> Sequence {
        item.map_or(Sequence::EMPTY, |item| Sequence(Repr::One(item.into())))
    }
}

impl From<Item> for Sequence {
    fn from(item: Item) -> Sequence {
        Sequence(Repr::One(item))
    }
}

impl From<Atom> for Sequence {
    fn from(atom: Atom) -> Sequence {
        Item::Atom(atom).into()
    }
}

impl From<bool> for Sequence {
    fn from(boolean: bool) -> Sequence {
        Atom::Boolean(boolean).into()
    }
}

impl From<Atom> for Item {
    fn from(atom: Atom) -> Item {
        Item::Atom(atom)
    }
}

impl From<NodeRef> for Item {
    fn from(node: NodeRef) -> Item {
        Item::Node(node)
    }
}
