//! Answers a probe from a field's columns, and has the evaluator take the nodes that those do not settle.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use memchr::memmem::Finder;
use twigdex_base::Result;
use twigdex_planner::logical::{Asks, Field, Probe};
use twigdex_syntax::{Expr, Function};

use super::Run;
use super::batch::Batch;
use super::column::{Column, Datum};
use super::compare::Quick;
use super::run::EVALUATED;
use super::set::Part;

impl Run<'_> {
    pub(super) fn probe(&self, parts: &[Part], probe: &Probe, written: &Expr) -> Result<(Vec<Part>, u64)> {
        let (field, evaluated) = (&probe.field, &AtomicU64::new(0));
        let weight = if matches!(probe.asks, Asks::Count(..)) { 1 } else { EVALUATED / 4 };
        let (kept, work) = self.keep(parts, weight, |batch, passes| match &probe.asks {
            Asks::Count(op, number) => {
                let counts = batch.field(field)?.counts(batch.strands())?;
                passes.extend(counts.iter().map(|count| op.holds(Some(count.cmp(number)))));
                Ok(())
            }
            Asks::Text(comparison) => {
                let quick = comparison.as_ref().map(|own| Quick::new(own, self.session.logical.module.dialect));
                let decide = |column: &Column<'_>, code| match (leaf(column, code)?, &quick) {
                    ([_, ..], Some(quick)) => quick.decide(column, code),
                    (text, _) => Some(!text.is_empty()),
                };
                // The evaluator reads no value after the first that passes.
                let any =
                    |own: &[Option<bool>]| own.iter().copied().find(|&own| own != Some(false)).unwrap_or(Some(false));
                self.by_values(batch, (field, written, evaluated), decide, any, passes)
            }
            Asks::Substring(function, part) => {
                let (finder, part) = (Finder::new(part), part.as_bytes());
                let decide = |column: &Column<'_>, code| {
                    leaf(column, code).map(|text| match function {
                        Function::StartsWith => text.starts_with(part),
                        Function::EndsWith => text.ends_with(part),
                        _ => finder.find(text).is_some(),
                    })
                };
                self.by_values(
                    batch,
                    (field, written, evaluated),
                    decide,
                    |own| if let [only] = own { *only } else { None },
                    passes,
                )
            }
        })?;
        Ok((kept, work + evaluated.load(Relaxed)))
    }

    /// `decide` judges a value, and `combine` a member by its values.
    fn by_values<'a>(
        &self,
        batch: Batch<'a>,
        (field, written, evaluated): (&'a Field, &Expr, &AtomicU64),
        decide: impl Fn(&Column<'_>, u32) -> Option<bool>,
        combine: impl Fn(&[Option<bool>]) -> Option<bool>,
        passes: &mut Vec<bool>,
    ) -> Result<()> {
        let (mut evaluator, mut count) = (self.evaluator(), 0);
        for batch in batch.bounded(&[field])? {
            let column = batch.field(field)?.leaves(batch.strands())?;
            let decided = column.map(|code| decide(&column, code));
            for member in 0..column.codes.members() {
                passes.push(match combine(&decided[column.codes.span(member)]) {
                    Some(passed) => passed,
                    None => evaluator.member_test(written, &batch.item(member)?).inspect(|_| count += 1)?,
                });
            }
        }
        evaluated.fetch_add(count, Relaxed);
        Ok(())
    }
}

fn leaf<'a>(column: &'a Column<'_>, code: u32) -> Option<&'a [u8]> {
    if let Datum::Text(text) = column.values.get(code) { Some(text) } else { None }
}
