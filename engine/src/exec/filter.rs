//! Keeps the nodes of a set that pass a condition.

use twigdex_base::Result;
use twigdex_planner::logical::{Comparison, Field, Kernel};
use twigdex_planner::physical::{FilterPlan, StepPlan, TestMethod, TestPlan};
use twigdex_syntax::{CompareStyle, Expr, ExprKind};
use twigdex_xquery::{Evaluator, Item, truth};

use super::batch::Batch;
use super::coded::Known;
use super::compare::Quick;
use super::field::ITSELF;
use super::lists::SetOp;
use super::run::{EVALUATED, Run};
use super::set::{NodeSet, Part, Picks, Strand};

impl Run<'_> {
    pub(super) fn filters(&self, set: NodeSet, plans: &[FilterPlan]) -> Result<NodeSet> {
        if plans.is_empty() {
            return Ok(set);
        }
        match set {
            NodeSet::Parts(parts) => {
                plans.iter().try_fold(parts, |parts, plan| self.filter(&parts, plan)).map(NodeSet::Parts)
            }
            NodeSet::Items(items) => {
                let (mut evaluator, mut kept) = (self.evaluator(), Vec::new());
                for item in items {
                    if self.all_pass(&mut evaluator, plans, &item)? {
                        kept.push(item);
                    }
                }
                Ok(NodeSet::of_items(kept, self.forest))
            }
        }
    }

    fn all_pass(&self, evaluator: &mut Evaluator<'_>, plans: &[FilterPlan], item: &Item) -> Result<bool> {
        plans.iter().try_fold(true, |all, plan| Ok(all && self.passes(evaluator, plan, item)?))
    }

    fn passes(&self, evaluator: &mut Evaluator<'_>, plan: &FilterPlan, item: &Item) -> Result<bool> {
        match plan {
            FilterPlan::All(all) => self.all_pass(evaluator, all, item),
            FilterPlan::Any(any) => {
                any.iter().try_fold(false, |any, plan| Ok(any || self.passes(evaluator, plan, item)?))
            }
            FilterPlan::Not(inner) => Ok(!self.passes(evaluator, inner, item)?),
            FilterPlan::Test(test) => {
                evaluator.member_test(&test.expr, item).inspect(|&passed| self.count(test.choice.id, passed.into(), 1))
            }
        }
    }

    fn filter(&self, parts: &[Part], plan: &FilterPlan) -> Result<Vec<Part>> {
        match plan {
            _ if parts.iter().all(Part::is_empty) => Ok(parts.to_vec()),
            FilterPlan::All(all) => all.iter().try_fold(parts.to_vec(), |parts, plan| self.filter(&parts, plan)),
            FilterPlan::Any(any) => {
                let failing = any.iter().try_fold(parts.to_vec(), |rest, plan| {
                    self.combine(&rest, SetOp::Except, &self.filter(&rest, plan)?)
                })?;
                self.combine(parts, SetOp::Except, &failing)
            }
            FilterPlan::Not(inner) => self.combine(parts, SetOp::Except, &self.filter(parts, inner)?),
            FilterPlan::Test(test) => {
                let (kept, work) = self.counters.timed(test.choice.id, || self.test(parts, test))?;
                self.count(test.choice.id, kept.iter().map(Part::len).sum(), work);
                Ok(kept)
            }
        }
    }

    fn test(&self, parts: &[Part], test: &TestPlan) -> Result<(Vec<Part>, u64)> {
        match (&test.method, &test.comparison) {
            (TestMethod::Each, _) => self.test_each(parts, &test.expr),
            (TestMethod::Kernel(kernel), _) => self.test_kernel(parts, kernel, test),
            (TestMethod::Probe(probe), _) => self.probe(parts, probe, &test.expr),
            (TestMethod::SemiJoin { forward, backward }, comparison) => {
                self.semi_join(parts, forward, backward, comparison.as_ref())
            }
            (TestMethod::Value(field), Some(comparison)) => {
                let (likely, narrowing) = self.by_value(parts, field, comparison)?;
                let (kept, testing) = self.test_field(&likely, field, Some(comparison), Some(&test.expr))?;
                Ok((kept, narrowing + testing))
            }
            (TestMethod::Column(field) | TestMethod::Value(field), comparison) => {
                self.test_field(parts, field, comparison.as_ref(), Some(&test.expr))
            }
        }
    }

    fn test_each(&self, parts: &[Part], expr: &Expr) -> Result<(Vec<Part>, u64)> {
        self.each_weighty_part(parts, EVALUATED, |number, part, segment| {
            let (mut evaluator, mut kept) = (self.evaluator(), Vec::new());
            for &row in part.rows(segment)?.iter() {
                if evaluator.member_test(expr, &Item::input(self.forest.node(number, row)?))? {
                    kept.push(row);
                }
            }
            Ok((Part::Rows(kept), part.len() as u64))
        })
    }

    fn test_kernel(&self, parts: &[Part], kernel: &Kernel, test: &TestPlan) -> Result<(Vec<Part>, u64)> {
        self.keep(parts, 2, |batch, passes| {
            let coded =
                batch.compute(
                    (test.choice.id, Some(kernel)),
                    &mut self.evaluator(),
                    |evaluator, known| match known {
                        Known::Code(..) => Ok(None),
                        Known::Value(value) => truth(&value).map(Some),
                        Known::Member(member) => evaluator.member_test(&test.expr, &member).map(Some),
                    },
                )?;
            passes.extend(coded.of.iter().map(|&place| coded.values[place as usize]));
            Ok(())
        })
    }

    /// `written` is the whole test, unless the field is the node itself.
    fn test_field(
        &self,
        parts: &[Part],
        field: &Field,
        comparison: Option<&Comparison>,
        written: Option<&Expr>,
    ) -> Result<(Vec<Part>, u64)> {
        self.keep(parts, 1, |batch, passes| match comparison {
            None => batch
                .field(field)?
                .counts(batch.strands())
                .map(|counts| passes.extend(counts.iter().map(|&count| count > 0))),
            Some(comparison) => batch
                .bounded(&[field])?
                .iter()
                .try_for_each(|batch| self.compare(batch, field, comparison, written, passes)),
        })
    }

    /// Keeps the nodes for which `test` adds true to its list, which has a place for each member of its batch.
    pub(super) fn keep<'a>(
        &'a self,
        parts: &[Part],
        weight: usize,
        test: impl Fn(Batch<'a>, &mut Vec<bool>) -> Result<()> + Sync,
    ) -> Result<(Vec<Part>, u64)> {
        self.each_weighty_part(parts, weight, |number, part, segment| {
            let (strands, mut passes) = (part.strands(segment)?, Vec::with_capacity(part.len()));
            test(Batch::of_strands(self, number, strands.to_vec()), &mut passes)?;
            let mut rest = passes.as_slice();
            let kept = strands.iter().filter_map(|strand| {
                let picks = passing(&strand.picks, rest.split_off(..strand.picks.len())?);
                (!picks.is_empty()).then_some(Strand { path: strand.path, picks: Picks::List(picks) })
            });
            Ok((Part::Columns(kept.collect()), part.len() as u64))
        })
    }

    fn compare<'a>(
        &self,
        batch: &Batch<'a>,
        field: &'a Field,
        comparison: &Comparison,
        written: Option<&Expr>,
        passes: &mut Vec<bool>,
    ) -> Result<()> {
        let (mut reader, mut evaluator) = (batch.field(field)?, self.evaluator());
        let column = reader.column(batch.strands())?;
        if comparison.style == CompareStyle::Member && reader.may_find_nil() {
            for member in 0..batch.len() {
                let member = batch.item(member)?;
                passes.push(match written {
                    Some(written) => evaluator.member_test(written, &member)?,
                    None => {
                        !evaluator.is_nil(&member)?
                            && judge(
                                &mut evaluator,
                                comparison,
                                None,
                                &member,
                                0,
                                &self.forest.string_value(member.as_input().expect("a row is a node"))?,
                            )?
                    }
                });
            }
            return Ok(());
        }
        let quick = Quick::new(comparison, self.session.logical.module.dialect);
        if let Some(wanted) = quick.only_codes(&column) {
            column.codes.any_of(|code| wanted.contains(&code), passes);
            return Ok(());
        }
        let (decided, mut judged) = (column.map(|code| quick.decide(&column, code)), hashbrown::HashMap::new());
        for member in 0..column.codes.members() {
            let mut passed = false;
            // Like the evaluator, it reads no value after the first that passes.
            for (place, entry) in column.codes.span(member).enumerate() {
                let code = column.codes.entries[entry];
                passed = match decided[entry].or_else(|| judged.get(&code).copied()) {
                    Some(passed) => passed,
                    None => {
                        let passed = judge(
                            &mut evaluator,
                            comparison,
                            written,
                            &batch.item(member)?,
                            place,
                            column.values.text(code),
                        )?;
                        *judged.entry(code).or_insert(passed)
                    }
                };
                if passed {
                    break;
                }
            }
            passes.push(passed);
        }
        Ok(())
    }

    fn semi_join(
        &self,
        parts: &[Part],
        forward: &[StepPlan],
        backward: &[StepPlan],
        comparison: Option<&Comparison>,
    ) -> Result<(Vec<Part>, u64)> {
        let step = |parts: &[Part], plan: &StepPlan| match self.step(NodeSet::Parts(parts.to_vec()), plan)? {
            NodeSet::Parts(parts) => Ok::<_, twigdex_base::Error>(parts),
            NodeSet::Items(_) => unreachable!("the planner joins only steps that give rows"),
        };
        let mut sets = vec![parts.to_vec()];
        for plan in forward {
            sets.push(step(&sets[sets.len() - 1], plan)?);
        }
        let work = sets.iter().flatten().map(|part| part.len() as u64).sum();
        let mut left = sets.pop().unwrap_or_default();
        if comparison.is_some() {
            left = self.test_field(&left, &ITSELF, comparison, None)?.0;
        }
        for (contexts, plan) in sets.iter().zip(backward).rev() {
            left = self.combine(contexts, SetOp::Intersect, &step(&left, plan)?)?;
        }
        Ok((left, work))
    }
}

