//! The tables that a grouping fills, worked out from its query and its plan.
//!
//! A level is a table of groups, each with a weight (its number of members) and some running totals. An aggregate that
//! needs the values themselves gets a *bag*: a table under the level, keyed by value, whose weights count the repeats.
//! Above the outermost level stands a root, whose bags hold the values that decide each window's bounds.
//!
//! As an entry of a sorted run, a group's key is that of its parent, then its table's slot there, then its own values.
//! So in key order each group is followed by its bags and then by its inner levels.

use twigdex_base::Decimal;
use twigdex_base::value::aggregate::needs_numbers;
use twigdex_planner::physical::{GroupPlan, KeyPlan, LevelPlan, OperatorId};
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::{Aggregate, AggregateFunction, CompareOp, Key, Level, Window, kinds};

/// The bytes of a slot in a key.
pub(super) const SLOT: usize = size_of::<u32>();

/// Which of a member's values a table is keyed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    /// Each distinct one, or null.
    Distinct,
    /// The set of its numbers as one value, or null. Windows take its place at the finish.
    NumberSet,
    All,
    Numbers,
    /// Each after its place in member order.
    Placed,
}

/// A running total of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Total {
    Items,
    Numbers,
    Sum,
    Squares,
    Least(View),
    Greatest(View),
    /// The place in member order, and then the offset, of the first date that has made a group by the key at this place.
    FirstOffset(usize),
}

/// Where a table stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// Just under the root.
    Outermost,
    Inner,
    /// Under outermost groups of which most may be dropped before the sort.
    Sifted,
}

pub(super) struct Shape<'q> {
    pub(super) strategy: Strategy,
    /// Each an operand, and what is taken of it.
    pub(super) keys: Vec<(usize, View)>,
    pub(super) totals: Vec<(usize, Total)>,
    /// The bags, then the inner levels.
    pub(super) below: Vec<Shape<'q>>,
    /// None for the root and for a bag.
    pub(super) level: Option<LevelShape<'q>>,
}

pub(super) struct LevelShape<'q> {
    pub(super) query: &'q Level,
    pub(super) plan: &'q LevelPlan,
    /// For each aggregate.
    pub(super) inputs: Vec<Inputs>,
    pub(super) bags: usize,
    /// For each key that may be a date, the place of its [`Total::FirstOffset`].
    pub(super) offsets: Vec<Option<usize>>,
    /// For each key, its place among all windows.
    pub(super) windows: Vec<Option<usize>>,
    /// The conditions `total op bound` that a group can never pass again. No total stands for its weight.
    pub(super) dooms: Vec<(Option<usize>, CompareOp, Decimal)>,
}

/// The places of the totals and of the bag that one aggregate is made from.
pub(super) struct Inputs {
    pub(super) totals: Vec<usize>,
    pub(super) bag: Option<usize>,
}

/// One window key.
pub(super) struct WindowShape<'q> {
    pub(super) query: &'q Window,
    pub(super) id: OperatorId,
    pub(super) strategy: Strategy,
    /// The way to it: for each table from the root's down, its slot and how many of its keys to pass.
    pub(super) route: Vec<(u32, usize)>,
}

/// All the tables of one pass over the members.
pub(super) struct Shapes<'q> {
    pub(super) root: Shape<'q>,
    /// The root's bag of the same number holds each one's values.
    pub(super) windows: Vec<WindowShape<'q>>,
}

fn place<T: PartialEq>(list: &mut Vec<T>, wanted: T) -> usize {
    list.iter().position(|known| *known == wanted).unwrap_or_else(|| {
        list.push(wanted);
        list.len() - 1
    })
}

fn bag<'q>(operand: usize, view: View, under: Strategy) -> Shape<'q> {
    let strategy =
        if view == View::Placed || under == Strategy::GroupSort { Strategy::GroupSort } else { Strategy::GroupDense };
    Shape { strategy, keys: vec![(operand, view)], totals: Vec::new(), below: Vec::new(), level: None }
}

impl<'q> Shapes<'q> {
    /// With `running_only`, the outermost level alone, without bags.
    pub(super) fn new(query: &'q Level, plan: &'q GroupPlan, running_only: bool) -> Shapes<'q> {
        fn window_operands(plan: &LevelPlan) -> Vec<usize> {
            let own = plan.keys.iter().filter(|key| key.window.is_some()).map(|key| key.operand);
            own.chain(plan.inner.iter().flat_map(window_operands)).collect()
        }
        let operands = if running_only { Vec::new() } else { window_operands(&plan.level) };
        let mut below: Vec<Shape<'q>> =
            operands.into_iter().map(|operand| bag(operand, View::Numbers, Strategy::GroupHash)).collect();
        let mut builder = Builder { windows: Vec::new(), route: Vec::new(), running_only };
        below.push(builder.level(query, &plan.level, below.len(), false));
        let root = Shape { strategy: Strategy::GroupHash, keys: Vec::new(), totals: Vec::new(), below, level: None };
        Shapes { root, windows: builder.windows }
    }

    pub(super) fn top(&self) -> &Shape<'q> {
        &self.root.below[self.windows.len()]
    }
}

