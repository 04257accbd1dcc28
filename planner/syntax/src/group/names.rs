//! The names of columns.

use std::collections::HashMap;

use twigdex_labeling::NodeKind;

use super::*;

/// The names that one record has given out, each with the last number that has been tried after it.
#[derive(Debug, Default)]
pub struct ColumnNames(HashMap<String, u64>);

impl ColumnNames {
    /// `name`, or `name_2` and so on if it is taken.
    pub fn claim(&mut self, name: &str) -> String {
        let mut unique = name.to_owned();
        while self.0.contains_key(&unique) {
            unique = format!("{name}_{}", self.0.entry(name.to_owned()).and_modify(|last| *last += 1).or_insert(2));
        }
        self.0.insert(unique.clone(), 1);
        unique
    }
}

impl Parser<'_> {
    pub(super) fn column_name(&self, term: &Term) -> String {
        term.alias.clone().unwrap_or_else(|| self.name_of(&term.expr))
    }

    fn name_of(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::MemberAggregate(aggregate) => self.aggregate_name(aggregate),
            _ => last_name(expr).map(str::to_owned).unwrap_or_else(|| words(self.source(expr.span))),
        }
    }

    fn aggregate_name(&self, aggregate: &Aggregate) -> String {
        let mut name = match &aggregate.function {
            AggregateFunction::Count => "count",
            AggregateFunction::Sum => "sum",
            AggregateFunction::Avg => "avg",
            AggregateFunction::Stddev => "stddev",
            AggregateFunction::Min => "min",
            AggregateFunction::Max => "max",
            AggregateFunction::MinN(_) => "minN",
            AggregateFunction::MaxN(_) => "maxN",
            AggregateFunction::Spread => "spread",
            AggregateFunction::Percentile(p) if p == "50" && !self.source(aggregate.span).starts_with("percentile") => {
                "median"
            }
            AggregateFunction::Percentile(_) => "percentile",
            AggregateFunction::Mode => "mode",
            AggregateFunction::Distinct => "distinct",
            AggregateFunction::List => "list",
        }
        .to_owned();
        if aggregate.distinct {
            name += "_distinct";
        }
        match &aggregate.argument {
            Some(argument) if self.source(argument.span).contains(char::is_alphanumeric) => {
                format!("{name}_{}", self.name_of(argument))
            }
            _ => name,
        }
    }
}

/// The local name that a step asks for.
pub(super) fn step_name(step: &Step) -> Option<&str> {
    match step {
        Step::Axis(AxisStep { test: NodeTest::Kind(NodeKind::Element | NodeKind::Attribute, name), .. }) => {
            match name {
                NameTest::Written(_, local) | NameTest::Expanded(_, local) | NameTest::Local(local) => Some(local),
                _ => None,
            }
        }
        _ => None,
    }
}

fn last_name(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Path(path) => path.steps.iter().rev().find_map(step_name),
        ExprKind::Filter(base, _) => last_name(base),
        _ => None,
    }
}

/// The first words of an expression, joined by `_`.
fn words(source: &str) -> String {
    let words: Vec<_> = source.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(6).collect();
    if words.is_empty() { "value".to_owned() } else { words.join("_") }
}
