//! Finds a document's encoding, and turns any other than UTF-8 into that.

use crate::charset::Charset;
use crate::declaration;
use crate::error::{Error, ErrorKind, Problem, Warning, brief};
use crate::input::{Input, Reader};
use crate::mode::Mode;
use crate::options::Options;
use crate::place::Position;
use crate::syntax::is_space;
use crate::transcode::{LineEnds, ToUtf8, converted};

/// The bytes that are read at first: a page, and all of many a small file.
pub(crate) const HEAD: usize = 4096;

/// How far a declaration is looked for.
pub(crate) const LONGEST_HEAD: usize = 1 << 20;

pub(crate) fn bad_bytes(encoding: &str, byte: u8) -> Problem {
    let what = if encoding == Charset::UTF_8.name() {
        format!("the byte 0x{byte:02X} is")
    } else {
        "the bytes here are".into()
    };
    Problem::new(ErrorKind::Encoding, format!("{what} not valid {encoding}"))
        .remedy("name the true encoding with --encoding, for example --encoding windows-1252")
}

/// A document as UTF-8 without a byte-order mark.
pub(crate) struct Decoded {
    pub input: Input,
    /// The name of the encoding that it was in.
    pub encoding: &'static str,
    pub is_xml11: bool,
}

pub(crate) fn decode(
    reader: Reader,
    file: &str,
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Result<Decoded, Error> {
    let mut input = Input::new(reader);
    let mut len = HEAD;
    // White space, or what a lenient reading passes over, may push the declaration out of the head.
    while declared(input.peek(len), options.mode).is_none() && !input.is_whole() && len < LONGEST_HEAD {
        len *= 4;
    }
    let declared = declared(&input.head, options.mode).unwrap_or_default();
    let mut warn = |message: String| warnings.push(Warning::new(file, message));
    let (charset, mark) = choose(&input.head, &declared, options, &mut warn).map_err(|problem| match problem.kind {
        ErrorKind::Usage => problem.in_file(""),
        _ => problem.placed(file, Position::default().locate(&[], 0, &[])),
    })?;
    input.head.drain(..mark);
    let (input, charset) = match charset {
        _ if charset == Charset::UTF_8 => (input, charset),
        // UTF-8 holds ASCII, and is the plain reading of other bytes under that label.
        Charset::Ascii if options.mode != Mode::Strict => (input, Charset::UTF_8),
        _ => (converted(input, ToUtf8::new(charset)), charset),
    };
    let is_xml11 = is_xml11(&declared);
    let input = if is_xml11 { converted(input, LineEnds::default()) } else { input };
    Ok(Decoded { input, encoding: charset.name(), is_xml11 })
}

/// The XML declaration, which is empty if there is none. None if the head ends too soon to tell.
fn declared(head: &[u8], mode: Mode) -> Option<String> {
    let (charset, mark) = Charset::evident(head).unwrap_or((Charset::UTF_8, 0));
    let is_lenient = mode == Mode::Lenient;
    let first_tag = head.iter().position(|&byte| byte == b'>').map(|at| head.len().min(at + charset.unit()))?;
    let text = charset.decode(&head[mark..if is_lenient { head.len() } else { first_tag }]).0;
    declaration::find(&text, is_lenient).map(str::to_owned)
}

fn is_xml11(declared: &str) -> bool {
    declaration::value(declared, "version") == Some("1.1")
}

/// Whether it is UTF-8, and the length of the byte-order mark. None unless an ASCII byte is always that character, and
/// no other ends a line.
pub(crate) fn bytewise(head: &[u8], options: &Options) -> Option<(bool, usize)> {
    let declared = declared(head, options.mode).filter(|declared| !is_xml11(declared))?;
    let (charset, mark) = choose(head, &declared, options, &mut drop).ok()?;
    let is_utf8 = charset == Charset::UTF_8 || charset == Charset::Ascii;
    (is_utf8 || charset.is_single_byte()).then_some((is_utf8, mark))
}

/// The charset, and the length of the byte-order mark.
fn choose(
    head: &[u8],
    declared: &str,
    options: &Options,
    warn: &mut dyn FnMut(String),
) -> Result<(Charset, usize), Problem> {
    let evident = Charset::evident(head);
    let (found, mark) = evident.unwrap_or((Charset::UTF_8, 0));
    if let Some(label) = &options.encoding {
        let named = Charset::for_label(label).ok_or_else(|| unknown(ErrorKind::Usage, label))?;
        if mark > 0 && !named.is_like(found) {
            warn(format!("read as {}, not {}, as its byte-order mark says", found.name(), named.name()));
        }
        return Ok((if mark > 0 || named.is_like(found) { found } else { named }, mark));
    }
    let Some(label) = declaration::value(declared, "encoding").filter(|label| !label.bytes().any(is_space)) else {
        return Ok((found, mark));
    };
    let declared = Charset::for_label(label);
    match declared {
        Some(declared) if declared.is_like(found) => return Ok((found, mark)),
        Some(declared) if evident.is_none() && declared.unit() == 1 => return Ok((declared, 0)),
        None if evident.is_none() && options.mode != Mode::Lenient => return Err(unknown(ErrorKind::Encoding, label)),
        _ => {}
    }
    let message = format!("the declared encoding is {}, but the bytes are {}", brief(label), found.name());
    if options.mode == Mode::Strict {
        return Err(Problem::new(ErrorKind::Encoding, message).remedy("correct the declaration, or leave out --strict"));
    }
    warn(format!("{message}; read as {}", found.name()));
    Ok((found, mark))
}

fn unknown(kind: ErrorKind, label: &str) -> Problem {
    Problem::new(kind, format!("the encoding `{}` is not known", brief(label)))
        .remedy("give --encoding a name such as utf-8, utf-16, iso-8859-1, windows-1252 or shift_jis")
}
