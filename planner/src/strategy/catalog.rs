//! The table of all strategies and rewrites.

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
