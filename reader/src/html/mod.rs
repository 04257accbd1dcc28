//! Reads an HTML page as a browser would, and writes its tree as XML for the rest of the reader.

mod charset;
mod dom;
mod write;

use std::io::Read;

use html5ever::tendril::StrTendril;
use html5ever::{ParseOpts, TokenizerResult, parse_document};

use self::dom::{Dom, Excess, Sink};
use crate::error::{Error, ErrorKind, Problem, Warning};
use crate::mode::Mode;
use crate::options::Options;
use crate::place::Position;
use crate::source::{Opened, Syntax};

/// The parser cannot be stopped from inside, so it gets this many bytes between two looks at the limits.
const PIECE: usize = 512;

/// Puts XML in the place of a page. A source that may be either stays as it is if `first_fault` finds none.
pub(crate) fn convert(
    mut opened: Opened,
    options: &Options,
    warnings: &mut Vec<Warning>,
    first_fault: fn(&Opened, &[u8], &Options) -> Option<Error>,
) -> Result<Opened, Error> {
    let (mut bytes, name) = (Vec::new(), &opened.name);
    let mut warn = |message: String| warnings.push(Warning::new(name, message));
    match opened.reader.read_to_end(&mut bytes).map_err(|error| Problem::io(&error)) {
        Err(problem) if problem.kind == ErrorKind::CutOff && options.mode == Mode::Lenient => warn(problem.message),
        outcome => drop(outcome.map_err(|problem| problem.in_file(name))?),
    }
    if opened.syntax != Syntax::Html {
        match first_fault(&opened, &bytes, options) {
            Some(fault) if !matches!(fault.kind(), ErrorKind::Limit(_) | ErrorKind::Usage) => {
                if opened.syntax == Syntax::Doubtful {
                    return Err(fault.with_remedy("if it is a web page, --html reads it as a browser would"));
                }
                let line = fault.place().map_or(1, |place| place.line());
                warn(format!("read as HTML, as it is not well-formed XML (line {line}: {})", fault.message()));
            }
            _ => return Ok(Opened { reader: Box::new(std::io::Cursor::new(bytes)), syntax: Syntax::Xml, ..opened }),
        }
    }
    let xml = to_xml(&bytes, name, options, &mut warn)?;
    Ok(Opened { reader: Box::new(std::io::Cursor::new(xml)), syntax: Syntax::Generated, ..opened })
}

fn to_xml(bytes: &[u8], file: &str, options: &Options, warn: &mut dyn FnMut(String)) -> Result<String, Error> {
    let mut choice = charset::Choice::new(bytes, options, warn).map_err(|problem| match problem.kind {
        ErrorKind::Usage => problem.in_file(""),
        _ => problem.in_file(file),
    })?;
    loop {
        let (text, has_bad_bytes) = choice.decode();
        let placed = |Excess { problem, line }| {
            let start = text.split_inclusive('\n').take(line.saturating_sub(1) as usize).map(str::len).sum();
            problem.placed(file, Position::default().locate(text.as_bytes(), start, &[]))
        };
        let Some(dom) = parse(&text, options, &mut |label| choice.declare(label, warn)).map_err(placed)? else {
            continue;
        };
        choice.report(has_bad_bytes, warn);
        if text.contains('\0') {
            warn("dropped or replaced NUL characters, as a browser does".to_owned());
        }
        return write::xml(&dom, &options.limits, warn).map_err(placed);
    }
}

/// Builds the tree. It gives none if `declare` answers that a `<meta>` has changed the encoding.
fn parse(text: &str, options: &Options, declare: &mut dyn FnMut(&str) -> bool) -> Result<Option<Dom>, Excess> {
    let mut settings = ParseOpts::default();
    // No script runs, so `<noscript>` holds elements.
    settings.tree_builder.scripting_enabled = false;
    // It would take U+FEFF from the start of every piece, and the mark is gone already.
    settings.tokenizer.discard_bom = false;
    let parser = parse_document(Sink::new(options.limits, text.len()), settings);
    let mut rest = text;
    while !rest.is_empty() {
        let end = (PIECE..rest.len()).find(|&end| rest.is_char_boundary(end)).unwrap_or(rest.len());
        parser.input_buffer.push_back(StrTendril::from_slice(&rest[..end]));
        rest = &rest[end..];
        loop {
            match parser.tokenizer.feed(&parser.input_buffer) {
                TokenizerResult::Done => break,
                TokenizerResult::EncodingIndicator(label) if declare(&label) => return Ok(None),
                _ => {}
            }
        }
        parser.tokenizer.sink.sink.check()?;
    }
    parser.tokenizer.end();
    parser.tokenizer.sink.sink.check()?;
    Ok(Some(parser.tokenizer.sink.sink.into_dom()))
}
