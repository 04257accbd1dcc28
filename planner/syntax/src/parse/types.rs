//! Sequence types, kind tests and casts.

use twigdex_labeling::NodeKind;

use super::cursor::leading_name;
use super::literals::collapse;
use super::scope::XS;
use super::*;
use crate::error::{GRAMMAR, suggestion};

const ATOMIC_TYPES: [(&str, AtomicType); 14] = [
    ("anyAtomicType", AtomicType::AnyAtomic),
    ("numeric", AtomicType::Numeric),
    ("untypedAtomic", AtomicType::UntypedAtomic),
    ("string", AtomicType::String),
    ("boolean", AtomicType::Boolean),
    ("integer", AtomicType::Integer),
    ("decimal", AtomicType::Decimal),
    ("double", AtomicType::Double),
    ("float", AtomicType::Float),
    ("date", AtomicType::Date),
    ("dateTime", AtomicType::DateTime),
    ("dayTimeDuration", AtomicType::DayTimeDuration),
    ("QName", AtomicType::QName),
    ("anyURI", AtomicType::AnyUri),
];

/// The rest of XML Schema's own types, which a kind test may name.
const OTHER_TYPES: &str = "anyType anySimpleType untyped error duration yearMonthDuration dateTimeStamp time gYear \
    gYearMonth gMonth gMonthDay gDay hexBinary base64Binary NOTATION normalizedString token language Name NCName \
    NMTOKEN NMTOKENS ID IDREF IDREFS ENTITY ENTITIES long int short byte unsignedLong unsignedInt unsignedShort \
    unsignedByte positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger";

const KIND_TESTS: [&str; 10] = [
    "node",
    "text",
    "comment",
    "namespace-node",
    "processing-instruction",
    "element",
    "attribute",
    "document-node",
    "schema-element",
    "schema-attribute",
];

pub(super) fn atomic_type(local: &str) -> Option<AtomicType> {
    ATOMIC_TYPES.iter().find(|(name, _)| *name == local).map(|(_, atomic)| *atomic)
}

