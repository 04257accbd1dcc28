//! Reads the file of an external DTD or entity.

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Problem};
use crate::mode::Mode;
use crate::options::Options;
use crate::place::Position;
use crate::{declaration, decode, encoding, syntax};

/// Events hold 32-bit offsets into the DTD's text.
pub(super) const LARGEST: usize = 1 << 30;

/// A file's text with its line ends normalised, and the offset after its text declaration.
pub(super) fn load(path: &Path, mode: Mode) -> Result<(String, usize), Error> {
    let name = path.display().to_string();
    let failed = |error: std::io::Error| Problem::io(&error).in_file(&name);
    let file = std::fs::File::open(path).map_err(failed)?;
    let encoding::Decoded { input, encoding: charset, .. } =
        encoding::decode(Box::new(file), &name, &Options::default().mode(mode), &mut Vec::new())?;
    let mut bytes = Vec::new();
    if input.take(LARGEST as u64).read_to_end(&mut bytes).map_err(failed)? == LARGEST {
        return Err(Problem::malformed("an external entity is larger than 1 GB", "query it as an input").in_file(&name));
    }
    let placed = |problem: Problem, bytes: &[u8], at| problem.placed(&name, Position::default().locate(bytes, at, &[]));
    let raw = std::str::from_utf8(&bytes).map_err(|error| {
        placed(encoding::bad_bytes(charset, bytes[error.valid_up_to()]), &bytes, error.valid_up_to())
    })?;
    if let Some((at, c)) = raw.char_indices().find(|&(_, c)| !syntax::is_char(c)) {
        return Err(placed(syntax::illegal_character(c).remedy("remove it"), &bytes, at));
    }
    let mut text = String::with_capacity(raw.len());
    decode::push_lines(raw, &mut text);
    if !declaration::starts_at(&text, 0) {
        return Ok((text, 0));
    }
    // Many DTDs begin with a document's declaration instead of an entity's.
    let start = declaration::parse(&text, 0, true)
        .or_else(|fault| if mode == Mode::Strict { Err(fault) } else { declaration::parse(&text, 0, false) })
        .map_err(|fault| placed(fault.problem, text.as_bytes(), fault.at))?
        .end;
    Ok((text, start))
}