/// The picks that pass. Most tests keep few, so it skips eight at a time, and does not branch on the rest.
fn passing(picks: &Picks, passes: &[bool]) -> Vec<u32> {
    let (mut kept, mut count) = (vec![0; passes.iter().filter(|&&passed| passed).count() + 1], 0);
    for (first, eight) in (0..).step_by(8).zip(passes.chunks(8)).filter(|(_, eight)| *eight != [false; 8]) {
        for (member, &passed) in (first..).zip(eight) {
            kept[count] = picks.get(member);
            count += usize::from(passed);
        }
    }
    kept.truncate(count);
    kept
}

/// Has the evaluator compare a member's node at `place`, whose string value is `text`.
fn judge(
    evaluator: &mut Evaluator<'_>,
    comparison: &Comparison,
    written: Option<&Expr>,
    member: &Item,
    place: usize,
    text: &str,
) -> Result<bool> {
    let node = match written.map(|written| &written.uncached().kind) {
        Some(ExprKind::Compare(_, _, a, b)) => {
            evaluator.evaluate_on(if !a.uses_focus() { b } else { a }, member)?.get(place)
        }
        _ => None,
    };
    let (node, constant) =
        (node.as_ref().unwrap_or(member).as_input(), evaluator.evaluate(&comparison.constant)?.get(0));
    let Some((node, constant)) = node.zip(constant) else { return Ok(false) };
    let span = written.map_or(comparison.constant.span, |written| written.span);
    evaluator.compare_text(comparison.style, comparison.op, node, text, &constant).map_err(|error| error.at(span))
}
