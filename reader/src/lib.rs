#![doc = include_str!("../README.md")]

mod buffer;
mod chunk;
mod declaration;
mod decode;
mod dtd;
mod encoding;
mod error;
mod event;
#[cfg(feature = "html")]
mod html;
mod input;
mod join;
mod names;
mod options;
mod place;
mod pool;
mod prolog;
mod repair;
mod replay;
mod simd;
mod source;
mod sources;
mod split;
mod syntax;
mod tokenize;

#[doc(hidden)]
pub mod range;

use std::sync::Arc;

pub use chunk::Chunk;
pub use error::{Error, ErrorKind, Place, Warning};
pub use event::{Event, EventKind};
pub use join::Joiner;
pub use names::{Name, NameId, Names};
pub use options::{Html, Limit, Limits, Mode, Options};
#[doc(hidden)]
pub use replay::Replay;
pub use simd::Width;
pub use source::Source;
use source::{Opened, Syntax};
pub use sources::{Entry, INDEX_MAGIC, Journal, Progress, Sources};
pub use split::Splitter;
pub use tokenize::{Block, Guess};

/// A result whose error is the reader's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Works out a document's encoding, reads its DTD, and gives the two serial stages that read the rest.
///
/// Every [`Block`] from the splitter is tokenised, on any thread, and its [`Guess`] handed to the joiner in order.
pub fn open(source: Source, options: &Options) -> Result<(Splitter, Joiner)> {
    let mut warnings = Vec::new();
    let opened = as_xml(source.open()?, options, &mut warnings)?;
    let plain = (opened.syntax == Syntax::Generated).then(|| Options { encoding: None, dtd: None, ..options.clone() });
    let options = plain.as_ref().unwrap_or(options);
    let (mut input, encoding) = encoding::decode(opened.reader, &opened.name, options, &mut warnings)?;
    let document = prolog::Document { name: &opened.name, path: opened.path.as_deref(), encoding };
    let dtd = prolog::read(&mut input, &document, options, &mut warnings)?;
    let Options { mode, limits, width, .. } = *options;
    let context = Arc::new(tokenize::Context { file: opened.name, encoding, dtd, mode, limits, width });
    Ok((Splitter::new(input, context.clone(), options.chunk_size), Joiner::new(context, warnings)))
}

#[allow(unused_variables, clippy::ptr_arg, reason = "the arms depend on the features")]
fn as_xml(opened: Opened, options: &Options, warnings: &mut Vec<Warning>) -> Result<Opened> {
    match opened.syntax {
        #[cfg(feature = "html")]
        Syntax::Html | Syntax::Either | Syntax::Doubtful => html::convert(opened, options, warnings),
        #[cfg(not(feature = "html"))]
        Syntax::Html => Err(error::Problem::new(ErrorKind::NotXml, "this is HTML, and this build cannot read that")
            .remedy("build with the `html` feature")
            .in_file(&opened.name)),
        _ => Ok(opened),
    }
}

/// A document's chunks, read on the calling thread. It ends after the last chunk or the first error.
pub struct Chunks {
    splitter: Option<Splitter>,
    joiner: Joiner,
}

impl Chunks {
    /// Opens a document.
    pub fn new(source: Source, options: &Options) -> Result<Self> {
        let (splitter, joiner) = open(source, options)?;
        Ok(Self { splitter: Some(splitter), joiner })
    }

    /// The warnings since the last call. They are complete after the last chunk.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.joiner.take_warnings()
    }
}

impl Iterator for Chunks {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = self.splitter.as_mut()?.next_block().transpose()?;
        Some(block.and_then(|block| self.joiner.join(block.tokenize())).inspect_err(|_| self.splitter = None))
    }
}