impl Parser<'_> {
    /// `as T`, if it comes next.
    pub(super) fn declared_type(&mut self) -> Result<Option<SequenceType>> {
        self.eat("as").then(|| self.sequence_type()).transpose()
    }

    pub(super) fn sequence_type(&mut self) -> Result<SequenceType> {
        if self.eat_all(&["empty-sequence", "(", ")"]) {
            return Ok(SequenceType::Empty);
        }
        let item = self.item_type()?;
        let marks = [("?", Occurrence::Optional), ("*", Occurrence::Any), ("+", Occurrence::AtLeastOne)];
        let occurrence = marks.into_iter().find(|(mark, _)| self.eat(mark)).map_or(Occurrence::One, |(_, found)| found);
        Ok(SequenceType::Of(item, occurrence))
    }

    fn item_type(&mut self) -> Result<ItemType> {
        if self.eat_all(&["item", "(", ")"]) {
            Ok(ItemType::Item)
        } else if self.sees_kind_test() {
            self.kind_test().map(ItemType::Node)
        } else if self.sees(&["map", "("]) || self.sees(&["array", "("]) {
            Err(SyntaxError::unsupported(GRAMMAR, self.next_span(), "maps and arrays"))
        } else if self.sees(&["function", "("]) {
            Err(SyntaxError::unsupported(GRAMMAR, self.next_span(), "higher-order functions"))
        } else if self.eat("(") {
            let inner = self.nested(Self::item_type)?;
            self.expect(")").map(|()| inner)
        } else {
            let name = self.name("a type")?;
            Ok(ItemType::Atomic(self.resolve_atomic(&name, "XPST0051")))
        }
    }

    fn resolve_atomic(&mut self, written: &Lexical, code: &'static str) -> AtomicType {
        let name = self.resolve_element(written);
        atomic_type(&name.local).filter(|_| name.uri == XS).unwrap_or_else(|| {
            let hint = suggestion(&name.local, ATOMIC_TYPES.map(|(name, _)| name), |name| format!("xs:{name}"));
            let message = format!("the type {} is unknown or not supported{hint}", self.source(written.span));
            self.defer(code, written.span, message);
            AtomicType::String
        })
    }

    /// What follows `cast as` or `castable as`.
    pub(super) fn cast(&mut self, operand: Expr, test_only: bool) -> Result<ExprKind> {
        let name = self.name("a type")?;
        if matches!(name.local, "anyAtomicType" | "anySimpleType" | "NOTATION") && self.resolve_element(&name).uri == XS
        {
            self.defer("XPST0080", name.span, "nothing can be cast to an abstract type".to_owned());
        }
        let target = self.resolve_atomic(&name, "XQST0052");
        let allow_empty = self.eat("?");
        Ok(self.cast_to(operand, target, allow_empty, test_only))
    }

    pub(super) fn cast_to(&self, operand: Expr, target: AtomicType, allow_empty: bool, test_only: bool) -> ExprKind {
        let namespaces = if target == AtomicType::QName { self.scope.all_namespaces() } else { Vec::new() };
        ExprKind::Cast(Box::new(Cast { operand, target, allow_empty, test_only, namespaces }))
    }

    pub(super) fn sees_kind_test(&self) -> bool {
        KIND_TESTS.contains(&self.word()) && self.sees(&[self.word(), "("])
    }

    pub(super) fn kind_test(&mut self) -> Result<NodeTest> {
        let word = self.plain_name("a kind test")?;
        self.expect("(")?;
        let test = match word {
            "node" => NodeTest::Any,
            "text" => NodeTest::Kind(NodeKind::Text, NameTest::Any),
            "comment" => NodeTest::Kind(NodeKind::Comment, NameTest::Any),
            "namespace-node" => NodeTest::Kind(NodeKind::Namespace, NameTest::Any),
            "processing-instruction" => NodeTest::Kind(NodeKind::ProcessingInstruction, self.target_test()?),
            "element" => self.named_test(NodeKind::Element)?,
            "attribute" => self.named_test(NodeKind::Attribute)?,
            "document-node" if self.sees(&["element", "("]) || self.sees(&["schema-element", "("]) => {
                match self.kind_test()? {
                    NodeTest::Kind(_, name) => NodeTest::DocumentOf(name),
                    _ => NodeTest::Nothing,
                }
            }
            "document-node" => NodeTest::Kind(NodeKind::Document, NameTest::Any),
            _ => {
                let name = self.name("a name")?;
                self.resolve_element(&name);
                self.defer("XPST0008", name.span, "schemas are not supported".to_owned());
                NodeTest::Nothing
            }
        };
        self.expect(")")?;
        Ok(test)
    }

    fn target_test(&mut self) -> Result<NameTest> {
        let start = self.start();
        let target = if self.sees(&[")"]) {
            return Ok(NameTest::Any);
        } else if self.sees_string() {
            collapse(&self.string()?)
        } else {
            self.plain_name("a target or `)`")?.to_owned()
        };
        if self.dialect != Dialect::XPath1 && (target.is_empty() || leading_name(&target) != target) {
            self.defer("XPTY0004", self.span_from(start), "a target is a name without a colon".to_owned());
        }
        Ok(NameTest::Expanded(String::new(), target))
    }

    /// The inside of `element(...)` or `attribute(...)`.
    fn named_test(&mut self, kind: NodeKind) -> Result<NodeTest> {
        let name = if self.sees(&[")"]) || self.eat("*") {
            NameTest::Any
        } else {
            let name = self.name("a name or `*`")?;
            self.test_for(&name, kind)
        };
        if !self.eat(",") {
            return Ok(NodeTest::Kind(kind, name));
        }
        let written = self.name("a type")?;
        let wanted = self.resolve_element(&written);
        if kind == NodeKind::Element {
            self.eat("?");
        }
        let is_built_in =
            atomic_type(&wanted.local).is_some() || OTHER_TYPES.split(' ').any(|name| name == wanted.local);
        if wanted.uri != XS || !is_built_in {
            let message = format!("there is no type {}; schemas are not supported", self.source(written.span));
            self.defer("XPST0008", written.span, message);
        }
        let passes = match wanted.local.as_str() {
            "anyType" => true,
            "untyped" => kind == NodeKind::Element,
            "untypedAtomic" | "anyAtomicType" | "anySimpleType" => kind == NodeKind::Attribute,
            _ => false,
        };
        Ok(if passes { NodeTest::Kind(kind, name) } else { NodeTest::Nothing })
    }
}
