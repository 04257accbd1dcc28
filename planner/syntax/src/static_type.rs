//! What is known of an expression's value before it is evaluated.

use twigdex_labeling::NodeKind;

use crate::kinds::*;
use crate::{ItemType, NameTest, NodeTest, Occurrence, SequenceType};

/// Bounds on a sequence: the kinds of its items, and how many it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    /// Each item is of one of these.
    pub kinds: Kinds,
    /// Whether it may have no item.
    pub may_be_empty: bool,
    /// Whether it may have more than one.
    pub may_be_many: bool,
    /// Whether several nodes in it are distinct, and in document order.
    pub is_ordered: bool,
}

impl Type {
    /// Nothing is known.
    pub const ANY: Type = Type::of(ITEM, Occurrence::Any);
    /// The empty sequence.
    pub const EMPTY: Type = Type::of(NONE, Occurrence::Optional);

    /// So many items of these kinds.
    pub const fn of(kinds: Kinds, occurrence: Occurrence) -> Type {
        Type {
            kinds,
            may_be_empty: matches!(occurrence, Occurrence::Optional | Occurrence::Any),
            may_be_many: matches!(occurrence, Occurrence::Any | Occurrence::AtLeastOne),
            is_ordered: false,
        }
    }

    /// Exactly one item.
    pub const fn one(kinds: Kinds) -> Type {
        Type::of(kinds, Occurrence::One)
    }

    /// One of its items.
    pub fn item(self) -> Type {
        Type::one(self.kinds)
    }

    /// Some of its items, or none.
    pub fn or_fewer(self) -> Type {
        Type { may_be_empty: true, ..self }
    }

    /// Its atomized items.
    pub fn atomized(self) -> Type {
        Type { kinds: self.kinds.atomized(), ..self }
    }

    /// One of two values.
    pub(crate) fn or(self, other: Type) -> Type {
        let is_ordered = |own: Type| own.is_ordered || !own.may_be_many;
        Type {
            kinds: self.kinds | other.kinds,
            may_be_empty: self.may_be_empty || other.may_be_empty,
            may_be_many: self.may_be_many || other.may_be_many,
            is_ordered: is_ordered(self) && is_ordered(other),
        }
    }

    /// One value and then another.
    pub(crate) fn then(self, other: Type) -> Type {
        match (self.kinds, other.kinds) {
            (NONE, _) => other,
            (_, NONE) => self,
            _ => Type {
                kinds: self.kinds | other.kinds,
                may_be_empty: self.may_be_empty && other.may_be_empty,
                may_be_many: true,
                is_ordered: false,
            },
        }
    }

    /// This value once for each item of `source`.
    pub(crate) fn for_each(self, source: Type) -> Type {
        Type {
            kinds: self.kinds,
            may_be_empty: self.may_be_empty || source.may_be_empty,
            may_be_many: self.may_be_many || source.may_be_many,
            is_ordered: self.is_ordered && !source.may_be_many,
        }
    }

    /// All that matches a written type.
    pub fn of_declared(declared: &SequenceType) -> Type {
        match declared {
            SequenceType::Empty => Type::EMPTY,
            SequenceType::Of(item, occurrence) => Type::of(Kinds::of_item_type(item), *occurrence),
        }
    }

    /// What is left of it where it has matched a written type.
    pub(crate) fn checked(self, declared: Option<&SequenceType>) -> Type {
        let bound = declared.map_or(Type::ANY, Type::of_declared);
        Type {
            kinds: self.kinds & bound.kinds,
            may_be_empty: self.may_be_empty && bound.may_be_empty,
            may_be_many: self.may_be_many && bound.may_be_many,
            is_ordered: self.is_ordered,
        }
    }

    /// What the rules for the arguments of functions make of it.
    pub(crate) fn converted(self, declared: Option<&SequenceType>) -> Type {
        match declared {
            Some(own @ SequenceType::Of(ItemType::Atomic(_), _)) if !self.always_matches(own) => {
                Type { kinds: ATOM, may_be_empty: true, ..self }.checked(declared)
            }
            _ => self.checked(declared),
        }
    }

    /// Whether each of its items is sure to be an instance of a type.
    pub fn items_match(self, item: &ItemType) -> bool {
        let tests_only_kind = match item {
            ItemType::Node(NodeTest::Kind(NodeKind::Comment | NodeKind::ProcessingInstruction, _)) => false,
            ItemType::Node(NodeTest::Kind(_, name)) => *name == NameTest::Any,
            ItemType::Node(test) => *test == NodeTest::Any,
            ItemType::Item | ItemType::Atomic(_) => true,
        };
        tests_only_kind && self.kinds.within(Kinds::of_item_type(item))
    }

    /// Whether it is sure to match a written type.
    pub fn always_matches(self, declared: &SequenceType) -> bool {
        let SequenceType::Of(item, _) = declared else { return self.kinds == NONE };
        self.items_match(item) && self.checked(Some(declared)) == self
    }

    /// Whether it has only nodes, distinct and in document order.
    pub fn is_node_set(self) -> bool {
        self.kinds.within(NODE) && (self.is_ordered || !self.may_be_many)
    }

    /// Whether its atomized items are of one class, within which bytes can stand for values: equal bytes for equal
    /// values, and in their order.
    pub fn has_sort_keys(self) -> bool {
        [TEXT, EXACT, DOUBLE, BOOLEAN, DATE, DATE_TIME, DURATION]
            .iter()
            .any(|&class| self.kinds.atomized().within(class))
    }

    /// Whether it has only atomic values.
    pub fn is_atomic(self) -> bool {
        self.kinds.within(ATOM)
    }

    /// Whether it is exactly one item of these kinds.
    pub fn is_one(self, kinds: Kinds) -> bool {
        self.kinds.within(kinds) && !self.may_be_empty && !self.may_be_many
    }
}
