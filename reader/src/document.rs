//! Opens one document: its encoding, its prolog, and the stages that read the rest.

use std::sync::Arc;

use crate::chunk::Chunk;
use crate::dtd::request::Document;
use crate::error::{Error, Warning};
use crate::join::Joiner;
use crate::options::Options;
use crate::source::{Opened, Source, Syntax};
use crate::split::Splitter;
use crate::{encoding, prolog, tokenize};

/// Works out a document's encoding, reads its DTD, and gives the two serial stages that read the rest.
///
/// Every [`Block`](crate::Block) from the splitter is tokenised, on any thread, and its [`Guess`](crate::Guess) handed to the joiner in order.
pub fn open(source: Source, options: &Options) -> Result<(Splitter, Joiner), Error> {
    let mut warnings = Vec::new();
    let opened = as_xml(source.open()?, options, &mut warnings)?;
    let plain = (opened.syntax == Syntax::Generated).then(|| Options { encoding: None, dtd: None, ..options.clone() });
    let options = plain.as_ref().unwrap_or(options);
    let encoding::Decoded { mut input, encoding, is_xml11 } =
        encoding::decode(opened.reader, &opened.name, options, &mut warnings)?;
    let document =
        Document { name: &opened.name, path: opened.path.as_deref(), root: opened.root.as_deref(), encoding, is_xml11 };
    let dtd = prolog::read(&mut input, &document, options, &mut warnings)?;
    let Options { mode, limits, width, .. } = *options;
    let context = Arc::new(tokenize::Context { file: opened.name, encoding, dtd, mode, limits, width });
    Ok((Splitter::new(input, context.clone(), options.chunk_size), Joiner::new(context, warnings)))
}

#[allow(unused_variables, clippy::ptr_arg, reason = "the arms depend on the features")]
fn as_xml(opened: Opened, options: &Options, warnings: &mut Vec<Warning>) -> Result<Opened, Error> {
    match opened.syntax {
        #[cfg(feature = "html")]
        Syntax::Html | Syntax::Either | Syntax::Doubtful => {
            crate::html::convert(opened, options, warnings, first_fault)
        }
        #[cfg(not(feature = "html"))]
        Syntax::Html => Err(crate::error::Problem::new(
            crate::error::ErrorKind::NotXml,
            "this is HTML, and this build cannot read that",
        )
        .remedy("build with the `html` feature")
        .in_file(&opened.name)),
        _ => Ok(opened),
    }
}

/// Why the bytes are not well-formed XML. Repairs would hide that, so none is made.
#[cfg(feature = "html")]
fn first_fault(opened: &Opened, bytes: &[u8], options: &Options) -> Option<Error> {
    let copy = Box::new(std::io::Cursor::new(bytes.to_vec()));
    let source = Source::stream(opened.name.clone(), opened.path.clone(), None, copy).within(opened.root.clone());
    Chunks::new(source, &options.clone().mode(crate::mode::Mode::Default))
        .map_or_else(Some, |mut chunks| chunks.find_map(Result::err))
}

/// A document's chunks, read on the calling thread. It ends after the last chunk or the first error.
pub struct Chunks {
    splitter: Option<Splitter>,
    joiner: Joiner,
}

impl Chunks {
    /// Opens a document.
    pub fn new(source: Source, options: &Options) -> Result<Self, Error> {
        let (splitter, joiner) = open(source, options)?;
        Ok(Self { splitter: Some(splitter), joiner })
    }

    /// The warnings since the last call. They are complete after the last chunk.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.joiner.take_warnings()
    }
}

impl Iterator for Chunks {
    type Item = Result<Chunk, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = self.splitter.as_mut()?.next_block().transpose()?;
        Some(block.and_then(|block| self.joiner.join(block.tokenize())).inspect_err(|_| self.splitter = None))
    }
}
