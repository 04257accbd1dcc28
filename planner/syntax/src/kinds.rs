//! Sets of the kinds of item, from which static types are made.

use std::ops::{BitAnd, BitOr, Sub};

use twigdex_labeling::NodeKind;

use crate::{AtomicType, ItemType, NodeTest};

/// A set of kinds of node and of atomic types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u32);

macro_rules! kinds {
    ($($name:ident = $bits:expr, $about:literal;)*) => { $(#[doc = $about] pub const $name: Kinds = Kinds($bits);)* };
}

kinds! {
    NONE = 0, "No item.";
    ELEMENT = 1, "Elements.";
    ATTRIBUTE = 1 << 1, "Attributes.";
    TEXT_NODE = 1 << 2, "Text nodes.";
    DOCUMENT = 1 << 3, "Documents.";
    COMMENT = 1 << 4, "Comments and processing instructions.";
    NAMESPACE = 1 << 5, "Namespace nodes.";
    UNTYPED = 1 << 6, "`xs:untypedAtomic`";
    STRING = 1 << 7, "`xs:string`";
    URI = 1 << 8, "`xs:anyURI`";
    BOOLEAN = 1 << 9, "`xs:boolean`";
    INTEGER = 1 << 10, "`xs:integer`";
    DECIMAL = 1 << 11, "`xs:decimal`, where it is not `xs:integer`.";
    DOUBLE = 1 << 12, "`xs:double`";
    FLOAT = 1 << 13, "`xs:float`";
    DATE = 1 << 14, "`xs:date`";
    DATE_TIME = 1 << 15, "`xs:dateTime`";
    DURATION = 1 << 16, "`xs:dayTimeDuration`";
    QNAME = 1 << 17, "`xs:QName`";
    UNTYPED_NODE = ELEMENT.0 | ATTRIBUTE.0 | TEXT_NODE.0 | DOCUMENT.0, "The nodes whose value is untyped text.";
    NODE = UNTYPED_NODE.0 | COMMENT.0 | NAMESPACE.0, "All nodes.";
    TEXT = UNTYPED.0 | STRING.0 | URI.0, "The values that compare as text.";
    EXACT = INTEGER.0 | DECIMAL.0, "Exact numbers.";
    NUMBER = EXACT.0 | DOUBLE.0 | FLOAT.0, "All numbers.";
    MOMENT = DATE.0 | DATE_TIME.0, "Dates, with or without a time.";
    TEMPORAL = MOMENT.0 | DURATION.0, "Dates and durations.";
    ATOM = TEXT.0 | BOOLEAN.0 | NUMBER.0 | TEMPORAL.0 | QNAME.0, "All atomic values.";
    ITEM = NODE.0 | ATOM.0, "All items.";
}

impl Kinds {
    /// Whether all of them are among `others`.
    pub fn within(self, others: Kinds) -> bool {
        self - others == NONE
    }

    /// Whether one of them is among `others`.
    pub fn meets(self, others: Kinds) -> bool {
        self & others != NONE
    }

    /// `to` if one of them is among `from`, and else nothing.
    pub(crate) fn turned(self, from: Kinds, to: Kinds) -> Kinds {
        if self.meets(from) { to } else { NONE }
    }

    /// The kinds of their typed values.
    pub fn atomized(self) -> Kinds {
        (self & ATOM) | self.turned(UNTYPED_NODE, UNTYPED) | self.turned(COMMENT | NAMESPACE, STRING)
    }

    /// The values that are instances of an atomic type.
    pub fn of_atomic(kind: AtomicType) -> Kinds {
        match kind {
            AtomicType::AnyAtomic => ATOM,
            AtomicType::Numeric => NUMBER,
            AtomicType::UntypedAtomic => UNTYPED,
            AtomicType::String => STRING,
            AtomicType::Boolean => BOOLEAN,
            AtomicType::Integer => INTEGER,
            AtomicType::Decimal => EXACT,
            AtomicType::Double => DOUBLE,
            AtomicType::Float => FLOAT,
            AtomicType::Date => DATE,
            AtomicType::DateTime => DATE_TIME,
            AtomicType::DayTimeDuration => DURATION,
            AtomicType::QName => QNAME,
            AtomicType::AnyUri => URI,
        }
    }

    /// The nodes that may pass a test.
    pub fn of_test(test: &NodeTest) -> Kinds {
        match test {
            NodeTest::Any => NODE,
            NodeTest::Kind(NodeKind::Element, _) => ELEMENT,
            NodeTest::Kind(NodeKind::Attribute, _) => ATTRIBUTE,
            NodeTest::Kind(NodeKind::Text, _) => TEXT_NODE,
            NodeTest::Kind(NodeKind::Document, _) | NodeTest::DocumentOf(_) => DOCUMENT,
            NodeTest::Kind(NodeKind::Comment | NodeKind::ProcessingInstruction, _) => COMMENT,
            NodeTest::Kind(NodeKind::Namespace, _) => NAMESPACE,
            NodeTest::Nothing => NONE,
        }
    }

    /// The items that may be instances of a type.
    pub fn of_item_type(kind: &ItemType) -> Kinds {
        match kind {
            ItemType::Item => ITEM,
            ItemType::Node(test) => Kinds::of_test(test),
            ItemType::Atomic(kind) => Kinds::of_atomic(*kind),
        }
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Kinds;

    fn sub(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }
}
