//! Finds the code of each built-in function.

use twigdex_base::Result;
use twigdex_base::value::Rounding;
use twigdex_syntax::{Expr, Function};

use super::call::Call;
use super::{dates, nodes, numeric, patterns, sequences, strings};
use crate::atom::Atom;
use crate::evaluator::{Focus, Want};
use crate::{Evaluator, Sequence};

impl Evaluator<'_> {
    pub(crate) fn call(&mut self, function: Function, arguments: &[Expr], focus: &Focus<'_>) -> Result<Sequence> {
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
