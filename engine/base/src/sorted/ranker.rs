//! `order by`, `limit` and `rank` over records: a heap where few are kept, and else a sort that can spill.

use std::collections::BTreeMap;

use twigdex_syntax::{Cut, Expr, OrderTerm};

use super::{Sorter, codec, key};
use crate::{Budget, Error, ErrorKind, Record, Result, Value};

/// The largest limit whose records are kept as they are, outside the budget.
const LARGEST_HEAP: u64 = 10_000;
/// A key ends with the record's number, which keeps ties in order.
const NUMBER: usize = size_of::<u64>();

pub struct Ranker<'a> {
    order: &'a [OrderTerm],
    cut: Option<Cut>,
    kept: Kept<'a>,
    /// That of the record last offered.
    key: Vec<u8>,
    offered: u64,
}

enum Kept<'a> {
    /// The best so far, up to this many.
    Best(BTreeMap<Vec<u8>, Record>, u64),
    All(Box<Sorter<'a>>, Vec<u8>),
}

/// Appends bytes that compare as a record's terms do.
pub fn put_terms(out: &mut Vec<u8>, order: &[OrderTerm], value: impl FnMut(&Expr) -> Result<Value>) -> Result<()> {
    for (term, value) in order.iter().zip(terms(order, value)?) {
        let start = out.len();
        key::put_value(out, &value);
        if term.descending && value != Value::Null {
            out[start..].iter_mut().for_each(|byte| *byte = !*byte);
        }
    }
    Ok(())
}

impl<'a> Ranker<'a> {
    pub fn new(order: &'a [OrderTerm], cut: Option<Cut>, budget: &'a Budget) -> Ranker<'a> {
        let kept = match cut {
            Some(Cut::Limit(limit @ ..=LARGEST_HEAP)) => Kept::Best(BTreeMap::new(), limit),
            _ => Kept::All(
                Box::new(Sorter::new(budget, |_, _, _| unreachable!("no two records have one number"))),
                Vec::new(),
            ),
        };
        Ranker { order, cut, kept, key: Vec::new(), offered: 0 }
    }

    /// Offers the next record by the values of its terms. Gives its number if it may be among those that stay, and
    /// then [`keep`](Self::keep) must follow.
    pub fn offer(&mut self, value: impl FnMut(&Expr) -> Result<Value>) -> Result<Option<u64>> {
        self.key.clear();
        put_terms(&mut self.key, self.order, value)?;
        self.key.extend(self.offered.to_be_bytes());
        self.offered += 1;
        let may_stay = match &self.kept {
            Kept::Best(best, limit) => {
                (best.len() as u64) < *limit || best.last_key_value().is_some_and(|(worst, _)| self.key < *worst)
            }
            Kept::All(..) => true,
        };
        Ok(may_stay.then_some(self.offered - 1))
    }

    pub fn keep(&mut self, record: Record) -> Result<()> {
        match &mut self.kept {
            Kept::Best(best, limit) => {
                best.insert(self.key.clone(), record);
                if best.len() as u64 > *limit {
                    best.pop_last();
                }
                Ok(())
            }
            Kept::All(sorter, payload) => {
                payload.clear();
                codec::put_record(payload, &record);
                sorter.push(&self.key, payload)
            }
        }
    }

    /// Passes on the records that stay, in order, each with its number.
    pub fn finish(self, mut emit: impl FnMut(u64, Record) -> Result<()>) -> Result<()> {
        let number = |key: &[u8]| key.last_chunk().copied().map_or(0, u64::from_be_bytes);
        let mut merger = match self.kept {
            Kept::Best(best, _) => return best.into_iter().try_for_each(|(key, record)| emit(number(&key), record)),
            Kept::All(sorter, _) => sorter.finish()?,
        };
        let (mut emitted, mut last_terms) = (0, None);
        while let Some((key, mut payload)) = merger.current() {
            let terms = &key[..key.len() - NUMBER];
            match self.cut {
                Some(Cut::Rank(most)) if emitted + 1 == most => last_terms = Some(terms.to_vec()),
                Some(Cut::Limit(most) | Cut::Rank(most)) if emitted >= most && last_terms.as_deref() != Some(terms) => {
                    break;
                }
                _ => {}
            }
            emit(number(key), codec::take_record(&mut payload))?;
            emitted += 1;
            merger.advance()?;
        }
        Ok(())
    }
}

/// The value of each term for one group or row.
pub fn terms(order: &[OrderTerm], mut value: impl FnMut(&Expr) -> Result<Value>) -> Result<Vec<Value>> {
    let term = |term: &OrderTerm| match value(&term.expr)? {
        Value::List(_) => {
            let message = "a list has no order: order by one value, such as min(...) or count(...)";
            Err(Error::new(ErrorKind::Run, message).at(term.expr.span))
        }
        value => Ok(value),
    };
    order.iter().map(term).collect()
}
