//! The plan of a whole query.

use std::cell::Cell;

use twigdex_syntax::Body;

use super::choice::{Choice, OperatorId};
use super::filter;
use super::fold::PipelinePlan;
use super::group::{GroupPlan, Operand};
use super::planner::Planner;
use super::steps::{FilterPlan, PathPlan};
use crate::estimate::Estimate;
use crate::logical::{LogicalPlan, Members};
use crate::statistics::Statistics;
use crate::strategy::{Preferences, Strategy};

/// A plan for each pipeline, and for the members, groups or rows.
#[derive(Clone, Debug)]
pub struct PhysicalPlan {
    /// By the number of the pipeline.
    pub pipelines: Vec<PipelinePlan>,
    /// By the number of the join.
    pub joins: Vec<Choice>,
    /// For `group` and `rows`.
    pub members: Option<MembersPlan>,
    /// For `group`.
    pub group: Option<GroupPlan>,
    /// For `rows`: its columns, then its order terms.
    pub cells: Vec<Operand>,
    /// The operator that gives the answer.
    pub root: OperatorId,
    /// One more than the largest operator number.
    pub operators: usize,
}

/// Selects the members.
#[derive(Clone, Debug)]
pub struct MembersPlan {
    /// The first expression.
    pub path: PathPlan,
    /// `where`
    pub filters: Vec<FilterPlan>,
}

impl PhysicalPlan {
    /// Chooses a strategy for each part of a query.
    pub fn new(logical: &LogicalPlan, statistics: &dyn Statistics, preferences: &Preferences) -> PhysicalPlan {
        let planner = Planner { logical, statistics, preferences, operators: Cell::new(0) };
        let pipelines = logical.pipelines.iter().map(|own| planner.pipeline(own)).collect();
        let (members, found) = logical.members.as_ref().map(|members| planner.members(members)).unzip();
        let (mut group, mut cells) = (None, Vec::new());
        match (&logical.module.body, &found) {
            (Body::Group(query), Some(found)) => group = Some(planner.group(&query.level, found)),
            (Body::Rows(rows), Some(found)) => {
                let columns = rows.columns.iter().flatten().map(|column| &column.expr);
                cells = columns
                    .chain(rows.order.iter().map(|term| &term.expr))
                    .map(|expr| planner.operand(expr, found).0)
                    .collect();
            }
            _ => {}
        }
        let joins = logical.joins.iter().map(|join| planner.join(join)).collect();
        PhysicalPlan {
            pipelines,
            joins,
            members,
            group,
            cells,
            root: planner.operator(),
            operators: planner.operators.get(),
        }
    }
}

impl<'a> Planner<'a> {
    pub(super) fn members(&self, members: &Members) -> (MembersPlan, Estimate<'a>) {
        let (mut path, route) = self.selection(&members.selection, &members.conditions);
        let elements = members.selection.steps.last().map(|step| &step.to).filter(|to| to.gives_elements());
        let filters = self
            .filters(&members.conditions, &filter::Tested { nodes: route.found.clone(), form: route.form, elements });
        path.rewrites.extend((!filters.is_sorted_by_key(|filter| filter.place)).then_some(Strategy::OrderPredicates));
        (
            MembersPlan { path, filters: filters.into_iter().map(|filter| filter.plan).collect() },
            route.found.filtered(&members.conditions),
        )
    }
}
