//! The user's terminal: its size, words to type at it, and messages on it.

use std::ffi::OsStr;
use std::io::{IsTerminal, Write};

use twigdex_output::{Screen, is_active, printable, printable_lines};

/// The screen of standard output. `COLUMNS` gives the width if it is set, and `NO_COLOR` forbids colour.
pub(crate) fn screen() -> Screen {
    let is_terminal = std::io::stdout().is_terminal();
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse::<u16>().ok());
    let measured = || is_terminal.then(|| terminal_size::terminal_size().map_or(80, |(columns, _)| columns.0));
    let is_forbidden = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    // A Windows console that may not know the codes sets no TERM.
    let knows_codes = std::env::var_os("TERM").is_some_and(|kind| kind != "dumb");
    Screen {
        columns: asked.filter(|columns| *columns > 0).or_else(measured).map(usize::from),
        has_colour: is_terminal && knows_codes && !is_forbidden,
    }
}

/// A word as it must be typed on a command line.
pub(crate) fn quoted(word: &OsStr) -> String {
    let is_bare = |c: char| c.is_alphanumeric() || "_-./:,+@=".contains(c) || (cfg!(windows) && c == '\\');
    match word.to_str() {
        Some(text) if !text.is_empty() && !text.starts_with('=') && text.chars().all(is_bare) => text.to_owned(),
        _ if cfg!(windows) => format!("\"{}\"", printable(&word.to_string_lossy()).replace('"', "\\\"")),
        Some(text) if !text.contains(is_active) => format!("'{}'", text.replace('\'', "'\\''")),
        _ => format!("$'{}'", word.as_encoded_bytes().escape_ascii()),
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub(crate) fn say(label: &str, message: &str) {
    let message = printable_lines(message);
    let _ = std::io::stderr().write_all(format!("{label}: {message}\n").as_bytes());
}
