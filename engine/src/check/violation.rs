//! What a check finds, and its form as a record.

use std::sync::{Arc, LazyLock};

use twigdex_base::{Names, Record, Schema, Value};

/// One left side that goes with several values of the right.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The dependency, as it was written.
    pub dependency: String,
    /// A value for each path on the left. That of a path that stands for its nodes is the node's own path.
    pub left: Vec<String>,
    /// The values of the right, in the order of `group`'s keys. Past [`MOST_CLASHES`](Self::MOST_CLASHES), further
    /// violations with the same left side carry the rest.
    pub clashes: Vec<Clash>,
}

/// One of the values that clash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clash {
    /// The value or, where the right side stands for its nodes, the node's path.
    pub value: String,
    /// How many nodes have it, along with this left side.
    pub count: u64,
    /// The file of the first of them.
    pub file: String,
    /// Its path there, such as `/db/order[2]/address[1]`.
    pub path: String,
}

impl Violation {
    /// How many clashes one violation holds, which bounds its memory.
    pub const MOST_CLASHES: usize = 10_000;

    /// The shape of the [`Record`] that a violation converts to. `left` is a list only if it has several values.
    pub fn schema() -> Schema {
        let clashes =
            Schema { columns: ["value", "count", "file", "path"].map(String::from).into(), levels: Vec::new() };
        Schema { columns: ["dependency", "left"].map(String::from).into(), levels: vec![("clashes".into(), clashes)] }
    }
}

impl From<Violation> for Record {
    fn from(violation: Violation) -> Record {
        let clash = |Clash { value, count, file, path }| {
            Record::flat(vec![Value::Text(value), Value::Number(count.into()), Value::Text(file), Value::Text(path)])
        };
        let left = match <[String; 1]>::try_from(violation.left) {
            Ok([only]) => Value::Text(only),
            Err(several) => Value::List(several.into_iter().map(Value::Text).collect()),
        };
        let clashes = violation.clashes.into_iter().map(clash).collect();
        static NAMES: LazyLock<Arc<Names>> = LazyLock::new(|| Names::of(&Violation::schema()));
        Record::new(vec![Value::Text(violation.dependency), left], vec![clashes]).named(&NAMES)
    }
}
