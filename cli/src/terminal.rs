//! Text on a terminal: how wide it is, and how to show it without running it.

use std::borrow::Cow;
use std::io::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// How many columns the text takes.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}

/// How many columns there are to fill: `COLUMNS` if it is set, else those of the terminal that `to_terminal` means.
pub(crate) fn room(to_terminal: bool) -> Option<usize> {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse::<u16>().ok());
    let measured = || to_terminal.then(|| terminal_size::terminal_size().map_or(80, |(columns, _)| columns.0));
    asked.filter(|columns| *columns > 0).or_else(measured).map(usize::from)
}

/// Whether a character moves the cursor, starts an escape sequence, or reorders the text around it.
fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, needs: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&needs) {
        return text.into();
    }
    let mut shown = String::new();
    text.chars().for_each(|c| if needs(c) { shown.extend(c.escape_default()) } else { shown.push(c) });
    shown.into()
}

/// The text on one line, with `\n` and `\u{1b}` for what a terminal would act on.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    escape(text, is_active)
}

/// As much of the text as fits, and `…` if that is not all.
pub(crate) fn cut(text: &str, room: usize) -> Cow<'_, str> {
    if width(text) <= room {
        return text.into();
    }
    let mut used = 1;
    let fitting = text.chars().take_while(|c| {
        used += c.width().unwrap_or(0);
        used <= room
    });
    fitting.chain(['…']).collect::<String>().into()
}

/// Breaks text at spaces, or within a word that is too long, into lines that fit.
pub(crate) fn wrap(text: &str, room: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for word in text.split(' ') {
        if !line.is_empty() && width(&line) + 1 + width(word) > room {
            lines.push(std::mem::take(&mut line));
        }
        line.extend((!line.is_empty()).then_some(' '));
        for c in word.chars() {
            if !line.is_empty() && width(&line) + c.width().unwrap_or(0) > room {
                lines.push(std::mem::take(&mut line));
            }
            line.push(c);
        }
    }
    lines.push(line);
    lines
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub(crate) fn say(label: &str, message: &str) {
    let message = escape(message, |c| is_active(c) && c != '\n' && c != '\t');
    let _ = std::io::stderr().write_all(format!("{label}: {message}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_count_twice() {
        assert_eq!(cut("日本語の本", 6), "日本…");
        assert_eq!(cut("日本語", 6), "日本語");
        assert_eq!(wrap("ab 日本語の本 c", 6), ["ab", "日本語", "の本 c"]);
    }

    #[test]
    fn escapes_are_shown_and_not_run() {
        assert_eq!(printable("a\n\u{1b}[2J\u{9b}é"), "a\\n\\u{1b}[2J\\u{9b}é");
    }
}
