//! The small productions of XML that both the document and its DTD use.

use std::ops::Range;

use memchr::memmem;

use crate::error::{Fault, Problem};

/// A construct that the end of the text can interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Construct {
    Tag,
    Comment,
    Cdata,
    Instruction,
}

impl Construct {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Tag => "a tag",
            Self::Comment => "a comment",
            Self::Cdata => "a CDATA section",
            Self::Instruction => "a processing instruction",
        }
    }
}

/// Why reading stopped early.
#[derive(Debug)]
pub(crate) enum Stop {
    Inside(Construct),
    Fault(Box<Fault>),
}

impl From<Box<Fault>> for Stop {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

#[inline]
pub(crate) fn skip_space(text: &str, at: usize) -> usize {
    at + text.as_bytes()[at..].iter().take_while(|&&byte| is_space(byte)).count()
}

pub(crate) fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

pub(crate) fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

#[inline]
pub(crate) fn is_ascii_name_char(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    TABLE[byte as usize]
}

/// The end of the run of name characters that starts at `at`.
#[inline]
pub(crate) fn token_end(text: &str, at: usize) -> usize {
    let at = at + text.as_bytes()[at..].iter().take_while(|&&byte| is_ascii_name_char(byte)).count();
    if text.as_bytes().get(at).is_none_or(u8::is_ascii) {
        return at;
    }
    text[at..].find(|c| !is_name_char(c)).map_or(text.len(), |len| at + len)
}

/// The end of the name that starts at `at`, or `at` if none does.
#[inline]
pub(crate) fn name_end(text: &str, at: usize) -> usize {
    if text[at..].starts_with(is_name_start) { token_end(text, at) } else { at }
}

/// Whether a name has at most one colon, with a name on each side.
pub(crate) fn is_qualified_name(name: &str) -> bool {
    name.split_once(':')
        .is_none_or(|(prefix, local)| !prefix.is_empty() && local.starts_with(is_name_start) && !local.contains(':'))
}

/// What follows an `&`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reference<'a> {
    /// A character reference, or one of the five entities that need no declaration.
    Char(char),
    /// A reference to a control character that only XML 1.1 allows.
    Control(char),
    /// Two references to the halves that UTF-16 has for this character.
    Pair(char),
    /// A well-formed reference to any other character that XML forbids.
    Illegal,
    Named(&'a str),
    /// No reference at all.
    Bare,
}

/// Reads the reference at `text[at] == '&'`, and gives its end.
#[inline]
pub(crate) fn reference(text: &str, at: usize) -> (Reference<'_>, usize) {
    match &text.as_bytes()[at + 1..] {
        [b'a', b'm', b'p', b';', ..] => return (Reference::Char('&'), at + 5),
        [b'l', b't', b';', ..] => return (Reference::Char('<'), at + 4),
        [b'g', b't', b';', ..] => return (Reference::Char('>'), at + 4),
        [b'q', b'u', b'o', b't', b';', ..] => return (Reference::Char('"'), at + 6),
        [b'a', b'p', b'o', b's', b';', ..] => return (Reference::Char('\''), at + 6),
        [b'#', ..] => {}
        _ => {
            let end = name_end(text, at + 1);
            let closed = end > at + 1 && text.as_bytes().get(end) == Some(&b';');
            return if closed { (Reference::Named(&text[at + 1..end]), end + 1) } else { (Reference::Bare, at + 1) };
        }
    }
    let Some((code, end)) = numeric(text, at) else { return (Reference::Bare, at + 1) };
    match char::from_u32(code) {
        Some(c) if is_char(c) => (Reference::Char(c), end),
        Some(c @ '\u{1}'..' ') => (Reference::Control(c), end),
        _ => pair(code, text, end).map_or((Reference::Illegal, end), |(c, end)| (Reference::Pair(c), end)),
    }
}

/// The character that `high` makes with the reference at `at`, and the end of that.
#[cold]
fn pair(high: u32, text: &str, at: usize) -> Option<(char, usize)> {
    let (low, end) = numeric(text, at)?;
    let joined = char::decode_utf16([high.try_into().ok()?, low.try_into().ok()?]).next()?.ok()?;
    (joined.len_utf16() == 2).then_some((joined, end))
}

/// Whether all of the text is a reference to the first half of a pair.
pub(crate) fn is_high_surrogate(text: &str) -> bool {
    matches!(numeric(text, 0), Some((0xD800..0xDC00, end)) if end == text.len())
}

/// The number and the end of the character reference at `at`, if one is there.
#[inline]
fn numeric(text: &str, at: usize) -> Option<(u32, usize)> {
    let (radix, start) = match &text.as_bytes()[at..] {
        [b'&', b'#', b'x', ..] => (16, at + 3),
        [b'&', b'#', ..] => (10, at + 2),
        _ => return None,
    };
    let (mut code, mut end) = (0u32, start);
    while let Some(digit) = text.as_bytes().get(end).and_then(|&byte| char::from(byte).to_digit(radix)) {
        code = code.saturating_mul(radix).saturating_add(digit);
        end += 1;
    }
    (end > start && text.as_bytes().get(end) == Some(&b';')).then_some((code, end + 1))
}

/// Reads the comment that starts at `at`, and gives its content, which `-->` follows.
pub(crate) fn comment(text: &str, at: usize) -> Result<Range<usize>, Stop> {
    let start = at + "<!--".len();
    let end = start + memmem::find(&text.as_bytes()[start..], b"--").ok_or(Stop::Inside(Construct::Comment))?;
    match text.as_bytes().get(end + 2) {
        Some(b'>') => Ok(start..end),
        Some(_) => Err(Problem::malformed("`--` stands inside a comment", "put a space between them").at(end).into()),
        None => Err(Stop::Inside(Construct::Comment)),
    }
}

/// Reads the processing instruction that starts at `at`, and gives its target and its content, which `?>` follows.
pub(crate) fn instruction(text: &str, at: usize) -> Result<(&str, Range<usize>), Stop> {
    let target_end = name_end(text, at + 2);
    let start = skip_space(text, target_end);
    let rest = &text.as_bytes()[target_end..];
    if matches!(rest, [] | [b'?']) {
        return Err(Stop::Inside(Construct::Instruction));
    }
    if target_end == at + 2 || (start == target_end && !rest.starts_with(b"?>")) {
        let problem = Problem::malformed("a processing instruction has no proper target", "write `<?name content?>`");
        return Err(problem.at(target_end).into());
    }
    let len = memmem::find(&text.as_bytes()[start..], b"?>").ok_or(Stop::Inside(Construct::Instruction))?;
    Ok((&text[at + 2..target_end], start..start + len))
}

/// The end of the DOCTYPE at `at`, found by its brackets and quotes alone, for passing over one that cannot be read.
pub(crate) fn doctype_end(text: &str, at: usize) -> Option<usize> {
    let open = at + text[at..].find(['[', '>'])?;
    if text.as_bytes()[open] == b'>' {
        return Some(open + 1);
    }
    let mut closers = memchr::memchr_iter(b']', &text.as_bytes()[open..]).map(|at| skip_space(text, open + at + 1));
    closers.find(|&end| text[end..].starts_with('>')).map(|end| end + 1)
}

pub(crate) fn illegal_character(c: char) -> Problem {
    let what = if c < ' ' { "control character" } else { "character" };
    Problem::malformed(format!("the {what} U+{:04X} is not allowed in XML", u32::from(c)), "--lenient drops it")
}

/// The offset of the first character that XML forbids.
pub(crate) fn find_illegal(text: &str) -> Option<usize> {
    let suspect = |byte: u8| (byte < b' ' && !is_space(byte)) | (byte == 0xEF);
    // Without an early exit this test vectorises, and it nearly always settles the matter.
    if !text.bytes().fold(false, |any, byte| any | suspect(byte)) {
        return None;
    }
    text.find(|c| !is_char(c))
}
