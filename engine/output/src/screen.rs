//! Text on a terminal: how wide it is, and how to show it without running it.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// How many columns the text takes.
pub fn width(text: &str) -> usize {
    text.width()
}

/// What output has to fit, and whether it may have colour.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub columns: Option<usize>,
    pub has_colour: bool,
}

/// A way to set text off, as its ANSI code.
#[derive(Clone, Copy)]
pub enum Ink {
    Bold = 1,
    Faint = 2,
    Cyan = 36,
}

impl Screen {
    /// The text in this ink, but for the spaces at its end.
    pub fn paint(self, ink: Ink, text: String) -> String {
        let (seen, spaces) = text.split_at(text.trim_end_matches(' ').len());
        if self.has_colour && !seen.is_empty() { format!("\x1b[{}m{seen}\x1b[0m{spaces}", ink as u8) } else { text }
    }
}

/// Whether a character moves the cursor, starts an escape sequence, or reorders the text around it.
pub fn is_active(c: char) -> bool {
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
pub fn printable(text: &str) -> Cow<'_, str> {
    escape(text, is_active)
}

/// The same for text of several lines, which keeps its line feeds and tabs.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    escape(text, |c| is_active(c) && !matches!(c, '\n' | '\t'))
}

/// As much of the text as fits, and `…` if that is not all.
pub fn cut(text: &str, room: usize) -> Cow<'_, str> {
    if width(text) <= room {
        return text.into();
    }
    let mut used = 1;
    let fitting = text.graphemes(true).take_while(|letter| {
        used += width(letter);
        used <= room
    });
    format!("{}…", fitting.collect::<String>().trim_end_matches('…')).into()
}

/// Breaks text at spaces, or within a word that is too long, into lines that fit.
pub fn wrap(text: &str, room: usize) -> Vec<String> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_count_twice() {
        assert_eq!(wrap("ab 日本語の本 c", 6), ["ab", "日本語", "の本 c"]);
        assert_eq!(cut("日本語の本", 6), "日本…");
        assert_eq!(cut("日本語", 6), "日本語");
        assert_eq!(cut("❤\u{fe0f}❤\u{fe0f}❤\u{fe0f}", 4), "❤\u{fe0f}…");
    }

    #[test]
    fn escapes_are_shown_and_not_run() {
        assert_eq!(printable("a\n\u{1b}[2J\u{9b}é"), "a\\n\\u{1b}[2J\\u{9b}é");
    }
}
