//! What `describe` gives.

use twigdex_base::Value;

/// What some inputs hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// How many documents there are.
    pub documents: u64,
    /// Each distinct path of elements and attributes, depth first, with siblings in order of first appearance.
    pub paths: Vec<PathDescription>,
    /// The same tree with its recursion folded: what an element that occurs inside itself holds is listed once, and its
    /// other places are [marked](PathDescription::is_folded). Every node is counted in exactly one entry, and attributes
    /// come before elements.
    pub outline: Vec<PathDescription>,
    /// Two or three queries to start from, which run on these inputs under these options. None if there is no element.
    pub queries: Vec<String>,
    /// As [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
}

/// The nodes that one root-to-node path leads to. Values are trimmed, and cut after 200 characters.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PathDescription {
    /// Its last step: `book` or `@id`.
    pub name: String,
    /// How many steps it has: 1 for a root element.
    pub depth: usize,
    /// How many nodes it leads to.
    pub count: u64,
    /// How many nodes the path without its last step leads to, with those that are folded onto them.
    pub parents: u64,
    /// How many of those have at least one. It is missing if that is below `parents`, and repeats if below `count`.
    pub holders: u64,
    /// How many of its nodes are leaves whose value is a number.
    pub numbers: u64,
    /// How many are leaves with other text.
    pub texts: u64,
    /// How many of those texts are a date such as `2024-02-29`, with or without a time.
    pub dates: u64,
    /// How many are leaves with nothing but white space.
    pub empty: u64,
    /// Its first few distinct values.
    pub samples: Vec<String>,
    /// The least and the greatest of its numbers, or of its dates in text order if those are more.
    pub range: Option<(Value, Value)>,
    /// How many different values it has, the empty one aside. `None` if that is more than 1,000.
    pub distinct: Option<u64>,
    /// Up to five values with their counts, the commonest first. Where `distinct` is `None`, only frequent values are
    /// followed, and a count may fall short by a thousandth of all the values.
    pub commonest: Vec<(String, u64)>,
    /// In an outline, whether what its nodes hold is listed under another entry of the same name.
    pub is_folded: bool,
}
