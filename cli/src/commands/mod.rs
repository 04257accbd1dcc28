//! The commands, and what they share: options and inputs as the library takes them.

mod describe;
mod explain;
mod explain_page;
mod index;
mod query;
mod strategies;

pub(crate) mod check;
pub(crate) mod manual;
pub(crate) mod shell;
pub(crate) mod similar;
pub(crate) mod view;
pub(crate) mod wrap;

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use twigdex::{Input, Options, Progress};

pub(crate) use self::describe::describe;
pub(crate) use self::explain::explain;
pub(crate) use self::index::{index, verify};
pub(crate) use self::query::query;
pub(crate) use self::strategies::strategies;
use crate::args::{OnBad, ReadingArgs};
use crate::failure::Result;
use crate::terminal::say;

const STDIN: &str = "-";

impl ReadingArgs {
    fn options(&self, progress: &Progress) -> Result<Options> {
        let mut options = Options::new().progress(progress);
        if self.strict {
            options = options.strict();
        }
        if self.lenient {
            options = options.lenient();
        }
        if self.on_bad_file == OnBad::Skip {
            options = options.skip_bad_files();
        }
        if self.html {
            options = options.html();
        }
        if self.allow_external_entities {
            options = options.allow_external_entities();
        }
        options = self.encoding.iter().fold(options, Options::encoding);
        options = self.dtd.iter().fold(options, Options::dtd);
        options = self.threads.into_iter().map(usize::from).fold(options, Options::threads);
        options = self.memory.into_iter().fold(options, Options::memory);
        Ok(self.limits.iter().try_fold(options, |options, (name, value)| options.limit(name, *value))?)
    }
}

fn input(path: &Path) -> Input {
    if path == Path::new(STDIN) { Input::stdin() } else { Input::path(path) }
}

/// The inputs that were named, or else standard input if a document is `needed` and it holds anything.
fn or_stdin(named: &[PathBuf], needed: bool) -> Vec<&Path> {
    if !named.is_empty() || !needed {
        return named.iter().map(PathBuf::as_path).collect();
    }
    if io::stdin().is_terminal() {
        say("note", "no INPUT was named, so XML is read from the keyboard; Ctrl-D ends it");
    }
    let is_empty = io::stdin().lock().fill_buf().is_ok_and(|bytes| bytes.is_empty());
    if is_empty { Vec::new() } else { vec![Path::new(STDIN)] }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say("warning", warning));
}

/// `1,234,567`
fn with_commas(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

/// `1 path` or `1,200 paths`
fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", with_commas(count), if count == 1 { "" } else { "s" })
}

/// `1.2 MB`
fn in_bytes(bytes: u64) -> String {
    indicatif::DecimalBytes(bytes).to_string()
}
