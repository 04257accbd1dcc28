//! Counts the files of an input that are no documents, for one warning about them all.

use crate::error::{Warning, brief};

#[derive(Default)]
pub(super) struct Passed {
    count: u64,
    /// The first few.
    names: Vec<String>,
    has_page: bool,
}

impl Passed {
    pub fn add(&mut self, name: &str, input: &str, is_page: bool) {
        self.count += 1;
        self.has_page |= is_page;
        if self.names.len() < 3 {
            let inside = name.strip_prefix(input).and_then(|rest| rest.strip_prefix('/'));
            let own = || (name == input).then(|| name.rsplit(std::path::is_separator).next())?;
            self.names.push(brief(inside.or_else(own).unwrap_or(name)));
        }
    }

    pub fn take_warning(&mut self, input: &str) -> Option<Warning> {
        let Passed { count, names, has_page } = std::mem::take(self);
        let more = if count > names.len() as u64 { ", …" } else { "" };
        let files = if count == 1 { "file that is" } else { "files that are" };
        let hint = if has_page { "; --html reads the HTML pages too" } else { "" };
        let message = format!("passed over {count} {files} not XML: {}{more}{hint}", names.join(", "));
        (count > 0).then(|| Warning::new(input, message))
    }
}
