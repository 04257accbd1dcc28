//! Functions on strings.

use std::fmt::Write;

use twigdex_base::Result;
use twigdex_base::value::{is_space, trim};
use twigdex_syntax::{AtomicType, Function};
use unicode_normalization::UnicodeNormalization;

use super::call::{Call, text_result};
use crate::Sequence;
use crate::atom::Atom;
use crate::errors::{fail, quoted};
use crate::text::{append, normalize_space};

pub(super) fn string(call: &mut Call<'_, '_>) -> Result<Sequence> {
    text_result(call.any_text(0)?)
}

pub(super) fn concat(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let mut text = String::new();
    for at in 0..call.arguments.len() {
        append(&mut text, &call.any_text(at)?)?;
    }
    text_result(text)
}

pub(super) fn string_join(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let items = call.sequence(0)?;
    let separator = if call.has(1) { call.required_text(1)? } else { Default::default() };
    text_result(call.evaluator.join(items, &separator)?)
}

pub(super) fn substring(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (text, places) = (call.text(0)?, call.places()?);
    text_result(text.chars().take(places.end).skip(places.start).collect::<String>())
}

pub(super) fn string_length(call: &mut Call<'_, '_>) -> Result<Sequence> {
    Ok(Atom::count(call.text(0)?.chars().count()).into())
}

/// The functions from one string to another.
pub(super) fn rewrite(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let text = call.text(0)?;
    text_result(match call.function {
        Function::UpperCase => text.to_uppercase(),
        Function::LowerCase => text.to_lowercase(),
        Function::EncodeForUri => text.bytes().fold(String::new(), |mut out, byte| {
            match byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
                true => out.push(byte.into()),
                false => _ = write!(out, "%{byte:02X}"),
            }
            out
        }),
        _ => normalize_space(&text),
    })
}

pub(super) fn normalize_unicode(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let text = call.text(0)?;
    let form = if call.has(1) { trim(&call.required_text(1)?).to_uppercase() } else { "NFC".to_owned() };
    text_result(match form.as_str() {
        "" => text.to_string(),
        "NFC" => text.nfc().collect(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => return fail("FOCH0003", format!("{} is not one of NFC, NFD, NFKC and NFKD", quoted(&form))),
    })
}

pub(super) fn translate(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (text, from, to) = (call.text(0)?, call.required_text(1)?, call.required_text(2)?);
    let translated = |c: char| from.chars().position(|old| old == c).map_or(Some(c), |at| to.chars().nth(at));
    text_result(text.chars().filter_map(translated).collect::<String>())
}

/// The functions that look for one string in another.
pub(super) fn search(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (text, part) = (call.text(0)?, call.text(1)?);
    call.collation(2)?;
    match call.function {
        Function::Contains => Ok(text.contains(&*part).into()),
        Function::StartsWith => Ok(text.starts_with(&*part).into()),
        Function::EndsWith => Ok(text.ends_with(&*part).into()),
        Function::SubstringBefore => text_result(text.split_once(&*part).map_or("", |(before, _)| before)),
        _ => text_result(text.split_once(&*part).map_or("", |(_, after)| after)),
    }
}

pub(super) fn compare(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let (a, b) = (call.optional_text(0)?, call.optional_text(1)?);
    call.collation(2)?;
    let answer = |(a, b): (_, _)| match call.function {
        Function::CodepointEqual => Atom::Boolean(a == b),
        _ => Atom::Integer((Ord::cmp(&a, &b) as i64).into()),
    };
    Ok(a.zip(b).map(answer).into())
}

pub(super) fn codepoints_to_string(call: &mut Call<'_, '_>) -> Result<Sequence> {
    let is_allowed = |c: &char| is_space(*c) || (*c > ' ' && !matches!(c, '\u{FFFE}' | '\u{FFFF}'));
    let mut text = String::new();
    for item in call.sequence(0)? {
        let Some(Atom::Integer(code)) = call.evaluator.convert_item(item, AtomicType::Integer)? else { continue };
        match code.to_i128().and_then(|code| char::from_u32(code.try_into().ok()?)).filter(is_allowed) {
            Some(c) => text.push(c),
            None => return fail("FOCH0001", format!("{code} is not the code point of an XML character")),
        }
    }
    text_result(text)
}

pub(super) fn string_to_codepoints(call: &mut Call<'_, '_>) -> Result<Sequence> {
    Ok(call.text(0)?.chars().map(|c| Atom::count(c as usize)).collect())
}
