//! Types as a query writes them.
#![allow(missing_docs)] // Variants are named as the XQuery grammar names them.

use crate::NodeTest;

#[derive(Clone, Debug, PartialEq)]
pub enum SequenceType {
    Empty,
    Of(ItemType, Occurrence),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    One,
    Optional,
    Any,
    AtLeastOne,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemType {
    Item,
    Node(NodeTest),
    Atomic(AtomicType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicType {
    AnyAtomic,
    Numeric,
    UntypedAtomic,
    String,
    Boolean,
    Integer,
    Decimal,
    Double,
    Float,
    Date,
    DateTime,
    DayTimeDuration,
    QName,
    AnyUri,
}
