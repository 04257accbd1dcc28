//! The records that `group` and `rows` give, and their shape.

use std::fmt;
use std::sync::Arc;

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

/// A schema in a form that the records of each level can share.
#[derive(Debug, Default)]
pub struct Names {
    columns: Vec<String>,
    levels: Vec<(String, Arc<Names>)>,
}

impl Names {
    pub fn of(schema: &Schema) -> Arc<Names> {
        let levels = schema.levels.iter().map(|(name, inner)| (name.clone(), Names::of(inner))).collect();
        Arc::new(Names { columns: schema.columns.clone(), levels })
    }
}

/// One group or row, laid out as its [`Schema`] says. Records are equal if their values are, whatever their names.
#[derive(Clone, Default)]
pub struct Record {
    #[doc(hidden)]
    pub values: Vec<Value>,
    #[doc(hidden)]
    pub levels: Vec<Vec<Record>>,
    /// A record gets them as it leaves the engine.
    names: Option<Arc<Names>>,
}

impl PartialEq for Record {
    fn eq(&self, other: &Record) -> bool {
        self.values == other.values && self.levels == other.levels
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").field("values", &self.values).field("levels", &self.levels).finish()
    }
}

impl Record {
    #[doc(hidden)]
    pub fn new(values: Vec<Value>, levels: Vec<Vec<Record>>) -> Record {
        Record::of_cells(values.into_iter().map(Value::into_cell).collect(), levels)
    }

    /// A record without inner levels, of values that are cells already.
    #[doc(hidden)]
    pub fn flat(values: Vec<Value>) -> Record {
        Record::of_cells(values, Vec::new())
    }

    pub(crate) fn of_cells(values: Vec<Value>, levels: Vec<Vec<Record>>) -> Record {
        Record { values, levels, names: None }
    }

    /// The same record, which knows these names.
    #[doc(hidden)]
    pub fn named(mut self, names: &Arc<Names>) -> Record {
        self.take_names(names);
        self
    }

    fn take_names(&mut self, names: &Arc<Names>) {
        self.names = Some(names.clone());
        for (records, (_, inner)) in self.levels.iter_mut().zip(&names.levels) {
            records.iter_mut().for_each(|record| record.take_names(inner));
        }
    }

    /// The value of the column with this name, or `None` if there is no such column. It searches the names, so a loop
    /// over many records of many columns is faster with [`values`](Self::values).
    pub fn get(&self, column: &str) -> Option<&Value> {
        self.values.get(self.names.as_ref()?.columns.iter().position(|name| name == column)?)
    }

    /// The records of the inner level with this name, or `None` if there is no such level.
    pub fn level(&self, name: &str) -> Option<&[Record]> {
        self.levels.get(self.names.as_ref()?.levels.iter().position(|(own, _)| own == name)?).map(Vec::as_slice)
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
