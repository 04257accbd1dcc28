//! Compares a column with a constant, once for each distinct value.

use twigdex_base::Decimal;
use twigdex_planner::logical::Comparison;
use twigdex_store::Number;
use twigdex_syntax::{CompareOp, CompareStyle, Dialect};

use super::column::{Column, Datum};

/// The double that a decoded number stands for, where one division rounds it rightly. Zero may have lost its sign.
pub(super) fn as_double(number: Number) -> Option<f64> {
    let Number::Scaled { mantissa, scale } = number else { return None };
    (mantissa.unsigned_abs() < 1 << 53).then(|| mantissa as f64 / 10u64.pow(u32::from(scale)) as f64)
}

/// The comparisons that need no evaluator: of plain numbers, and of text with text.
pub(super) struct Quick<'a> {
    comparison: &'a Comparison,
    dialect: Dialect,
    exact: Option<Decimal>,
    double: Option<f64>,
}

impl<'a> Quick<'a> {
    pub(super) fn new(comparison: &'a Comparison, dialect: Dialect) -> Quick<'a> {
        let number = Some(comparison.spelling.as_str()).filter(|_| comparison.is_number);
        Quick {
            comparison,
            dialect,
            exact: number.and_then(Decimal::parse),
            double: number.and_then(|number| number.parse().ok()),
        }
    }

    /// The few codes that pass, if it asks for one text and looking that up is less work than reading each entry.
    pub(super) fn only_codes(&self, column: &Column<'_>) -> Option<Vec<u32>> {
        let Comparison { style: CompareStyle::General, op: CompareOp::Eq, is_number: false, spelling, .. } =
            self.comparison
        else {
            return None;
        };
        let is_worth_it = column.codes.entries.len() * 8 >= column.values.codes();
        is_worth_it.then(|| column.values.codes_of(spelling.as_bytes()))?.filter(|codes| codes.len() <= 4)
    }

    /// None leaves the value to the evaluator, with its warnings and errors.
    pub(super) fn decide(&self, column: &Column<'_>, code: u32) -> Option<bool> {
        let (Comparison { style, op, spelling, is_number, .. }, values) = (self.comparison, &column.values);
        let Datum::Text(text) = values.get(code) else { return None };
        let order = match (style, is_number) {
            (CompareStyle::Member, true) => {
                let Number::Scaled { mantissa, scale } = values.number(code) else { return None };
                Decimal::from_scaled(mantissa.into(), scale.into()).cmp(self.exact.as_ref()?)
            }
            (_, true) if self.dialect == Dialect::XPath1 && text.contains(&b'+') => return None,
            (_, true) => as_double(values.number(code))?.partial_cmp(&self.double?)?,
            (CompareStyle::General, false) if self.dialect != Dialect::XPath1 => text.cmp(spelling.as_bytes()),
            _ if !matches!(op, CompareOp::Eq | CompareOp::Ne) => return None,
            (CompareStyle::Member, false) => text.trim_ascii().cmp(spelling.as_bytes()),
            _ => text.cmp(spelling.as_bytes()),
        };
        Some(op.holds(Some(order)))
    }
}
