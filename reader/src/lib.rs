#![doc = include_str!("../README.md")]

mod buffer;
mod chunk;
mod declaration;
mod decode;
mod dtd;
mod encoding;
mod error;
mod event;
mod input;
mod join;
mod names;
mod options;
mod place;
mod pool;
mod prolog;
mod repair;
mod simd;
mod source;
mod sources;
mod split;
mod syntax;
mod tokenize;

use std::sync::Arc;

pub use chunk::Chunk;
pub use error::{Error, ErrorKind, Place, Warning};
pub use event::{Event, EventKind};
pub use join::Joiner;
pub use names::{Name, NameId, Names};
pub use options::{Limit, Limits, Mode, Options};
pub use simd::Width;
pub use source::Source;
pub use sources::{Entry, INDEX_MAGIC, Journal, Progress, Sources};
pub use split::Splitter;
pub use tokenize::{Block, Guess};

/// A result whose error is the reader's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Works out a document's encoding, reads its DTD, and gives the two serial stages that read the rest.
///
/// Every [`Block`] from the splitter is tokenised, on any thread, and its [`Guess`] handed to the joiner in order.
pub fn open(source: Source, options: &Options) -> Result<(Splitter, Joiner)> {
    let opened = source.open()?;
    let mut warnings = Vec::new();
    let (mut input, encoding) = encoding::decode(opened.reader, &opened.name, options, &mut warnings)?;
    let document = prolog::Document { name: &opened.name, path: opened.path.as_deref(), encoding };
    let dtd = prolog::read(&mut input, &document, options, &mut warnings)?;
    let Options { mode, limits, width, .. } = *options;
    let context = Arc::new(tokenize::Context { file: opened.name, encoding, dtd, mode, limits, width });
    Ok((Splitter::new(input, context.clone(), options.chunk_size), Joiner::new(context, warnings)))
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
