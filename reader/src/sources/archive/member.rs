//! What every kind of archive gives.

use std::io;

use crate::error::Problem;
use crate::input::{Failing, Reader};

/// The members in order. An error concerns the archive, and only warnings follow it.
pub(crate) type Members = Box<dyn Iterator<Item = Result<Member, Problem>> + Send>;

pub(crate) struct Member {
    /// Empty for a warning about the archive as a whole.
    pub name: String,
    pub content: Content,
}

pub(crate) enum Content {
    /// The unpacked bytes, and how many they are, if that is known.
    Bytes(Reader, Option<u64>),
    /// What the user must be told of it.
    Warning(String),
}

impl Member {
    pub fn file(name: String, size: u64, bytes: Reader) -> Self {
        Self { name, content: Content::Bytes(bytes, Some(size)) }
    }

    /// One that cannot be read, which says nothing of the others.
    pub fn faulty(name: String, problem: Problem) -> Self {
        Self { name, content: Content::Bytes(Box::new(Failing(Some(io::Error::other(problem)))), None) }
    }

    pub fn warning(name: String, message: impl Into<String>) -> Self {
        Self { name, content: Content::Warning(message.into()) }
    }
}
