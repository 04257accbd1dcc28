//! The records that a wrapper is learned from.

use twigdex_base::Result;

use super::sheet::collapse;
use super::words::{counted, mistake};

/// Records as they read on a page. White space in a value is collapsed.
#[derive(Clone, Debug)]
pub struct Examples {
    pub(super) fields: Vec<String>,
    pub(super) wanted: Vec<Vec<String>>,
    pub(super) unwanted: Vec<Vec<String>>,
}

fn collapsed(values: impl IntoIterator<Item: AsRef<str>>) -> Vec<String> {
    values.into_iter().map(|value| collapse(value.as_ref())).collect()
}

impl Examples {
    /// Names the fields.
    pub fn new(fields: impl IntoIterator<Item: AsRef<str>>) -> Examples {
        Examples { fields: collapsed(fields), wanted: Vec::new(), unwanted: Vec::new() }
    }

    /// Adds a record to find, with a value for each field. A value that the record lacks is empty.
    #[must_use]
    pub fn with(mut self, values: impl IntoIterator<Item: AsRef<str>>) -> Examples {
        let values = collapsed(values);
        if !self.wanted.contains(&values) {
            self.wanted.push(values);
        }
        self
    }

    /// Adds a record not to find, with a value for each field. An empty value stands for any.
    #[must_use]
    pub fn without(mut self, values: impl IntoIterator<Item: AsRef<str>>) -> Examples {
        self.unwanted.push(collapsed(values));
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.wanted.is_empty() {
            return Err(mistake("there are no examples: give the names of the fields, and then two or three records"));
        }
        for row in self.wanted.iter().chain(&self.unwanted) {
            if row.len() != self.fields.len() {
                let (values, fields) = (counted(row.len(), "value"), counted(self.fields.len(), "field"));
                return Err(mistake(format!("{} has {values} for {fields}", shown(row))));
            } else if row.iter().all(String::is_empty) {
                return Err(mistake("an example has no values"));
            }
        }
        for (place, name) in self.fields.iter().enumerate() {
            if name.is_empty() {
                return Err(mistake(format!("field {} has no name", place + 1)));
            } else if self.fields[..place].contains(name) {
                return Err(mistake(format!("there are two fields named `{name}`; rename one")));
            } else if self.wanted.iter().all(|row| row[place].is_empty()) {
                return Err(mistake(format!("no example has a value for `{name}`; add one that has")));
            }
        }
        if self.keys().next().is_none() {
            return Err(mistake("no field has a value in every example; add one that every record has"));
        }
        Ok(())
    }

    /// The fields that every example has.
    pub(super) fn keys(&self) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(|&field| self.wanted.iter().all(|row| !row[field].is_empty()))
    }
}

/// A record, for a message.
pub(super) fn shown(values: &[String]) -> String {
    let values: Vec<String> = values.iter().filter(|value| !value.is_empty()).map(|value| brief(value, 40)).collect();
    format!("({})", values.join(", "))
}

/// At most so many characters of a text, in quotation marks.
pub(super) fn brief(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| format!("\"{text}\""), |(end, _)| format!("\"{}\"…", &text[..end]))
}
