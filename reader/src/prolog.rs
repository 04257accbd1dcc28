//! Reads the XML declaration and the DOCTYPE, and blanks them out of the input, so that the tokenizer sees only content
//! while every line and column stays where it was.

use std::ops::Range;
use std::sync::Arc;

use crate::dtd::model::Dtd;
use crate::dtd::request::{Document, Halt, Request};
use crate::dtd::subset;
use crate::error::{Error, Problem, Warning};
use crate::input::Input;
use crate::mode::Mode;
use crate::options::Options;
use crate::place::{MARGIN, Position, is_continuation};
use crate::syntax::{self, Stop};
use crate::{declaration, encoding};

struct Prolog {
    dtd: Arc<Dtd>,
    blanks: [Range<usize>; 2],
    warnings: Vec<Warning>,
}

pub(crate) fn read(
    input: &mut Input,
    document: &Document<'_>,
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Result<Arc<Dtd>, Error> {
    let mut len = encoding::HEAD - 3;
    let prolog = loop {
        input.peek(len);
        let head = input.head.as_slice();
        let text = stand_in(head, options.mode);
        // Three bytes short of the end may be no more than the start of a character.
        let more = !input.is_whole() && text.len() + 3 >= head.len();
        let mut fault = match parse(&text, more, document, options) {
            Ok(prolog) => break prolog,
            Err(Halt::Error(error)) => return Err(error),
            Err(Halt::Fault(fault)) => fault,
            Err(Halt::Starved) => {
                len = 4 * head.len();
                continue;
            }
        };
        if fault.at >= text.len() {
            let illegal = head[text.len()..].utf8_chunks().next().and_then(|piece| piece.valid().chars().next());
            let bad_byte = || head.get(text.len()).map(|&byte| encoding::bad_bytes(document.encoding, byte));
            let cause = illegal.map(syntax::illegal_character).or_else(bad_byte);
            fault.problem = cause.or_else(|| input.failure().map(Problem::io)).unwrap_or(fault.problem);
        }
        return Err(fault.problem.placed(document.name, Position::default().locate(head, fault.at, &[])));
    };
    for range in prolog.blanks.into_iter().rev().filter(|range| !range.is_empty()) {
        let characters = input.head[range.clone()].iter().filter(|&&byte| !is_continuation(byte));
        let blank: Vec<u8> = characters.map(|&byte| if byte == b'\n' { byte } else { b' ' }).collect();
        input.head.splice(range, blank);
    }
    warnings.extend(prolog.warnings);
    Ok(prolog.dtd)
}

/// The head up to its first illegal character. A lenient reading goes on, with a space for each byte that is wrong.
fn stand_in(head: &[u8], mode: Mode) -> std::borrow::Cow<'_, str> {
    let valid = head.utf8_chunks().next().map_or("", |piece| piece.valid());
    let legal = &valid[..syntax::find_illegal(valid).unwrap_or(valid.len())];
    if mode != Mode::Lenient || legal.len() == head.len() {
        return legal.into();
    }
    let mut text = String::with_capacity(head.len());
    for piece in head.utf8_chunks() {
        for c in piece.valid().chars() {
            if syntax::is_char(c) { text.push(c) } else { text.push_str(&"   "[..c.len_utf8()]) }
        }
        text.push_str(&"   "[..piece.invalid().len()]);
    }
    text.into()
}

/// `more` tells whether the input goes on after `text`.
fn parse(text: &str, more: bool, document: &Document<'_>, options: &Options) -> Result<Prolog, Halt> {
    let starved = |at: usize| if more && at + MARGIN > text.len() { Err(Halt::Starved) } else { Ok(()) };
    let start = if options.mode == Mode::Strict { 0 } else { syntax::skip_space(text, 0) };
    starved(start)?;
    let (mut declared, mut standalone, mut warnings) = (0..0, false, Vec::new());
    if declaration::starts_at(text, start) {
        let close = text[start..].find('>').map(|len| start + len + 1);
        starved(close.unwrap_or(text.len()))?;
        match (declaration::parse(text, start, false), close) {
            (Ok(declaration), _) => (declared, standalone) = (start..declaration.end, declaration.standalone),
            (Err(_), Some(close)) if options.mode == Mode::Lenient => {
                warnings.push(Warning::new(document.name, "passed over a broken XML declaration"));
                declared = start..close;
            }
            (Err(fault), _) => return Err(Halt::Fault(fault)),
        }
    }
    let mut at = syntax::skip_space(text, declared.end);
    // Faults in comments and instructions are the tokenizer's to report, when it reads them again.
    let doctype = loop {
        starved(at)?;
        let end = match &text.as_bytes()[at..] {
            [b'<', b'!', b'-', b'-', ..] => syntax::comment(text, at).map(|content| content.end + 3),
            [b'<', b'?', ..] => syntax::instruction(text, at).map(|(_, content)| content.end + 2),
            // A lenient reading passes over text before the root, and so before the DOCTYPE.
            [first, ..] if *first != b'<' && options.mode == Mode::Lenient && text.len() < encoding::LONGEST_HEAD => {
                Ok(text[at..].find('<').map_or(text.len(), |len| at + len))
            }
            rest => break rest.starts_with(b"<!DOCTYPE").then_some(at),
        };
        match end {
            Ok(end) => at = syntax::skip_space(text, end),
            Err(Stop::Inside(_)) if more => return Err(Halt::Starved),
            Err(_) => break None,
        }
    };
    let request = Request { text, more, doctype, standalone, document, options };
    let (dtd, end) = subset::read(&request, &mut warnings)?;
    Ok(Prolog { dtd, blanks: [declared, doctype.map_or(0..0, |start| start..end)], warnings })
}
