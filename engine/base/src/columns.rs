//! Records without inner levels, held as columns on their way to a writer.

use std::ops::Range;

use crate::{Record, Value};

/// A value that is borrowed from a [`Value`] or from a column, so that a writer needs one way to write both.
#[derive(Clone, Copy, Debug)]
pub enum ValueRef<'a> {
    Null,
    Text(&'a str),
    List(ListRef<'a>),
    /// A value of any other kind. A date or a duration, which a sort needs as such, is written as its text.
    Scalar(&'a Value),
}

/// The entries of a borrowed list.
#[derive(Clone, Copy, Debug)]
pub enum ListRef<'a> {
    Values(&'a [Value]),
    Codes(&'a CodedColumn, &'a [u32]),
}

impl<'a> From<&'a Value> for ValueRef<'a> {
    #[inline]
    fn from(value: &'a Value) -> ValueRef<'a> {
        match value {
            Value::Null => ValueRef::Null,
            Value::Text(text) => ValueRef::Text(text),
            Value::List(values) => ValueRef::List(ListRef::Values(values)),
            scalar => ValueRef::Scalar(scalar),
        }
    }
}

impl ValueRef<'_> {
    pub fn to_value(self) -> Value {
        match self {
            ValueRef::Null => Value::Null,
            ValueRef::Text(text) => Value::Text(text.to_owned()),
            ValueRef::List(list) => Value::List(list.entries().map(ValueRef::to_value).collect()),
            ValueRef::Scalar(value) => value.clone(),
        }
    }
}

impl<'a> ListRef<'a> {
    pub fn entries(self) -> impl ExactSizeIterator<Item = ValueRef<'a>> {
        let count = match self {
            ListRef::Values(values) => values.len(),
            ListRef::Codes(_, codes) => codes.len(),
        };
        (0..count).map(move |place| match self {
            ListRef::Values(values) => (&values[place]).into(),
            ListRef::Codes(column, codes) => column.value(codes[place]),
        })
    }
}

/// An entry of a column's dictionary.
#[derive(Debug)]
enum Entry {
    Text(Range<usize>),
    List(Range<usize>),
    Scalar(Value),
}

/// A code for each row, and the dictionary that gives the codes their values. One value may have several codes.
#[derive(Debug, Default)]
pub struct CodedColumn {
    codes: Vec<u32>,
    /// The entry of code 1, and of each later code.
    dictionary: Vec<Entry>,
    /// All texts of the dictionary, end to end.
    texts: String,
    /// The codes of the entries of all its lists, end to end.
    lists: Vec<u32>,
}

impl CodedColumn {
    /// The code of null.
    pub const NULL: u32 = 0;

    /// Adds a value to the dictionary, and gives its code.
    pub fn add(&mut self, value: ValueRef<'_>) -> u32 {
        let entry = match value {
            ValueRef::Null => return CodedColumn::NULL,
            ValueRef::Text(text) => {
                self.texts.push_str(text);
                Entry::Text(self.texts.len() - text.len()..self.texts.len())
            }
            ValueRef::List(list) => {
                // Its places are taken first, since a list inside it takes places too.
                let places = self.lists.len()..self.lists.len() + list.entries().len();
                self.lists.resize(places.end, CodedColumn::NULL);
                for (place, entry) in places.clone().zip(list.entries()) {
                    self.lists[place] = self.add(entry);
                }
                Entry::List(places)
            }
            ValueRef::Scalar(value) => Entry::Scalar(value.clone()),
        };
        self.dictionary.push(entry);
        self.dictionary.len() as u32
    }

    /// Adds a row, with a code that [`add`](Self::add) has given.
    #[inline]
    pub fn push(&mut self, code: u32) {
        self.codes.push(code);
    }

    /// The value of a row.
    #[inline]
    pub fn get(&self, row: usize) -> ValueRef<'_> {
        self.value(self.codes[row])
    }

    #[inline]
    fn value(&self, code: u32) -> ValueRef<'_> {
        match (code as usize).checked_sub(1).map(|place| &self.dictionary[place]) {
            None => ValueRef::Null,
            Some(Entry::Text(span)) => ValueRef::Text(&self.texts[span.clone()]),
            Some(Entry::List(span)) => ValueRef::List(ListRef::Codes(self, &self.lists[span.clone()])),
            Some(Entry::Scalar(value)) => ValueRef::Scalar(value),
        }
    }
}

/// Some records, as a column for each of their values.
#[derive(Debug)]
pub struct ColumnBatch {
    columns: Vec<CodedColumn>,
    rows: usize,
}

impl ColumnBatch {
    /// Each column must have at least `rows` rows.
    pub fn new(columns: Vec<CodedColumn>, rows: usize) -> ColumnBatch {
        debug_assert!(columns.iter().all(|column| column.codes.len() >= rows));
        ColumnBatch { columns, rows }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The values of one row.
    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = ValueRef<'_>> {
        self.columns.iter().map(move |column| column.get(row))
    }

    pub fn record(&self, row: usize) -> Record {
        Record::new(self.row(row).map(ValueRef::to_value).collect(), Vec::new())
    }

    /// Keeps at most this many of the first rows.
    pub fn truncate(&mut self, rows: usize) {
        self.rows = self.rows.min(rows);
    }

    /// Keeps these rows, in this order.
    pub fn select(&mut self, rows: &[usize]) {
        for column in &mut self.columns {
            column.codes = rows.iter().map(|&row| column.codes[row]).collect();
        }
        self.rows = rows.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_value_comes_back_in_the_order_selected() {
        let text = |text: &str| Value::Text(text.to_owned());
        let nested = Value::List(vec![text("a"), Value::List(vec![Value::Null, text("é")]), Value::Boolean(true)]);
        let values = [Value::Null, text(""), nested, Value::Double(0.5), Value::List(Vec::new()), text("z")];
        let mut column = CodedColumn::default();
        for value in &values {
            let code = column.add(value.into());
            column.push(code);
        }
        let mut batch = ColumnBatch::new(vec![column], values.len());
        batch.select(&[5, 4, 3, 2, 1, 0, 0]);
        batch.truncate(6);
        assert!((0..batch.rows()).rev().flat_map(|row| batch.record(row).values).eq(values));
    }
}
