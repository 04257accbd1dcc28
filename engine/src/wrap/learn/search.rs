//! Looks for the examples' values in pages, and for the nearest text to one that is not there.

use std::ops::ControlFlow;

use twigdex_base::{Error, ErrorKind, Result};
use twigdex_labeling::NodeKind;
use twigdex_wrapper::{Condition, Content, Page, is_blank};
use unicode_normalization::UnicodeNormalization;

use crate::Collection;
use crate::wrap::Examples;
use crate::wrap::examples::{brief, shown};
use crate::wrap::pages::Pages;
use crate::wrap::sheet::Sheet;

/// How many of the pages that hold an example are studied.
const PAGES_EACH: usize = 3;
/// How many characters of two texts are compared.
const COMPARED: usize = 200;

/// The elements, attributes and text nodes that read as `value`, ascending. Accents may be composed or not.
pub(super) fn occurrences(sheet: &Sheet, page: &Page<'_>, value: &str) -> Vec<u32> {
    let mut forms = vec![value.to_owned(), value.nfc().collect(), value.nfd().collect()];
    forms.sort();
    forms.dedup();
    let mut nodes = Vec::new();
    for form in forms.into_iter().filter(|form| !form.is_empty()) {
        let reads = |node| sheet.value(node).split(is_blank).filter(|word| !word.is_empty()).eq(form.split(' '));
        let is_leaf = |node| matches!(sheet.kind(node), NodeKind::Attribute | NodeKind::Text);
        nodes.extend((0..sheet.len()).filter(|&node| is_leaf(node) && reads(node)));
        nodes
            .extend(page.passing(&[Condition::Text(form)]).into_iter().filter(|&n| sheet.kind(n) == NodeKind::Element));
    }
    nodes.sort_unstable();
    nodes
}

/// The pages to learn from: the first few that hold each example and each counter-example.
pub(super) fn lesson(pages: &Pages, all: &Collection, examples: &Examples) -> Result<Sheet> {
    let rows: Vec<&Vec<String>> = examples.wanted.iter().chain(&examples.unwanted).collect();
    let (mut kept, mut holders) = (Vec::new(), vec![0; rows.len()]);
    let mut seen = vec![vec![false; examples.fields.len()]; rows.len()];
    let look = |sheet: Sheet, document: &(_, _)| {
        let page = sheet.page();
        let is_there = |value: &String| value.is_empty() || !occurrences(&sheet, &page, value).is_empty();
        (rows.iter().map(|row| row.iter().map(is_there).collect()).collect(), document.clone())
    };
    pages.each([all.input()], look, |(found, document): (Vec<Vec<bool>>, _)| {
        let mut is_needed = false;
        for ((found, seen), holders) in found.iter().zip(&mut seen).zip(&mut holders) {
            seen.iter_mut().zip(found).for_each(|(seen, found)| *seen |= found);
            if *holders < PAGES_EACH && !found.contains(&false) {
                (*holders, is_needed) = (*holders + 1, true);
            }
        }
        kept.extend(is_needed.then_some(document));
        Ok(if holders.iter().all(|&count| count == PAGES_EACH) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;
    let Some(place) = holders.iter().position(|&count| count == 0) else { return Sheet::new(&kept) };
    let row = match place.checked_sub(examples.wanted.len()) {
        None => format!("example {}", place + 1),
        Some(place) => format!("counter-example {}", place + 1),
    };
    let message = match seen[place].iter().position(|seen| !seen) {
        Some(field) => {
            let (name, value) = (&examples.fields[field], &rows[place][field]);
            format!("{row}, `{name}`: {} is on no page{}", brief(value, COMPARED), nearest(pages, all, value)?)
        }
        None => format!("{row}: no one page has all of {}", shown(rows[place])),
    };
    Err(Error::new(ErrorKind::Run, message))
}

/// The end of a message.
fn nearest(pages: &Pages, all: &Collection, value: &str) -> Result<String> {
    let mut best = (0.0, String::new(), String::new());
    pages.each(
        [all.input()],
        |sheet, _| (nearest_in(&sheet, value), sheet.source),
        |((score, text), source)| {
            if score > best.0 {
                best = (score, text, source);
            }
            Ok(ControlFlow::Continue(()))
        },
    )?;
    let (_, text, source) = best;
    let help = "a value is all the text of an element or between two tags, or all of an attribute";
    Ok(match text.is_empty() {
        true => "; no text is like it, so check that the page was saved with its list".to_owned(),
        false => format!("\n  the nearest text is {}, in {source}\n  help: {help}", brief(&text, COMPARED)),
    })
}

/// By edit distance, but a text that holds the value scores at least a half.
fn nearest_in(sheet: &Sheet, value: &str) -> (f64, String) {
    let fold = |text: &str| text.to_lowercase().chars().take(COMPARED).collect::<String>();
    let (wanted, mut best) = (fold(value), (0.0, String::new()));
    for node in 0..sheet.len() {
        let is_code = sheet.parent(node).is_some_and(|parent| matches!(sheet.name_of(parent), "script" | "style"));
        let is_long = sheet.span(node).len() > 50 || sheet.value(node).len() > 4 * value.len() + 2000;
        if is_code || is_long || matches!(sheet.name_of(node), "script" | "style" | "class") {
            continue;
        }
        let text = sheet.reading(node);
        let own = fold(&text);
        let lengths = [&own, &wanted].map(|text| text.chars().count() as f64);
        let bound = lengths[0].min(lengths[1]) / lengths[0].max(lengths[1]);
        let score = match own.contains(&wanted) {
            true => 0.5 + bound / 2.0,
            false if bound > best.0 => strsim::normalized_levenshtein(&own, &wanted),
            false => continue,
        };
        if score > best.0 {
            best = (score, text);
        }
    }
    best
}