struct Builder<'q> {
    windows: Vec<WindowShape<'q>>,
    route: Vec<(u32, usize)>,
    running_only: bool,
}

impl<'q> Builder<'q> {
    /// In a `rolled` level all that is added is taken off again later, which a least or greatest value does not allow.
    fn level(&mut self, query: &'q Level, plan: &'q LevelPlan, slot: usize, rolled: bool) -> Shape<'q> {
        let rolls = |key: &KeyPlan| key.window.as_ref().is_some_and(|window| window.strategy == Strategy::WindowRoll);
        let (rolled, strategy) = (rolled || plan.keys.iter().any(rolls), plan.choice.strategy);
        let (mut totals, mut bags) = (Vec::new(), Vec::new());
        let inputs = |(aggregate, operand): (&Aggregate, &Option<usize>)| {
            let (own, view) = operand.map_or((Vec::new(), None), |_| needs(aggregate, rolled));
            let (operand, wanted) = (operand.unwrap_or(0), !self.running_only || aggregate.is_running());
            let own = own.into_iter().filter(|_| wanted).map(|total| place(&mut totals, (operand, total))).collect();
            Inputs { totals: own, bag: view.filter(|_| wanted).map(|view| place(&mut bags, (operand, view))) }
        };
        let inputs: Vec<Inputs> = query.aggregates.iter().zip(&plan.arguments).map(inputs).collect();
        let offset = |(at, (key, plan)): (usize, (&Key, &KeyPlan))| {
            let may_be_date = key.window.is_none() && key.expr.gives.kinds.meets(kinds::MOMENT);
            may_be_date.then(|| place(&mut totals, (plan.operand, Total::FirstOffset(at))))
        };
        let offsets = query.keys.iter().zip(&plan.keys).enumerate().map(offset).collect();
        let dooms = plan.pruning.dooms.iter();
        let dooms = dooms
            .filter_map(|doom| {
                Some((inputs[doom.aggregate].totals.first().copied(), doom.op, Decimal::parse(&doom.bound)?))
            })
            .collect();

        let mut windows = Vec::new();
        for (place, (key, plan)) in query.keys.iter().zip(&plan.keys).enumerate() {
            windows.push(key.window.as_ref().zip(plan.window.as_ref()).map(|(query, choice)| {
                let route = [&self.route[..], &[(slot as u32, place)]].concat();
                self.windows.push(WindowShape { query, id: choice.id, strategy: choice.strategy, route });
                self.windows.len() - 1
            }));
        }
        let mut below: Vec<Shape<'q>> = bags.iter().map(|&(operand, view)| bag(operand, view, strategy)).collect();
        self.route.push((slot as u32, query.keys.len()));
        for (query, plan) in query.inner.iter().zip(&plan.inner).take(if self.running_only { 0 } else { usize::MAX }) {
            below.push(self.level(query, plan, below.len(), rolled));
        }
        self.route.pop();
        let keys = plan
            .keys
            .iter()
            .map(|key| (key.operand, if key.window.is_some() { View::NumberSet } else { View::Distinct }))
            .collect();
        Shape {
            strategy,
            keys,
            totals,
            below,
            level: Some(LevelShape { query, plan, inputs, bags: bags.len(), offsets, windows, dooms }),
        }
    }
}

/// The totals and the bag that an aggregate of an operand needs.
fn needs(aggregate: &Aggregate, rolled: bool) -> (Vec<Total>, Option<View>) {
    use AggregateFunction::*;
    let view = if needs_numbers(&aggregate.function) { View::Numbers } else { View::All };
    match &aggregate.function {
        _ if aggregate.distinct => (Vec::new(), Some(view)),
        Sum | Avg | Spread if !aggregate.is_running() => (Vec::new(), Some(view)),
        Count => (vec![Total::Items], None),
        Sum => (vec![Total::Sum], None),
        Avg => (vec![Total::Numbers, Total::Sum], None),
        Stddev => (vec![Total::Numbers, Total::Sum, Total::Squares], None),
        Min if !rolled => (vec![Total::Least(view)], None),
        Max if !rolled => (vec![Total::Greatest(view)], None),
        Spread if !rolled => (vec![Total::Least(view), Total::Greatest(view)], None),
        Percentile(_) => (vec![Total::Numbers], Some(view)),
        List => (Vec::new(), Some(View::Placed)),
        _ => (Vec::new(), Some(view)),
    }
}
