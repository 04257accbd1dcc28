//! Functions on whole sequences and on the focus, with `error` and `trace`.

use twigdex_base::Result;
use twigdex_syntax::{AtomicType, Function};

use super::call::Call;
use crate::Sequence;
use crate::atom::Atom;
use crate::equality::{classify, equal};
use crate::errors::fail;
use crate::evaluator::Focus;
use crate::sequence::Builder;

/// The namespace of the W3C's error codes.
const ERRORS: &str = "http://www.w3.org/2005/xqt-errors";
/// How many items `trace` shows.
const TRACED_ITEMS: usize = 10;

pub(super) fn position(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (position, size) = match *call.focus {
        Focus::Item { position, size, .. } => (position, size),
        _ => call.evaluator.context(call.focus).map(|_| (1, 1))?,
    };
    Ok(Atom::count(if call.function == Function::Last { size } else { position }).into())
}

pub(super) fn data(call: &mut Call<'_, '_>) -> Result<Sequence> {
    match call.sequence(0)? {
        items if items.is_range() => Ok(items),
        items => items.into_iter().map(|item| call.evaluator.atomize(item)).collect(),
    }
}

/// Puts `new` in place of `count` items from `at`, counted from 0.
fn splice(items: &Sequence, at: usize, count: usize, new: Sequence) -> Result<Sequence> {
    let mut result = Builder::default();
    for part in [items.slice(0..at), new, items.slice(at + count..usize::MAX)] {
        result.append(part)?;
    }
    Ok(result.finish())
}

pub(super) fn insert_before(call: &mut Call<'_, '_>) -> Result<Sequence> {
    splice(&call.sequence(0)?, call.integer(1)?.max(1) as usize - 1, 0, call.sequence(2)?)
}

pub(super) fn remove(call: &mut Call<'_, '_>) -> Result<Sequence> {
    match (call.sequence(0)?, call.integer(1)?) {
        (items, position @ 1..) => splice(&items, position as usize - 1, 1, Sequence::EMPTY),
        (items, _) => Ok(items),
    }
}

pub(super) fn reverse(call: &mut Call<'_, '_>) -> Result<Sequence> {
    Ok(call.sequence(0)?.into_vec()?.into_iter().rev().collect())
}

pub(super) fn subsequence(call: &mut Call<'_, '_>) -> Result<Sequence> {
    Ok(call.sequence(0)?.slice(call.places()?))
}

pub(super) fn cardinality(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let items = call.sequence(0)?;
    let code = match (call.function, items.len()) {
        (Function::ZeroOrOne, 2..) => "FORG0003",
        (Function::OneOrMore, 0) => "FORG0004",
        (Function::ExactlyOne, 0 | 2..) => "FORG0005",
        _ => return Ok(items),
    };
    fail(code, format!("{}() was given {} items", call.function.name(), items.len()))
}

/// In order of first appearance.
pub(super) fn distinct_values(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let items = call.sequence(0)?;
    call.collation(1)?;
    if items.is_range() {
        return Ok(items);
    }
    let atoms = items.into_iter().map(|item| call.evaluator.atomize(item).map(Some)).collect::<Result<Vec<_>>>()?;
    let mut firsts = Vec::new();
    for (class, atom) in classify(&atoms, 1).into_iter().zip(atoms) {
        if class == firsts.len() {
            firsts.extend(atom);
        }
    }
    Ok(firsts.into_iter().collect())
}

pub(super) fn index_of(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (items, wanted) = (call.sequence(0)?, call.required_atom(1, AtomicType::AnyAtomic)?);
    call.collation(2)?;
    let mut positions = Vec::new();
    for (item, position) in items.into_iter().zip(1..) {
        if equal(&call.evaluator.atomize(item)?, &wanted) {
            positions.push(Atom::count(position));
        }
    }
    Ok(positions.into_iter().collect())
}

pub(super) fn deep_equal(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (a, b) = (call.sequence(0)?, call.sequence(1)?);
    call.collation(2)?;
    call.evaluator.trees.deep_equal(&a, &b).map(Sequence::from)
}

/// Shows, among the warnings, the first value that each call in the query's text was given.
pub(super) fn trace(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let items = call.sequence(0)?;
    let label = if call.has(1) { call.required_text(1)? } else { "trace".into() };
    let shown = call.evaluator.join(items.slice(0..TRACED_ITEMS), ", ")?;
    let more = if items.len() > TRACED_ITEMS { ", ..." } else { "" };
    let topic = format!("trace {:010}", call.arguments[0].span.start);
    call.evaluator.environment.notes.warn(&topic, || format!("{label}: ({shown}{more})"));
    Ok(items)
}

pub(super) fn error(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let code = match if call.has(0) { call.atom(0, AtomicType::QName)? } else { None } {
        Some(Atom::QName(name)) if name.uri == ERRORS => name.local.clone(),
        Some(name) => name.text().into_owned(),
        None => "FOER0000".to_owned(),
    };
    let message = if call.has(1) { call.required_text(1)? } else { "the query called error()".into() };
    fail(&code, &*message)
}
