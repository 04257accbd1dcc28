//! `order by`, `limit` and `rank`.

use std::cmp::Ordering;

use twigdex_base::Value;
use twigdex_syntax::{Cut, OrderTerm};

/// Sorts entries by their terms and keeps those that the cut allows. Ties stay in the order given.
pub(super) fn sort_and_cut<T>(mut entries: Vec<(Vec<Value>, T)>, order: &[OrderTerm], cut: Option<Cut>) -> Vec<T> {
    entries.sort_by(|(a, _), (b, _)| compare(order, a, b));
    let rank = |terms| entries.partition_point(|(other, _)| compare(order, other, terms).is_lt()) as u64 + 1;
    let kept = match cut {
        None => usize::MAX,
        Some(Cut::Limit(count)) => count.try_into().unwrap_or(usize::MAX),
        Some(Cut::Rank(most)) => entries.iter().take_while(|(terms, _)| rank(terms) <= most).count(),
    };
    entries.into_iter().take(kept).map(|(_, entry)| entry).collect()
}

/// Null is last in both directions.
fn compare(order: &[OrderTerm], a: &[Value], b: &[Value]) -> Ordering {
    let by_term = order.iter().zip(a.iter().zip(b)).map(|(term, (a, b))| {
        if term.descending && *a != Value::Null && *b != Value::Null { b.key_cmp(a) } else { a.key_cmp(b) }
    });
    by_term.fold(Ordering::Equal, Ordering::then)
}
