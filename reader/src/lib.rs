#![doc = include_str!("../README.md")]

mod buffer;
mod charset;
mod chunk;
mod declaration;
mod decode;
mod document;
mod dtd;
mod encoding;
mod error;
mod event;
#[cfg(feature = "html")]
mod html;
mod input;
mod join;
mod limit;
mod limits;
mod mode;
mod names;
mod options;
mod place;
mod pool;
mod progress;
mod prolog;
mod references;
mod repair;
mod replay;
mod simd;
mod source;
mod sources;
mod split;
mod syntax;
mod tokenize;
mod transcode;

#[doc(hidden)]
pub mod range;

pub use chunk::Chunk;
pub use document::{Chunks, open};
pub use error::{Error, ErrorKind, Place, Warning};
pub use event::{Event, EventKind, NameId};
pub use join::Joiner;
pub use limit::Limit;
pub use limits::Limits;
pub use mode::{Html, Mode};
pub use names::{Name, Names};
pub use options::Options;
pub use progress::Progress;
#[doc(hidden)]
pub use replay::Replay;
pub use simd::Width;
pub use source::Source;
pub use sources::{Entry, INDEX_MAGIC, Journal, Sources};
pub use split::Splitter;
pub use tokenize::{Block, Guess};

/// A result whose error is the reader's.
pub type Result<T, E = Error> = std::result::Result<T, E>;
