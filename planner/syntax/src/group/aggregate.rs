//! Calls of aggregates.

use super::magnitude::Magnitude;
use super::*;
use crate::parse::Lexical;

const NAMES: [&str; 14] = [
    "count",
    "sum",
    "avg",
    "stddev",
    "min",
    "max",
    "minN",
    "maxN",
    "spread",
    "median",
    "percentile",
    "mode",
    "distinct",
    "list",
];

/// The names that aggregates are called by.
pub fn aggregate_names() -> impl Iterator<Item = &'static str> {
    NAMES.into_iter()
}

/// The aggregate of this name that takes just one argument.
fn unary(name: &str) -> Option<AggregateFunction> {
    Some(match name {
        "count" => AggregateFunction::Count,
        "sum" => AggregateFunction::Sum,
        "avg" => AggregateFunction::Avg,
        "stddev" => AggregateFunction::Stddev,
        "min" => AggregateFunction::Min,
        "max" => AggregateFunction::Max,
        "spread" => AggregateFunction::Spread,
        "median" => AggregateFunction::Percentile("50".to_owned()),
        "mode" => AggregateFunction::Mode,
        "distinct" => AggregateFunction::Distinct,
        "list" => AggregateFunction::List,
        _ => return None,
    })
}

/// `medianMax` as `median` and `max`.
fn compound(name: &str) -> Option<(&str, AggregateFunction)> {
    let (outer, inner) = name.split_at(name.find(|c: char| c.is_ascii_uppercase())?);
    unary(outer)?;
    Some((outer, unary(&inner.to_ascii_lowercase())?))
}

pub(super) fn is_aggregate(name: &Lexical) -> bool {
    name.is_bare() && (NAMES.contains(&name.local) || compound(name.local).is_some())
}

/// Whether an aggregate gives a list.
pub(super) fn is_list(function: &AggregateFunction) -> bool {
    use AggregateFunction::*;
    matches!(function, MinN(_) | MaxN(_) | Distinct | List)
}

/// A one-argument aggregate, with an inner `distinct` folded into those that take the group's distinct values.
fn of_one(name: &str, argument: Expr, span: Span) -> Option<Aggregate> {
    let function = unary(name)?;
    Some(match argument.kind {
        ExprKind::MemberAggregate(inner)
            if inner.function == AggregateFunction::Distinct && matches!(name, "count" | "sum" | "avg" | "median") =>
        {
            Aggregate { function, distinct: true, argument: inner.argument, span }
        }
        _ => Aggregate { function, distinct: false, argument: Some(argument), span },
    })
}

/// `minN`, `maxN` or `percentile`, given the second argument.
fn with_parameter(name: &str, parameter: &Expr) -> Result<AggregateFunction> {
    use Literal::{Decimal, Double, Integer};
    match (name, &parameter.kind) {
        ("percentile", ExprKind::Literal(Integer(p) | Decimal(p) | Double(p)))
            if Magnitude::of(p).is_some_and(|p| p.is_at_most_100()) =>
        {
            Ok(AggregateFunction::Percentile(p.clone()))
        }
        ("percentile", _) => Err(SyntaxError::plain(parameter.span, "write the percentile as a number from 0 to 100")),
        ("minN", ExprKind::Literal(Integer(n))) => Ok(AggregateFunction::MinN(n.parse().unwrap_or(usize::MAX))),
        ("maxN", ExprKind::Literal(Integer(n))) => Ok(AggregateFunction::MaxN(n.parse().unwrap_or(usize::MAX))),
        _ => Err(SyntaxError::plain(parameter.span, "write how many values to keep as a whole number")),
    }
}

impl Parser<'_> {
    /// `(distinct x)` after the name of an aggregate, as `distinct(x)`.
    pub(crate) fn distinct_argument(&mut self, name: &Lexical) -> Result<Option<Expr>> {
        let is_word = |parser: &mut Self| {
            parser.eat_any_case(&["(", "distinct"])
                && parser.raw().starts_with(crate::parse::is_space)
                && !parser.sees_operator()
                && !parser.ahead().starts_with(['(', ')', '[', ','])
        };
        if !self.in_member || !is_aggregate(name) || !self.peek(is_word) {
            return Ok(None);
        }
        self.expect("(")?;
        let start = self.start();
        self.eat_any_case(&["distinct"]);
        let argument = Some(self.single()?);
        let (function, span) = (AggregateFunction::Distinct, self.span_from(start));
        self.expect(")")?;
        let distinct = Aggregate { function, distinct: false, argument, span };
        Ok(Some(Expr::new(ExprKind::MemberAggregate(Box::new(distinct)), span)))
    }

    /// The aggregate that this call stands for, if any; only then are the arguments taken.
    pub(crate) fn aggregate(&self, name: &Lexical, arguments: &mut Vec<Expr>) -> Result<Option<Aggregate>> {
        if !self.in_member || !is_aggregate(name) {
            return Ok(None);
        }
        let start = arguments.first().map_or(name.span.start, |first| first.span.start.min(name.span.start));
        let span = self.span_from(start as usize);
        let plain = |function, argument| Aggregate { function, distinct: false, argument, span };
        let usage = |form: &str| SyntaxError::coded("XPST0017", span, format!("write {}({form})", name.local));
        match (name.local, arguments.len()) {
            ("count", 0) => Ok(Some(plain(AggregateFunction::Count, None))),
            // XQuery's own, with a value for no items or a collation.
            ("sum" | "min" | "max", 2) => Ok(None),
            ("minN" | "maxN" | "percentile", 2) => {
                Ok(Some(plain(with_parameter(name.local, &arguments[1])?, Some(arguments.swap_remove(0)))))
            }
            ("minN" | "maxN", _) => Err(usage("PATH, N")),
            ("percentile", _) => Err(usage("PATH, P")),
            (_, 1) => Ok(match compound(name.local) {
                Some((outer, inner)) => {
                    let kind = ExprKind::MemberAggregate(Box::new(plain(inner, arguments.pop())));
                    of_one(outer, Expr::new(kind, span), span)
                }
                None => of_one(name.local, arguments.remove(0), span),
            }),
            _ => Err(usage("PATH")),
        }
    }
}
