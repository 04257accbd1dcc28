//! Equality that never fails: of keys, for grouping and `distinct-values`, and of trees, for `deep-equal`.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;
use twigdex_base::Result;
use twigdex_labeling::NodeKind;

use super::atom::Atom;
use super::axes::{all, any};
use super::built::Content;
use super::compare::try_order;
use super::node::{Trees, View};
use super::{Item, Sequence};

/// `eq`, with untyped text as a string and false for types that do not compare.
pub(super) fn equal(a: &Atom, b: &Atom) -> bool {
    match (a, b) {
        (Atom::QName(a), Atom::QName(b)) => a.local == b.local && a.uri == b.uri,
        _ => try_order(a, b) == Some(Some(Ordering::Equal)),
    }
}

/// As [`equal`], but NaN is the same as NaN.
pub(super) fn same(a: &Atom, b: &Atom) -> bool {
    equal(a, b) || (a.is_nan() && b.is_nan())
}

/// As [`same`], and nothing is the same as nothing.
pub(super) fn same_key(a: &Option<Atom>, b: &Option<Atom>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => same(a, b),
        _ => a.is_none() && b.is_none(),
    }
}

/// Numbers that are the same hash alike. Once a float is among them, that holds only at a float's precision.
fn hash_key(key: &Atom, as_floats: bool, hasher: &mut impl Hasher) {
    match key {
        Atom::Untyped(text) | Atom::String(text) | Atom::AnyUri(text) => text.hash(hasher),
        Atom::Boolean(boolean) => boolean.hash(hasher),
        Atom::Date(moment) | Atom::DateTime(moment) => moment.instant().hash(hasher),
        Atom::Duration(duration) => duration.seconds().hash(hasher),
        Atom::QName(name) => name.local.hash(hasher),
        _ if key.is_nan() => {}
        _ => {
            let number = key.as_double().unwrap_or_default();
            // Adding zero makes -0 positive.
            (if as_floats { f64::from(number as f32) } else { number } + 0.0).to_bits().hash(hasher);
        }
    }
}

/// Numbers the distinct rows of a table of keys, `width` to a row, in order of first appearance.
pub(super) fn classify(keys: &[Option<Atom>], width: usize) -> Vec<usize> {
    let as_floats = keys.iter().any(|key| matches!(key, Some(Atom::Float(_))));
    let state = foldhash::fast::RandomState::default();
    let hash = |row: &[Option<Atom>]| {
        let mut hasher = state.build_hasher();
        row.iter().flatten().for_each(|key| hash_key(key, as_floats, &mut hasher));
        hasher.finish()
    };
    let mut classes: HashTable<(&[Option<Atom>], usize)> = HashTable::new();
    let class_of = |row| {
        let next = classes.len();
        let is_same = |(known, _): &(&[Option<Atom>], usize)| known.iter().zip(row).all(|(a, b)| same_key(a, b));
        classes.entry(hash(row), is_same, |(known, _)| hash(known)).or_insert((row, next)).get().1
    };
    keys.chunks(width.max(1)).map(class_of).collect()
}

impl Trees<'_> {
    pub(super) fn deep_equal(self, a: &Sequence, b: &Sequence) -> Result<bool> {
        // Two ranges of one length are equal if they start alike.
        let pairs = if a.is_range() && b.is_range() { 1 } else { usize::MAX };
        Ok(a.len() == b.len()
            && all(a.iter().zip(b).take(pairs), |pair| match pair {
                (Item::Atom(a), Item::Atom(b)) => Ok(same(&a, &b)),
                (Item::Node(a), Item::Node(b)) => self.same_tree(self.view(&a).content(), self.view(&b).content()),
                _ => Ok(false),
            })?)
    }

    fn same_tree(self, a: Content, b: Content) -> Result<bool> {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.open(&a), self.open(&b));
            if !same_label(a, b)? {
                return Ok(false);
            }
            let (own, others) = (a.attributes()?, b.attributes()?);
            let has_twin = |own| any(others.iter(), |other| same_label(self.open(own), self.open(other)));
            if own.len() != others.len() || !all(own.iter(), has_twin)? {
                return Ok(false);
            }
            let (own, others) = (self.significant_children(a)?, self.significant_children(b)?);
            if own.len() != others.len() {
                return Ok(false);
            }
            pending.extend(own.into_iter().zip(others));
        }
        Ok(true)
    }

    fn significant_children(self, parent: View<'_>) -> Result<Vec<Content>> {
        let mut children = parent.children()?.into_owned();
        children.retain(|child| matches!(self.open(child).kind(), NodeKind::Element | NodeKind::Text));
        Ok(children)
    }
}

/// Whether two nodes agree in kind and name, and leaves in their text too.
fn same_label(a: View<'_>, b: View<'_>) -> Result<bool> {
    let is_leaf = !matches!(a.kind(), NodeKind::Element | NodeKind::Document);
    Ok(a.kind() == b.kind() && a.name().same(b.name()) && (!is_leaf || a.text()? == b.text()?))
}
