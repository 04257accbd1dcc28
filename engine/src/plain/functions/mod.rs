//! The built-in functions: their arguments, and which module answers each.

mod dates;
mod nodes;
mod numeric;
mod patterns;
mod sequences;
mod strings;

use std::sync::Arc;

use twigdex_base::value::{Decimal, Rounding};
use twigdex_base::{Error, Result};
use twigdex_syntax::{AtomicType, Dialect, Expr, Function};

use super::atom::Atom;
use super::evaluator::{Focus, at_most_one};
use super::node::NodeRef;
use super::path::Want;
use super::{Evaluator, Item, Sequence, fail, quoted};

pub(super) use strings::normalize_space;

const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// One call. Each argument is evaluated and converted when the function asks for it, which it does once.
struct Call<'a, 'e> {
    evaluator: &'a mut Evaluator<'e>,
    function: Function,
    arguments: &'a [Expr],
    focus: &'a Focus<'a>,
}

impl Evaluator<'_> {
    pub(super) fn call(&mut self, function: Function, arguments: &[Expr], focus: &Focus<'_>) -> Result<Sequence> {
        use Function as F;
        let answer: fn(&mut Call<'_, '_>) -> Result<Sequence> = match function {
            F::True => |_| Ok(true.into()),
            F::False => |_| Ok(false.into()),
            F::Boolean => |call| call.evaluator.test(&call.arguments[0], call.focus).map(Sequence::from),
            F::Not => |call| call.evaluator.test(&call.arguments[0], call.focus).map(|holds| (!holds).into()),
            F::Abs => numeric::abs,
            F::Ceiling => |call| numeric::round(call, Rounding::Ceiling),
            F::Floor => |call| numeric::round(call, Rounding::Floor),
            F::Round => |call| numeric::round(call, Rounding::HalfUp),
            F::RoundHalfToEven => |call| numeric::round(call, Rounding::HalfEven),
            F::Number => numeric::number,
            F::Sum | F::Avg | F::Min | F::Max => numeric::aggregate,
            F::String => strings::string,
            F::Concat => strings::concat,
            F::StringJoin => strings::string_join,
            F::Substring => strings::substring,
            F::StringLength => strings::string_length,
            F::NormalizeSpace | F::UpperCase | F::LowerCase | F::EncodeForUri => strings::rewrite,
            F::NormalizeUnicode => strings::normalize_unicode,
            F::Translate => strings::translate,
            F::Contains | F::StartsWith | F::EndsWith | F::SubstringBefore | F::SubstringAfter => strings::search,
            F::Compare | F::CodepointEqual => strings::compare,
            F::CodepointsToString => strings::codepoints_to_string,
            F::StringToCodepoints => strings::string_to_codepoints,
            F::Matches => patterns::matches,
            F::Replace => patterns::replace,
            F::Tokenize => patterns::tokenize,
            F::Count => |call| match call.evaluator.count_unlisted(&call.arguments[0], call.focus)? {
                Some(count) => Ok(Atom::count(count).into()),
                None => Ok(Atom::count(call.node_set(0)?.len()).into()),
            },
            F::Empty => |call| Ok(call.wanting(0, Want::Any)?.is_empty().into()),
            F::Exists => |call| Ok((!call.wanting(0, Want::Any)?.is_empty()).into()),
            F::Head => |call| Ok(call.wanting(0, Want::First)?.slice(0..1)),
            F::Tail => |call| Ok(call.sequence(0)?.slice(1..usize::MAX)),
            F::Unordered => |call| call.sequence(0),
            F::Position | F::Last => sequences::position,
            F::Data => sequences::data,
            F::InsertBefore => sequences::insert_before,
            F::Remove => sequences::remove,
            F::Reverse => sequences::reverse,
            F::Subsequence => sequences::subsequence,
            F::ZeroOrOne | F::OneOrMore | F::ExactlyOne => sequences::cardinality,
            F::DistinctValues => sequences::distinct_values,
            F::IndexOf => sequences::index_of,
            F::DeepEqual => sequences::deep_equal,
            F::Trace => sequences::trace,
            F::Error => sequences::error,
            F::Name | F::LocalName | F::NamespaceUri | F::NodeName => nodes::name,
            F::DocumentUri | F::BaseUri => nodes::uri,
            F::Root => nodes::root,
            F::Lang => nodes::lang,
            F::Id => nodes::id,
            F::Path => nodes::path,
            F::HasChildren => nodes::has_children,
            F::Innermost | F::Outermost => nodes::extremes,
            F::Doc | F::DocAvailable | F::Collection => nodes::open,
            F::QName => nodes::qname,
            F::LocalNameFromQName | F::PrefixFromQName | F::NamespaceUriFromQName => nodes::part_of_qname,
            F::YearFromDate | F::MonthFromDate | F::DayFromDate | F::TimezoneFromDate => dates::part_of_date,
            F::YearFromDateTime
            | F::MonthFromDateTime
            | F::DayFromDateTime
            | F::HoursFromDateTime
            | F::MinutesFromDateTime
            | F::SecondsFromDateTime
            | F::TimezoneFromDateTime => dates::part_of_date_time,
            F::DaysFromDuration | F::HoursFromDuration | F::MinutesFromDuration | F::SecondsFromDuration => {
                dates::part_of_duration
            }
            F::CurrentDate | F::CurrentDateTime | F::ImplicitTimezone => dates::now,
        };
        answer(&mut Call { evaluator: self, function, arguments, focus })
    }
}

