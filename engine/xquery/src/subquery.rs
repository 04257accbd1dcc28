//! What a join asks of the evaluator.

use std::hash::{Hash, Hasher};

use twigdex_base::Result;
use twigdex_base::value::trim;
use twigdex_syntax::{Clause, Dialect};

use super::atom::Atom;
use super::node::NodeRef;
use super::{Evaluator, Focus, Item};

impl Evaluator<'_> {
    pub fn is_strict(&self) -> bool {
        self.dialect == Dialect::Strict
    }

    /// Whether a value is text that is ordered as a number is.
    pub fn is_numeral(&self, atom: &Atom) -> bool {
        matches!(atom, Atom::Untyped(text) if self.environment.numeral(text).is_some())
    }

    /// Whether the current tuple gets through some `let` and `where` clauses.
    pub fn passes(&mut self, clauses: &[Clause], focus: &Focus<'_>) -> Result<bool> {
        let mut passed = false;
        self.run_clauses(clauses, focus, &mut |_| {
            passed = true;
            Ok(())
        })?;
        Ok(passed)
    }

    /// Whether values that are no numbers are counted, so that each must be met as often as the query says.
    pub fn counts_bad_numbers(&self) -> bool {
        self.environment.skip_bad_numbers
    }

    /// The value of an item as `group` and `rows` compare it, unless it has none.
    pub fn member_key(&self, item: Item) -> Result<Option<Atom>> {
        let is_untyped = matches!(item, Item::Node(_) | Item::Atom(Atom::Untyped(_)));
        let atom = (!self.is_nil(&item)?).then(|| self.atomize(item)).transpose()?;
        Ok(atom.map(|atom| if is_untyped { Atom::Untyped(trim(&atom.text()).into()) } else { atom }))
    }
}

impl Item {
    /// Whether no expression can tell the two apart. It may miss that of equal values.
    pub fn is_identical(&self, other: &Item) -> bool {
        match (self, other) {
            (Item::Node(a), Item::Node(b)) => a == b,
            (Item::Atom(Atom::QName(a)), Item::Atom(Atom::QName(b))) => a == b,
            (Item::Atom(Atom::Integer(a)), Item::Atom(Atom::Integer(b))) => a == b,
            (Item::Atom(a), Item::Atom(b)) => a.kind() == b.kind() && a.text() == b.text(),
            _ => false,
        }
    }

    /// Bytes that are the same only for the same node, if it is a stored one.
    pub fn identity(&self) -> Option<Vec<u8>> {
        struct Bytes(Vec<u8>);
        impl Hasher for Bytes {
            fn write(&mut self, bytes: &[u8]) {
                self.0.extend_from_slice(bytes);
            }

            fn finish(&self) -> u64 {
                self.0.len() as u64
            }
        }
        let (Item::Node(NodeRef::Stored(stored)), mut bytes) = (self, Bytes(Vec::new())) else { return None };
        stored.order().hash(&mut bytes);
        Some(bytes.0)
    }

    /// Whether it is sure to mean the same in every run of a scan. A constructed node may hold nodes of the input.
    pub fn is_apart_from_input(&self) -> bool {
        match self {
            Item::Atom(_) => true,
            Item::Node(node) => matches!(node, NodeRef::Stored(_)) && node.as_input().is_none(),
        }
    }
}
