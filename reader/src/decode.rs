//! Decodes text on demand. Everything here was checked by the tokenizer, so nothing can fail.

use crate::dtd::model::{Dtd, Meaning};
use crate::event::{Event, flag};
use crate::syntax::{self, Reference};

/// The text of an event, whose range lies in `source` or in the DTD.
pub(crate) fn event_text<'a>(source: &'a str, dtd: &'a Dtd, event: &Event, scratch: &'a mut String) -> &'a str {
    let in_dtd = event.has(flag::IN_DTD);
    let raw = &(if in_dtd { &dtd.text } else { source })[event.range()];
    let references = event.has(flag::DECODE);
    if !references && (in_dtd || !raw.as_bytes().contains(&b'\r')) {
        return raw;
    }
    scratch.clear();
    if !references {
        push_lines(raw, scratch);
    } else if event.in_tag() {
        push_value(raw, dtd, !in_dtd, scratch);
        if event.has(flag::TYPE) {
            collapse(scratch);
        }
    } else {
        push_content(raw, dtd, !in_dtd, scratch);
    }
    scratch
}

/// Appends text with CR LF and a lone CR turned into LF.
pub(crate) fn push_lines(mut raw: &str, out: &mut String) {
    while let Some(at) = memchr::memchr(b'\r', raw.as_bytes()) {
        out.push_str(&raw[..at]);
        raw = &raw[at + 1..];
        if !raw.starts_with('\n') {
            out.push('\n');
        }
    }
    out.push_str(raw);
}

/// Appends character data. Entities with markup or further references were expanded into events of their own.
fn push_content(raw: &str, dtd: &Dtd, line_ends: bool, out: &mut String) {
    let mut from = 0;
    for at in memchr::memchr2_iter(b'&', if line_ends { b'\r' } else { b'&' }, raw.as_bytes()) {
        // The second reference of a pair was taken with the first.
        let Some(before) = raw.get(from..at) else { continue };
        out.push_str(before);
        from = at + 1;
        if raw.as_bytes()[at] == b'&' {
            from = push_reference(raw, at, dtd, out, |text, out| out.push_str(text));
        } else if !raw[from..].starts_with('\n') {
            out.push('\n');
        }
    }
    out.push_str(&raw[from..]);
}

/// Appends an attribute value, with each white space character that is written out turned into a space.
pub(crate) fn push_value(raw: &str, dtd: &Dtd, line_ends: bool, out: &mut String) {
    let mut from = 0;
    while let Some(len) = next_in_value(&raw.as_bytes()[from..]) {
        let at = from + len;
        out.push_str(&raw[from..at]);
        from = at + 1;
        if raw.as_bytes()[at] == b'&' {
            from = push_reference(raw, at, dtd, out, |text, out| push_value(text, dtd, false, out));
        } else if !syntax::is_space(raw.as_bytes()[at]) {
            out.push_str(&raw[at..from]);
        } else if !(line_ends && raw[at..].starts_with("\r\n")) {
            out.push(' ');
        }
    }
    out.push_str(&raw[from..]);
}

/// The place of the first `&` or control character, looked for eight bytes at a time.
#[inline]
fn next_in_value(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 0xFF;
    // A borrow can mark a byte wrongly only after one that is marked rightly.
    let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & (ONES << 7);
    let (words, rest) = bytes.as_chunks();
    for (at, word) in words.iter().map(|&word| u64::from_le_bytes(word)).enumerate() {
        let marks = below(word, b' ') | below(word ^ (ONES * u64::from(b'&')), 1);
        if marks != 0 {
            return Some(8 * at + marks.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|&byte| byte == b'&' || byte < b' ').map(|at| 8 * words.len() + at)
}

#[inline]
fn push_reference(raw: &str, at: usize, dtd: &Dtd, out: &mut String, expand: impl Fn(&str, &mut String)) -> usize {
    let (reference, end) = syntax::reference(raw, at);
    match reference {
        Reference::Char(c) | Reference::Pair(c) => out.push(c),
        Reference::Control(c) if dtd.is_xml11 => out.push(c),
        Reference::Control(_) | Reference::Illegal => {}
        Reference::Bare => out.push('&'),
        Reference::Named(name) => match dtd.meaning(name) {
            Meaning::Declared(entity) => expand(&dtd.text[entity.text.clone()], out),
            Meaning::Html(text) => out.push_str(text),
            Meaning::Skipped => {}
            Meaning::Kept | Meaning::Undeclared => out.push_str(&raw[at..end]),
        },
    }
    end
}

/// Trims spaces and squeezes their runs, as every attribute type but CDATA asks.
pub(crate) fn collapse(value: &mut String) {
    let mut after_space = true;
    value.retain(|c| !(std::mem::replace(&mut after_space, c == ' ') && c == ' '));
    if value.ends_with(' ') {
        value.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_in_a_value_stops_at_the_right_bytes_in_any_place() {
        for (byte, at) in (0..=u8::MAX).flat_map(|byte| (0..19).map(move |at| (byte, at))) {
            let mut bytes = *b"a '%\xA6 \x80bcdefg'hijkl&";
            bytes[at] = byte;
            assert_eq!(next_in_value(&bytes), Some(if byte == b'&' || byte < b' ' { at } else { 19 }));
        }
    }
}