impl Call<'_, '_> {
    fn has(&self, at: usize) -> bool {
        at < self.arguments.len()
    }

    fn is_xpath1(&self) -> bool {
        self.evaluator.dialect == Dialect::XPath1
    }

    fn blame(&self, at: usize, error: Error) -> Error {
        match self.arguments.get(at) {
            Some(argument) => error.at(argument.span),
            None => error,
        }
    }

    fn wrong<T>(&self, at: usize, needed: &str, found: &str) -> Result<T> {
        let message = format!("{}() needs {needed} here, not {found}", self.function.name());
        Err(self.blame(at, Error::dynamic("XPTY0004", message)))
    }

    /// An argument that is left out stands for the context item.
    fn wanting(&mut self, at: usize, want: Want) -> Result<Sequence> {
        match self.arguments.get(at) {
            Some(argument) => self.evaluator.eval_wanting(argument, self.focus, want),
            None => self.evaluator.context(self.focus),
        }
    }

    fn sequence(&mut self, at: usize) -> Result<Sequence> {
        self.wanting(at, Want::All)
    }

    /// Any sequence; but XPath 1.0 takes only nodes.
    fn node_set(&mut self, at: usize) -> Result<Sequence> {
        let value = self.sequence(at)?;
        match value.get(0) {
            Some(Item::Atom(atom)) if self.is_xpath1() => self.wrong(at, "nodes", &atom.describe()),
            _ => Ok(value),
        }
    }

    /// At most one item; XPath 1.0 takes the first of several.
    fn item(&mut self, at: usize) -> Result<Option<Item>> {
        if self.is_xpath1() {
            return Ok(self.wanting(at, Want::First)?.into_first());
        }
        at_most_one(self.sequence(at)?).map_err(|error| self.blame(at, error))
    }

    fn node(&mut self, at: usize) -> Result<Option<NodeRef>> {
        match self.item(at)? {
            None => Ok(None),
            Some(Item::Node(node)) => Ok(Some(node)),
            Some(Item::Atom(atom)) => self.wrong(at, "a node", &atom.describe()),
        }
    }

    fn required_node(&mut self, at: usize) -> Result<NodeRef> {
        self.node(at)?.map_or_else(|| self.wrong(at, "a node", "the empty sequence"), Ok)
    }

    /// An argument of the type `kind?`.
    fn atom(&mut self, at: usize, kind: AtomicType) -> Result<Option<Atom>> {
        let item = self.item(at)?;
        if self.is_xpath1() && matches!(kind, AtomicType::Double | AtomicType::Numeric) {
            return Ok(Some(Atom::Double(self.evaluator.xpath1_to_number(&item.into())?)));
        }
        item.map_or(Ok(None), |item| self.evaluator.convert_item(item, kind).map_err(|error| self.blame(at, error)))
    }

    fn required_atom(&mut self, at: usize, kind: AtomicType) -> Result<Atom> {
        let needed = super::atom::type_name(kind);
        self.atom(at, kind)?.map_or_else(|| self.wrong(at, &format!("an {needed}"), "the empty sequence"), Ok)
    }

    /// What `string()` makes of an argument of any type.
    fn any_text(&mut self, at: usize) -> Result<Arc<str>> {
        Ok(match self.item(at)? {
            None => Arc::default(),
            Some(Item::Atom(Atom::String(text) | Atom::Untyped(text))) => text,
            Some(item) => self.evaluator.text_of(&item)?.into(),
        })
    }

    /// An `xs:string?`.
    fn optional_text(&mut self, at: usize) -> Result<Option<Arc<str>>> {
        if self.is_xpath1() || !self.has(at) {
            return self.any_text(at).map(Some);
        }
        Ok(self.atom(at, AtomicType::String)?.and_then(|atom| atom.as_text().cloned()))
    }

    /// An `xs:string?` where nothing counts as the empty string.
    fn text(&mut self, at: usize) -> Result<Arc<str>> {
        Ok(self.optional_text(at)?.unwrap_or_default())
    }

    fn required_text(&mut self, at: usize) -> Result<Arc<str>> {
        self.optional_text(at)?.map_or_else(|| self.wrong(at, "a string", "the empty sequence"), Ok)
    }

    fn double(&mut self, at: usize) -> Result<f64> {
        Ok(self.required_atom(at, AtomicType::Double)?.as_double().unwrap_or(f64::NAN))
    }

    /// An `xs:integer`, clamped far beyond any position or precision.
    fn integer(&mut self, at: usize) -> Result<i64> {
        let atom = self.required_atom(at, AtomicType::Integer)?;
        let bound = Decimal::from(i64::MAX);
        let number = atom.as_decimal().unwrap_or_default().into_owned().clamp(bound.neg(), bound);
        Ok(number.to_i128().unwrap_or_default() as i64)
    }

    /// Checks the collation argument, if there is one.
    fn collation(&mut self, at: usize) -> Result<()> {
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
    fn places(&mut self) -> Result<std::ops::Range<usize>> {
        let start = numeric::round_double(self.double(1)?, Rounding::HalfUp);
        let end = match self.has(2) {
            true => start + numeric::round_double(self.double(2)?, Rounding::HalfUp),
            false => f64::INFINITY,
        };
        Ok(if start < end { (start - 1.0) as usize..(end - 1.0) as usize } else { 0..0 })
    }
}

fn text_result(text: impl Into<Arc<str>>) -> Result<Sequence> {
    Ok(Atom::string(text).into())
}
