//! The strategies that are asked for an offer, by the kind of work.

use super::catalog::Strategy;
use super::question::{JoinQuestion, LevelQuestion, Offer, StepOffer, StepQuestion, WindowQuestion};
use super::{
    bird, dewey, group_dense, group_hash, group_merge, group_sort, group_stream, join_hash, join_loop, join_sort,
    join_tree, navigate, pathid, positional, prelevel, proxy, ritree, stack_tree, staircase, summary, twigstack,
    window_repeat, window_roll, wrapper,
};

pub(crate) type Bidder<Question, Answer> = (Strategy, fn(&Question) -> Offer<Answer>);

pub(crate) fn for_steps<'a>() -> Vec<Bidder<StepQuestion<'a>, StepOffer>> {
    vec![
        (Strategy::Navigate, navigate::offer),
        (Strategy::Summary, summary::offer),
        (Strategy::Staircase, staircase::offer),
        (Strategy::StackTree, stack_tree::offer),
        (Strategy::TwigStack, twigstack::offer),
        (Strategy::PathId, pathid::offer),
        (Strategy::RiTree, ritree::offer),
        (Strategy::Proxy, proxy::offer),
        (Strategy::PreLevel, prelevel::offer),
        (Strategy::Bird, bird::offer),
        (Strategy::Dewey, dewey::offer),
        (Strategy::Positional, positional::offer),
        (Strategy::Wrapper, wrapper::offer),
    ]
}

pub(crate) const FOR_LEVELS: &[Bidder<LevelQuestion, f64>] = &[
    (Strategy::GroupDense, group_dense::offer),
    (Strategy::GroupHash, group_hash::offer),
    (Strategy::GroupSort, group_sort::offer),
    (Strategy::GroupMerge, group_merge::offer),
    (Strategy::GroupStream, group_stream::offer),
];

pub(crate) const FOR_WINDOWS: &[Bidder<WindowQuestion, f64>] =
    &[(Strategy::WindowRepeat, window_repeat::offer), (Strategy::WindowRoll, window_roll::offer)];

pub(crate) const FOR_JOINS: &[Bidder<JoinQuestion, f64>] = &[
    (Strategy::JoinLoop, join_loop::offer),
    (Strategy::JoinHash, join_hash::offer),
    (Strategy::JoinTree, join_tree::offer),
    (Strategy::JoinSort, join_sort::offer),
];
