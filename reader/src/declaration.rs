//! The XML declaration, and the text declaration of an external entity.

use crate::error::{Fault, Problem};
use crate::syntax::{doctype_end, is_space, skip_space};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Declaration {
    pub standalone: bool,
    pub end: usize,
}

pub(crate) fn starts_at(text: &str, at: usize) -> bool {
    text[at..].strip_prefix("<?xml").is_some_and(|rest| rest.bytes().next().is_none_or(|b| is_space(b) || b == b'?'))
}

fn broken(what: &str, at: usize) -> Box<Fault> {
    let remedy = "write it as <?xml version=\"1.0\" encoding=\"UTF-8\"?>, or let --lenient pass over it";
    Problem::malformed(format!("the XML declaration {what}"), remedy).at(at)
}

/// Reads the declaration that [`starts_at`] found. An entity's may leave out the version, and must give the encoding.
pub(crate) fn parse(text: &str, at: usize, of_entity: bool) -> Result<Declaration, Box<Fault>> {
    let mut at = at + "<?xml".len();
    let is_version = |value: &str| {
        value.strip_prefix("1.").is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit()))
    };
    let is_label = |value: &str| {
        value.starts_with(|c: char| c.is_ascii_alphabetic())
            && value.bytes().all(|b| b.is_ascii_alphanumeric() || matches!(b, b'.' | b'_' | b'-'))
    };
    if field(text, &mut at, "version", is_version)?.is_none() && !of_entity {
        return Err(broken("must begin with the version", skip_space(text, at)));
    }
    let encoding = field(text, &mut at, "encoding", is_label)?;
    if encoding.is_none() && of_entity {
        return Err(broken("of an external entity must give the encoding", at));
    }
    let standalone = if of_entity { None } else { field(text, &mut at, "standalone", |v| v == "yes" || v == "no")? };
    at = skip_space(text, at);
    if !text[at..].starts_with("?>") {
        return Err(broken("should end here with `?>`", at));
    }
    Ok(Declaration { standalone: standalone == Some("yes"), end: at + 2 })
}

/// Reads ` name="value"` if that name comes next.
fn field<'a>(
    text: &'a str,
    at: &mut usize,
    name: &str,
    is_valid: impl Fn(&str) -> bool,
) -> Result<Option<&'a str>, Box<Fault>> {
    let start = skip_space(text, *at);
    if start == *at || !text[start..].starts_with(name) {
        return Ok(None);
    }
    let equals = skip_space(text, start + name.len());
    if !text[equals..].starts_with('=') {
        return Err(broken(&format!("needs `=` after `{name}`"), equals));
    }
    let open = skip_space(text, equals + 1);
    let quote = text[open..].chars().next().filter(|c| matches!(c, '"' | '\''));
    match quote.and_then(|quote| text[open + 1..].split_once(quote)) {
        Some((value, _)) if is_valid(value) => {
            *at = open + value.len() + 2;
            Ok(Some(value))
        }
        _ => Err(broken(&format!("has no proper value for `{name}`"), open)),
    }
}

/// The declaration at the start of `text`, or with `may_be_late`, anywhere before the root. It is empty if there is
/// none, and None if the text ends too soon to tell.
pub(crate) fn find(text: &str, may_be_late: bool) -> Option<&str> {
    let mut at = skip_space(text, 0);
    while may_be_late && !starts_at(text, at) {
        let rest = &text[at..];
        at += match rest.as_bytes() {
            [b'<', b'!', b'-', b'-', ..] => rest.find("-->")? + 3,
            [b'<', b'?', ..] => rest.find("?>")? + 2,
            [b'<', b'!', ..] => doctype_end(rest, 0)?,
            [b'<', _, ..] => return Some(""),
            [b'<'] => return None,
            _ => rest.find('<')?,
        };
    }
    if starts_at(text, at) { Some(&text[at..at + text[at..].find('>')?]) } else { Some("") }
}

/// The value of one field of a declaration, even if the rest of it is broken.
pub(crate) fn value<'a>(declaration: &'a str, name: &str) -> Option<&'a str> {
    let value =
        declaration.split_once(name)?.1.trim_start().strip_prefix('=')?.trim_start().strip_prefix(['"', '\''])?;
    value.split(['"', '\'']).next()
}
