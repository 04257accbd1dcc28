//! XQuery's own `group by`, where its keys are fields of the nodes of one path. It counts as `unnest-group`: the
//! groups are formed from columns, and no tuple is made for each node.

use twigdex_syntax::{Clause, Expr, VarId};

use super::subquery::field;
use crate::logical::Field;

/// `for $x in SOURCE let $k := KEY ... group by $k, ...` at the start of a FLWOR.
#[derive(Clone, Debug)]
pub struct GroupBy<'a> {
    /// Holds each node, and afterwards each group's nodes.
    pub variable: VarId,
    /// Gives the nodes.
    pub source: &'a Expr,
    /// Each key's variable and its value.
    pub keys: Vec<(VarId, &'a Expr)>,
    /// The clauses after `group by`.
    pub rest: &'a [Clause],
}

impl<'a> GroupBy<'a> {
    /// Finds that form, in which every `let` is a key.
    pub fn of(clauses: &'a [Clause]) -> Option<GroupBy<'a>> {
        let [Clause::For { binding, at: None, allowing_empty: false, source }, after @ ..] = clauses else {
            return None;
        };
        let key = |clause: &'a Clause| match clause {
            Clause::Let { binding, value } if binding.declared.is_none() => Some((binding.variable, value)),
            _ => None,
        };
        let keys: Vec<(VarId, &Expr)> = after.iter().map_while(key).collect();
        let [Clause::GroupBy(by), rest @ ..] = &after[keys.len()..] else { return None };
        let is_whole = binding.declared.is_none() && by.iter().eq(keys.iter().map(|(variable, _)| variable));
        is_whole.then_some(GroupBy { variable: binding.variable, source, keys, rest })
    }

    /// Its keys as fields of the nodes, if all are such.
    pub(crate) fn fields(&self) -> Option<Vec<Field>> {
        self.keys.iter().map(|(_, key)| field(key, self.variable, self.source)).collect()
    }
}
