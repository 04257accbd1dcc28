//! The records that `group` and `rows` give, and their shape.

use twigdex_syntax::Level;

use crate::Value;

/// The names of a record's columns and inner levels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    #[doc(hidden)]
    pub columns: Vec<String>,
    #[doc(hidden)]
    pub levels: Vec<(String, Schema)>,
}

impl Schema {
    #[doc(hidden)]
    pub fn of_level(level: &Level) -> Schema {
        Schema {
            columns: level.key_columns.iter().chain(level.items.iter().map(|item| &item.name)).cloned().collect(),
            levels: level.inner.iter().map(|inner| (inner.name.clone(), Schema::of_level(inner))).collect(),
        }
    }

    /// The keys, then the items.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Each inner level's name and shape.
    pub fn levels(&self) -> &[(String, Schema)] {
        &self.levels
    }
}

/// One group or row, laid out as its [`Schema`] says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    #[doc(hidden)]
    pub values: Vec<Value>,
    #[doc(hidden)]
    pub levels: Vec<Vec<Record>>,
}

impl Record {
    #[doc(hidden)]
    pub fn new(values: Vec<Value>, levels: Vec<Vec<Record>>) -> Record {
        Record { values: values.into_iter().map(Value::into_cell).collect(), levels }
    }

    /// A record without inner levels, of values that are cells already.
    #[doc(hidden)]
    pub fn flat(values: Vec<Value>) -> Record {
        Record { values, levels: Vec::new() }
    }

    /// A value for each column.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// The records of each inner level.
    pub fn levels(&self) -> &[Vec<Record>] {
        &self.levels
    }
}
