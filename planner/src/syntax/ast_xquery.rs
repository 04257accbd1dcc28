//! The parts of the tree that XQuery adds to XPath: declarations, clauses, types and constructors.
#![allow(missing_docs)] // Fields and variants are named as the XQuery grammar names them.

use super::{Expr, NodeTest, QName, Span, VarId};

/// A variable of the prolog, or one that the caller binds.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: QName,
    pub binding: Binding,
    /// Whether the caller may give its value.
    pub external: bool,
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct UserFunction {
    pub name: QName,
    pub parameters: Vec<Binding>,
    pub result: Option<SequenceType>,
    pub body: Expr,
}

/// A variable, and the type that it is declared with.
#[derive(Clone, Debug)]
pub struct Binding {
    pub variable: VarId,
    pub declared: Option<SequenceType>,
}

#[derive(Clone, Debug)]
pub enum Clause {
    For {
        binding: Binding,
        at: Option<VarId>,
        allowing_empty: bool,
        source: Expr,
    },
    Let {
        binding: Binding,
        value: Expr,
    },
    Where(Expr),
    /// `group by $k := e` is lowered to a `let` before this. Each variable keeps its number after the clause.
    GroupBy(Vec<VarId>),
    OrderBy(Vec<OrderSpec>),
    Count(VarId),
    Window(Box<WindowClause>),
}

#[derive(Clone, Debug)]
pub struct OrderSpec {
    pub expr: Expr,
    pub descending: bool,
    pub empty_greatest: bool,
}

#[derive(Clone, Debug)]
pub struct WindowClause {
    pub sliding: bool,
    pub binding: Binding,
    pub source: Expr,
    pub start: WindowCondition,
    pub end: Option<WindowCondition>,
    pub only_end: bool,
}

#[derive(Clone, Debug)]
pub struct WindowCondition {
    pub current: Option<VarId>,
    pub at: Option<VarId>,
    pub previous: Option<VarId>,
    pub next: Option<VarId>,
    pub when: Expr,
}

#[derive(Clone, Debug)]
pub struct Quantified {
    pub every: bool,
    pub bindings: Vec<(Binding, Expr)>,
    pub satisfies: Expr,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub operand: Expr,
    pub cases: Vec<(Vec<Expr>, Expr)>,
    pub default: Expr,
}

#[derive(Clone, Debug)]
pub struct Typeswitch {
    pub operand: Expr,
    /// The last is `default`, and has no types.
    pub cases: Vec<TypeCase>,
}

#[derive(Clone, Debug)]
pub struct TypeCase {
    pub types: Vec<SequenceType>,
    pub variable: Option<VarId>,
    pub result: Expr,
}

#[derive(Clone, Debug)]
pub struct Cast {
    pub operand: Expr,
    pub target: AtomicType,
    pub allow_empty: bool,
    /// `castable as`
    pub test_only: bool,
    /// The prefixes in scope, where the target is `xs:QName`.
    pub namespaces: Namespaces,
}

/// Prefixes and their namespaces, innermost last. The empty prefix gives the default for elements.
pub type Namespaces = Vec<(String, String)>;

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

#[derive(Clone, Debug)]
pub enum Constructor {
    /// In a direct constructor, attributes come first in `content` as attribute constructors, and literal text as text
    /// constructors. Adjacent atomic values are joined by a space within one part only.
    Element {
        name: ConstructedName,
        declared: Namespaces,
        content: Vec<Expr>,
    },
    /// The parts of the value are joined by nothing, and the items within a part by a space.
    Attribute {
        name: ConstructedName,
        value: Vec<Expr>,
    },
    Document(Expr),
    Text(Expr),
    Comment(Expr),
    ProcessingInstruction {
        target: ConstructedName,
        value: Expr,
    },
    Namespace {
        prefix: ConstructedName,
        uri: Expr,
    },
}

#[derive(Clone, Debug)]
pub enum ConstructedName {
    Fixed(QName),
    Computed(Expr, Namespaces),
}
