//! Plans a pipeline: its path, and where the keys and values of its fold come from.

use twigdex_syntax::{Expr, Function, Use};

use super::planner::Planner;
use super::{Choice, PathPlan};
use crate::estimate::Estimate;
use crate::logical::{Field, Fold, FoldAggregate, FoldForm, Kernel, Pipeline};
use crate::strategy::Strategy;

/// How a pipeline runs.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct PipelinePlan {
    pub path: PathPlan,
    pub fold: Option<FoldPlan>,
}

/// How a fold runs, laid out as its [`Fold`] is.
#[derive(Clone, Debug)]
pub struct FoldPlan {
    /// How members find their groups, if it has keys.
    pub choice: Option<Choice>,
    /// For each key, and then for each aggregate: the decision, and the kernel unless the interpreter takes each member.
    pub operands: Vec<(Choice, Option<Kernel>)>,
}

impl<'a> Planner<'a> {
    pub(super) fn pipeline(&self, pipeline: &Pipeline) -> PipelinePlan {
        let (path, route) = self.selection(&pipeline.selection, &[]);
        PipelinePlan { path, fold: pipeline.fold.as_ref().map(|fold| self.fold(fold, &route.found)) }
    }

    fn fold(&self, fold: &Fold, members: &Estimate<'a>) -> FoldPlan {
        let key = |key: &Expr| self.computed(key, Some(Use::Value), members);
        let value = |FoldAggregate { function, value }: &FoldAggregate| {
            let usage = match function {
                Some(Function::Count | Function::Exists | Function::Empty) => Some(Use::Count),
                Some(_) => Some(Use::Value),
                None => value.gives.is_atomic().then_some(Use::Value),
            };
            self.computed(value, usage, members)
        };
        let operands = fold.keys.iter().map(key).chain(fold.aggregates.iter().map(value)).collect();
        let choice = (!fold.keys.is_empty()).then(|| {
            let nodes = members.rows();
            let values =
                |key: &Expr| Field::of_path(key).map_or(nodes.sqrt(), |own| members.clone().through(&own).distinct().1);
            let keys = fold.keys.iter().map(|key| self.spelling(key)).collect::<Vec<_>>().join(", ");
            let detail = if fold.form == FoldForm::Distinct { keys } else { format!("by {keys}") };
            let cost = nodes * self.preferences.costs.hash * fold.keys.len() as f64;
            self.choose(
                detail,
                fold.keys.iter().map(values).product::<f64>().min(nodes),
                vec![(Strategy::GroupHash, Ok(cost))],
            )
        });
        FoldPlan { choice, operands }
    }

    /// Without a `usage`, the nodes of the expression are needed as they are.
    fn computed(&self, expr: &Expr, usage: Option<Use>, members: &Estimate<'a>) -> (Choice, Option<Kernel>) {
        let kernel = usage.and_then(|usage| Kernel::of(expr, usage, &self.logical.module));
        let on_columns = kernel.as_ref().map(|own| self.kernel_cost(own, members)).ok_or(super::filter::NO_FIELD);
        let offers = vec![(Strategy::Navigate, Ok(self.walking_cost(None, members))), (Strategy::Summary, on_columns)];
        let choice = self.choose(self.spelling(expr), members.rows(), offers);
        let kernel = kernel.filter(|_| choice.strategy == Strategy::Summary);
        (choice, kernel)
    }
}
