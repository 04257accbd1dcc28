//! The state of one evaluation of a subquery.

use twigdex_planner::rewrite::{Join, Subquery};
use twigdex_planner::strategy::Strategy;
use twigdex_xquery::{Evaluator, Focus};

use crate::exec::Run;

/// One evaluation of a subquery.
pub(super) struct Turn<'t, 'e> {
    pub(super) run: &'t Run<'t>,
    pub(super) evaluator: &'t mut Evaluator<'e>,
    pub(super) focus: &'t Focus<'t>,
    pub(super) number: usize,
    pub(super) join: &'t Join,
    pub(super) subquery: Subquery<'t>,
    pub(super) strategy: Strategy,
    /// The items, keys and entries touched so far.
    pub(super) work: u64,
}
