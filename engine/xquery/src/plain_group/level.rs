//! One level: forms the groups, aggregates them, filters, orders and cuts them, and groups each again.

use std::collections::BTreeMap;

use twigdex_base::sorted::terms;
use twigdex_base::value::aggregate;
use twigdex_base::{Error, ErrorKind, Record, Result, Value};
use twigdex_syntax::Level;

use super::keys::{Code, Coded};
use super::order;
use crate::{Evaluator, Item};

/// The most groups that the keys of one member may combine to.
pub const MAX_COMBINATIONS: u128 = 10_000_000;

/// All that a level and its inner levels read of the members, which are known by their places.
pub(super) struct Readings<'q> {
    level: &'q Level,
    keys: Vec<Coded>,
    /// For each aggregate, what each member gives it.
    operands: Vec<Vec<Vec<Value>>>,
    inner: Vec<Readings<'q>>,
}

struct Group {
    keys: Vec<Value>,
    aggregates: Vec<Value>,
    members: Vec<usize>,
}

impl<'q> Readings<'q> {
    /// Inner levels read all the members too, so that their windows line up across the outer groups.
    pub(super) fn take(evaluator: &mut Evaluator, level: &'q Level, members: &[Item]) -> Result<Readings<'q>> {
        let keys = level.keys.iter().map(|key| Coded::read(evaluator, key, members)).collect::<Result<_>>()?;
        let operands = (level.aggregates.iter())
            .map(|aggregate| members.iter().map(|member| evaluator.member_operands(aggregate, member)).collect())
            .collect::<Result<_>>()?;
        let inner = level.inner.iter().map(|inner| Readings::take(evaluator, inner, members)).collect::<Result<_>>()?;
        Ok(Readings { level, keys, operands, inner })
    }

    /// The records of this level for some of the members.
    pub(super) fn records(&self, evaluator: &mut Evaluator, members: &[usize]) -> Result<Vec<Record>> {
        let Level { having, order, cut, .. } = self.level;
        let mut passed = Vec::new();
        for (codes, members) in self.partition(members)? {
            let keys: Vec<Value> =
                self.keys.iter().zip(codes).flat_map(|(key, code)| key.columns(code, members[0])).collect();
            let aggregates = self.aggregates(&members)?;
            if having.as_ref().map_or(Ok(true), |having| evaluator.group_test(having, &keys, &aggregates))? {
                let terms = terms(order, |expr| evaluator.group_value(expr, &keys, &aggregates))?;
                passed.push((terms, Group { keys, aggregates, members }));
            }
        }
        order::sort_and_cut(passed, order, *cut).into_iter().map(|group| self.record(evaluator, group)).collect()
    }

    /// Each combination of codes and its members, in key order.
    fn partition(&self, members: &[usize]) -> Result<BTreeMap<Vec<Code>, Vec<usize>>> {
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        if self.keys.is_empty() {
            groups.insert(Vec::new(), Vec::new());
        }
        for &member in members {
            for codes in self.combinations(member)? {
                groups.entry(codes).or_default().push(member);
            }
        }
        Ok(groups)
    }

    fn combinations(&self, member: usize) -> Result<Vec<Vec<Code>>> {
        let count = self.keys.iter().map(|key| key.count(member)).fold(1, u128::saturating_mul);
        check_combinations(self.level, count)?;
        Ok(self.keys.iter().fold(vec![Vec::new(); count.min(1) as usize], |heads, key| {
            heads.iter().flat_map(|head| key.codes(member).map(move |code| [head, &[code][..]].concat())).collect()
        }))
    }

    fn aggregates(&self, members: &[usize]) -> Result<Vec<Value>> {
        let values = |operands: &[Vec<Value>]| members.iter().flat_map(|&member| operands[member].clone()).collect();
        let all = self.level.aggregates.iter().zip(&self.operands);
        all.map(|(wanted, operands)| aggregate::apply(wanted, values(operands))).collect()
    }

    fn record(&self, evaluator: &mut Evaluator, group: Group) -> Result<Record> {
        let mut values = group.keys.clone();
        for item in &self.level.items {
            values.push(evaluator.group_value(&item.expr, &group.keys, &group.aggregates)?);
        }
        let levels = self.inner.iter().map(|inner| inner.records(evaluator, &group.members)).collect::<Result<_>>()?;
        Ok(Record::new(values, levels))
    }
}

/// Refuses a member whose keys combine to too many groups.
#[inline]
pub fn check_combinations(level: &Level, count: u128) -> Result<()> {
    if count <= MAX_COMBINATIONS {
        return Ok(());
    }
    let message = format!(
        "the keys of one member combine to {count} groups, and the limit is {MAX_COMBINATIONS}: \
         use fewer keys, or take one value of each with [1]"
    );
    Err(Error::new(ErrorKind::Run, message).at(level.keys[0].expr.span))
}
