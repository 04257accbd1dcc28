//! `matches`, `replace` and `tokenize`.

use std::sync::Arc;

use twigdex_base::Result;

use super::call::{Call, text_result};
use crate::Sequence;
use crate::atom::Atom;
use crate::errors::fail;
use crate::regex::{Pattern, too_hard};
use crate::text::{append, words};

/// A piece of a replacement.
enum Piece<'a> {
    Text(&'a str),
    Group(usize),
}

/// The second argument, with the flags that stand at `flags_at`.
fn pattern(call: &mut Call<'_, '_>, flags_at: usize) -> Result<Arc<Pattern>> {
    let source = call.required_text(1)?;
    let flags = if call.has(flags_at) { call.required_text(flags_at)? } else { Arc::default() };
    let environment = call.evaluator.environment;
    let pattern = call.evaluator.patterns.get(&source, &flags, || environment.pattern(&source, &flags));
    pattern.map_err(|error| call.blame(1, error))
}

/// A pattern that cuts text, and so must match something.
fn cutting_pattern(call: &mut Call<'_, '_>, flags_at: usize) -> Result<Arc<Pattern>> {
    match pattern(call, flags_at)? {
        pattern if pattern.matches_empty => {
            fail("FORX0003", "the pattern matches the empty string; use + in place of *")
        }
        pattern => Ok(pattern),
    }
}

pub(super) fn matches(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let text = call.text(0)?;
    Ok(pattern(call, 2)?.regex.is_match(&*text).map_err(too_hard)?.into())
}

pub(super) fn replace(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (text, pattern, replacement) = (call.text(0)?, cutting_pattern(call, 3)?, call.required_text(2)?);
    let pieces = match pattern.literal {
        true => vec![Piece::Text(&replacement)],
        false => pieces(&replacement, pattern.regex.captures_len() - 1)?,
    };
    let (mut out, mut done) = (String::new(), 0);
    for groups in pattern.regex.captures_iter(&*text) {
        let groups = groups.map_err(too_hard)?;
        let Some(whole) = groups.get(0) else { continue };
        out.push_str(&text[done..whole.start()]);
        for piece in &pieces {
            let piece = match piece {
                Piece::Text(text) => text,
                Piece::Group(number) => groups.get(*number).map_or("", |group| group.as_str()),
            };
            append(&mut out, piece)?;
        }
        done = whole.end();
    }
    text_result(out + &text[done..])
}

/// `$` takes as many digits as name one of the groups, and at least one.
fn pieces(mut rest: &str, groups: usize) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    while let Some(at) = rest.find(['\\', '$']) {
        pieces.push(Piece::Text(&rest[..at]));
        let (mark, after) = rest[at..].split_at(1);
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let number = |length: usize| after[..length].parse().ok().filter(|number| *number <= groups.max(9));
        let (piece, length) = match (1..=digits).rev().find_map(|length| Some((number(length)?, length))) {
            Some((number, length)) if mark == "$" => (Piece::Group(number), length),
            _ if mark == "\\" && after.starts_with(['\\', '$']) => (Piece::Text(&after[..1]), 1),
            _ => {
                return fail(
                    "FORX0004",
                    "in a replacement, $1 is a group; write \\$ for a dollar and \\\\ for a backslash",
                );
            }
        };
        pieces.push(piece);
        rest = &after[length..];
    }
    pieces.push(Piece::Text(rest));
    Ok(pieces)
}

pub(super) fn tokenize(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let text = call.text(0)?;
    if !call.has(1) {
        return Ok(words(&text).map(Atom::string).collect());
    }
    let pattern = cutting_pattern(call, 2)?;
    if text.is_empty() {
        return Ok(Sequence::EMPTY);
    }
    pattern.regex.split(&text).map(|token| token.map(Atom::string).map_err(too_hard)).collect()
}
