//! The strategies and rewrites, and the question that each answers: what would it cost, or why not?
//!
//! A strategy is a file here, a line in the table below, and a line in the list of its kind.

mod bird;
pub(crate) mod cost;
mod dewey;
mod group_dense;
mod group_hash;
mod group_merge;
mod group_sort;
mod group_stream;
mod join_hash;
mod join_loop;
mod join_sort;
mod join_tree;
mod navigate;
mod pathid;
mod positional;
mod prelevel;
mod proxy;
mod question;
mod ritree;
mod stack_tree;
mod staircase;
mod summary;
mod twigstack;
pub(crate) mod value;
pub(crate) mod view;
mod window_repeat;
mod window_roll;
mod wrapper;

pub use self::cost::Costs;
pub(crate) use self::question::{
    Form, JoinQuestion, KeyFacts, LevelQuestion, Offer, Runs, StepOffer, StepQuestion, StepSizes, WindowQuestion,
};

/// What a strategy does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Reference,
    Axis,
    Grouping,
    Window,
    Join,
    Rewrite,
}

impl Kind {
    /// A word for it.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Reference => "reference",
            Kind::Axis => "axis",
            Kind::Grouping => "grouping",
            Kind::Window => "window",
            Kind::Join => "join",
            Kind::Rewrite => "rewrite",
        }
    }
}

macro_rules! strategies {
    ($($variant:ident $name:literal $kind:ident $needs:expr, $about:literal;)*) => {
        /// A way to run one part of a query, or a rewrite of it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Strategy {
            $(#[doc = $about] $variant,)*
        }

        impl Strategy {
            /// Every one.
            pub const ALL: &[Strategy] = &[$(Strategy::$variant,)*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                match self { $(Strategy::$variant => $name,)* }
            }

            /// What it does.
            pub fn kind(self) -> Kind {
                match self { $(Strategy::$variant => Kind::$kind,)* }
            }

            /// The strategy whose stored structure it reads.
            pub fn needs(self) -> Option<Strategy> {
                use Strategy::*;
                match self { $(Strategy::$variant => $needs,)* }
            }

            /// One line on how it works.
            pub fn about(self) -> &'static str {
                match self { $(Strategy::$variant => $about,)* }
            }
        }
    };
}

strategies! {
    Plain "plain" Reference None, "walks the tree as the specification says, with no index and no rewrite";
    Navigate "navigate" Axis None, "follows the node table from each context";
    Summary "summary" Axis None, "matches the step on the path summary, and merges columns";
    Staircase "staircase" Axis None, "an interval join that prunes contexts and skips candidates";
    StackTree "stack-tree" Axis None, "an interval join that keeps a stack of enclosing nodes";
    TwigStack "twigstack" Axis None, "joins several steps and their branches at once";
    PathId "pathid" Axis Some(PathId), "drops whole classes of nodes by their leaf paths, then joins the twig";
    RiTree "ritree" Axis Some(RiTree), "stabs a relational interval tree";
    Proxy "proxy" Axis Some(Proxy), "looks ancestors and descendants up through proxy nodes";
    PreLevel "prelevel" Axis Some(PreLevel), "searches the list of the nodes at one level";
    Bird "bird" Axis Some(Bird), "works out relatives from a number by arithmetic";
    Dewey "dewey" Axis Some(Dewey), "works out relatives from the prefixes of a label";
    Positional "positional" Axis None, "finds a range of positions for all contexts in one pass";
    Value "value" Axis Some(Value), "looks a compared value up first, then the nodes above it";
    Wrapper "wrapper" Axis None, "matches child and adjacent-sibling steps and their branches as one pattern";
    View "view" Axis None, "starts from the stored answer of a path that contains this one";
    GroupDense "group-dense" Grouping None, "finds a group in an array indexed by its keys' codes";
    GroupHash "group-hash" Grouping None, "finds a group in a hash table";
    GroupSort "group-sort" Grouping None, "keeps no table, and lets one sort bring every level together";
    GroupMerge "group-merge" Grouping Some(Value), "intersects the value index's lists of members";
    GroupStream "group-stream" Grouping None, "starts a group whenever the key changes";
    WindowRepeat "window-repeat" Window None, "adds each value's totals to every window that holds it";
    WindowRoll "window-roll" Window None, "slides over the values, adding what enters and taking off what leaves";
    JoinLoop "join-loop" Join None, "tests the condition of a subquery on each pair";
    JoinHash "join-hash" Join None, "looks keys up in a hash table; != is the total less the equal part";
    JoinTree "join-tree" Join None, "keeps running totals in a search tree of the distinct keys";
    JoinSort "join-sort" Join None, "sorts the items by key, and keeps running totals";
    UnnestGroup "unnest-group" Rewrite None, "makes one grouping of a search in a loop over distinct-values";
    UnnestJoin "unnest-join" Rewrite None, "makes a join, semijoin or antijoin of a correlated subquery";
    BinaryGroup "binary-group" Rewrite None, "takes an aggregate of a join without listing its matches";
        Inline "inline" Rewrite None, "puts the value of a variable, or the body of a small function, where it is used";
    LiftInvariant "lift-invariant" Rewrite None, "computes once what a loop around it does not change";
    FuseDescendant "fuse-descendant" Rewrite None, "makes one descendant step of // and the step after it";
    PushWhere "push-where" Rewrite None, "makes a predicate of a where that tests the nodes of a for";
    ReverseToForward "reverse-to-forward" Rewrite None, "finds parents or ancestors first, and keeps those with a match below";
    JoinUpward "join-upward" Rewrite None, "filters the lower step first, and tests the upper one only above what is left";
    OrderPredicates "order-predicates" Rewrite None, "tests first what removes the most for the least";
    ProveEmpty "prove-empty" Rewrite None, "skips a path that the summary shows to lead nowhere";
    PruneHaving "prune-having" Rewrite None, "spares the work below groups that cannot pass having";
}

impl Strategy {
    /// The one with this name.
    pub fn named(name: &str) -> Option<Strategy> {
        Strategy::ALL.iter().copied().find(|strategy| strategy.name() == name)
    }
}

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

/// What the user has forced or disabled.
#[derive(Clone, Debug, Default)]
pub struct Preferences {
    /// Used wherever they apply.
    pub forced: Vec<Strategy>,
    /// Used only where nothing else can do the work.
    pub disabled: Vec<Strategy>,
    /// What offers are worked out from.
    pub costs: Costs,
}

impl Preferences {
    /// Whether it is forced.
    pub fn is_forced(&self, strategy: Strategy) -> bool {
        self.forced.contains(&strategy)
    }

    /// Whether it is disabled.
    pub fn is_disabled(&self, strategy: Strategy) -> bool {
        self.disabled.contains(&strategy)
    }
}
