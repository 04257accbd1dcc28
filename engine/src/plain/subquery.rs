//! What a join asks of the evaluator.

use twigdex_base::Result;
use twigdex_planner::rewrite::FocusPart;
use twigdex_syntax::{Clause, Dialect};

use super::atom::Atom;
use super::node::NodeRef;
use super::{Evaluator, Focus, Item, fail};

impl Evaluator<'_> {
    pub(crate) fn is_strict(&self) -> bool {
        self.dialect == Dialect::Strict
    }

    /// Whether a value is text that is ordered as a number is.
    pub(crate) fn is_numeral(&self, atom: &Atom) -> bool {
        matches!(atom, Atom::Untyped(text) if self.environment.numeral(text).is_some())
    }

    /// Whether the current tuple gets through some `let` and `where` clauses.
    pub(crate) fn passes(&mut self, clauses: &[Clause], focus: &Focus<'_>) -> Result<bool> {
        let mut passed = false;
        self.run_clauses(clauses, focus, &mut |_| {
            passed = true;
            Ok(())
        })?;
        Ok(passed)
    }

    /// The context item or its root. None at the top level, and where neither is wanted.
    pub(crate) fn part_of_focus(&self, part: FocusPart, focus: &Focus<'_>) -> Result<Option<Item>> {
        match (part, focus) {
            (FocusPart::Nothing, _) | (_, Focus::Collection) => Ok(None),
            (FocusPart::Root, Focus::Item { item: Item::Node(node), .. }) => Ok(Some(self.trees.root(node)?.into())),
            (_, Focus::Item { item, .. }) => Ok(Some((*item).clone())),
            (_, Focus::Absent) => fail("XPDY0002", "there is no context item here"),
        }
    }
}

impl Item {
    /// Whether no expression can tell the two apart. It may miss that of equal values.
    pub(crate) fn is_identical(&self, other: &Item) -> bool {
        match (self, other) {
            (Item::Node(a), Item::Node(b)) => a == b,
            (Item::Atom(Atom::QName(a)), Item::Atom(Atom::QName(b))) => a == b,
            (Item::Atom(Atom::Integer(a)), Item::Atom(Atom::Integer(b))) => a == b,
            (Item::Atom(a), Item::Atom(b)) => a.kind() == b.kind() && a.text() == b.text(),
            _ => false,
        }
    }

    /// Whether it is sure to mean the same in every run of a scan. A constructed node may hold nodes of the input.
    pub(crate) fn is_apart_from_input(&self) -> bool {
        match self {
            Item::Atom(_) => true,
            Item::Node(node) => matches!(node, NodeRef::Stored(_)) && node.as_input().is_none(),
        }
    }
}
