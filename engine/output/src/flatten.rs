//! Nested records as flat rows: one for each innermost group.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use twigdex_base::{Record, Schema, Value};

use super::keys::Keys;

/// The columns of all levels, outer before inner, and which belong to each level.
pub(super) struct Flat {
    pub names: Vec<String>,
    outermost: Level,
}

struct Level {
    columns: Range<usize>,
    inner: Vec<Level>,
}

/// One flat row. A cell is `None` where the row is of a level that stands beside the column's.
pub(super) struct Row<'a> {
    pub cells: &'a [Option<&'a Value>],
    /// The cells before this one are those of the row before: they are of the same outer groups.
    pub first_new: usize,
}

/// The names of the columns of flat rows.
pub fn flat_names(schema: &Schema) -> Vec<String> {
    Flat::of(schema).names
}

impl Flat {
    pub fn of(schema: &Schema) -> Flat {
        let mut names = Vec::new();
        let outermost = Level::lay_out(schema, &mut Vec::new(), &mut names, &mut HashSet::new());
        Flat { names, outermost }
    }

    /// The columns that are no keys, inner before outer.
    pub fn items(&self, keys: &Keys) -> Vec<usize> {
        let mut found = Vec::new();
        self.outermost.items(keys, &mut found);
        found
    }

    pub fn rows(&self, record: &Record, emit: &mut dyn FnMut(Row) -> io::Result<()>) -> io::Result<()> {
        // Most results are narrow, and then a record costs no allocation.
        let (mut few, mut many) = ([None; 16], Vec::new());
        let cells = few.get_mut(..self.names.len()).unwrap_or_else(|| {
            many.resize(self.names.len(), None);
            &mut many
        });
        self.outermost.rows(record, cells, &mut 0, emit)
    }
}

impl Level {
    /// A name that is taken gets the names of the levels around it in front, as many as it needs.
    fn lay_out<'a>(
        schema: &'a Schema,
        around: &mut Vec<&'a str>,
        names: &mut Vec<String>,
        taken: &mut HashSet<String>,
    ) -> Level {
        let first_column = names.len();
        for column in schema.columns() {
            let (mut name, mut levels) = (column.clone(), around.iter().rev());
            while !taken.insert(name.clone()) {
                name = levels.next().map_or_else(|| format!("{name}_2"), |level| format!("{level}.{name}"));
            }
            names.push(name);
        }
        let (columns, mut inner) = (first_column..names.len(), Vec::new());
        for (name, schema) in schema.levels() {
            around.push(name);
            inner.push(Level::lay_out(schema, around, names, taken));
            around.pop();
        }
        Level { columns, inner }
    }

    fn items(&self, keys: &Keys, found: &mut Vec<usize>) {
        self.inner.iter().zip(&keys.inner).for_each(|(level, keys)| level.items(keys, found));
        found.extend(self.columns.clone().skip(keys.columns));
    }

    /// A group whose inner levels are all empty still gets a row.
    fn rows<'a>(
        &self,
        record: &'a Record,
        cells: &mut [Option<&'a Value>],
        first_new: &mut usize,
        emit: &mut dyn FnMut(Row) -> io::Result<()>,
    ) -> io::Result<()> {
        let own = self.columns.clone();
        cells[own.clone()].iter_mut().zip(record.values()).for_each(|(cell, value)| *cell = Some(value));
        *first_new = own.start.min(*first_new);
        if record.levels().iter().all(Vec::is_empty) {
            emit(Row { cells, first_new: std::mem::replace(first_new, usize::MAX) })?;
        }
        for (level, records) in self.inner.iter().zip(record.levels()) {
            records.iter().try_for_each(|record| level.rows(record, cells, first_new, emit))?;
        }
        cells[own].fill(None);
        Ok(())
    }
}
