//! The inputs that a command names, as the library takes them.

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use twigdex::Input;

use crate::terminal::say;

pub(super) const STDIN: &str = "-";

pub(super) fn input(path: &Path) -> Input {
    if path == Path::new(STDIN) { Input::stdin() } else { Input::path(path) }
}

/// The inputs that were named, or else standard input if a document is `needed` and it holds anything.
pub(super) fn or_stdin(named: &[PathBuf], needed: bool) -> Vec<&Path> {
    if !named.is_empty() || !needed {
        return named.iter().map(PathBuf::as_path).collect();
    }
    if io::stdin().is_terminal() {
        say("note", "no INPUT was named, so XML is read from the keyboard; Ctrl-D ends it");
    }
    let is_empty = io::stdin().lock().fill_buf().is_ok_and(|bytes| bytes.is_empty());
    if is_empty { Vec::new() } else { vec![Path::new(STDIN)] }
}
