//! What can go wrong with an index file.

use std::sync::Arc;

pub(crate) type Result<T> = std::result::Result<T, StoreError>;

/// An index that cannot be read or written.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum StoreError {
    /// The operating system refused.
    #[error("{file}: {error}")]
    Io { file: String, error: Arc<std::io::Error> },
    /// The file does not start with the magic number.
    #[error("{file} is not a twigdex index")]
    NotAnIndex { file: String },
    /// The file comes from a later release.
    #[error("{file} has index format {found}, and this twigdex reads up to format {known}; upgrade twigdex")]
    NewerFormat { file: String, found: u32, known: u32 },
    /// The file is cut off, or a checksum does not match.
    #[error("{file} is damaged: {what}; build it again with `twigdex index`")]
    Damaged { file: String, what: String },
    /// The answer of a view is damaged. The rest of the index may be sound.
    #[error("{file} is damaged: the view {name} {what}; drop it with `twigdex view drop`, and add it again")]
    DamagedView { file: String, name: String, what: &'static str },
    /// Something other than a writer of indexes has changed the file in place.
    #[error("{file} was overwritten or cut short while it was open; open it again, and replace an index by renaming")]
    Overwritten { file: String },
    /// A writer was to commit before it had the answers of all views.
    #[error("{file} was left as it is, because its views would not have been current")]
    StaleViews { file: String },
    /// Another process is writing the file.
    #[error("{file} is being written by another process; wait until that ends")]
    Busy { file: String },
}

impl StoreError {
    pub(crate) fn io(file: &std::path::Path) -> impl Fn(std::io::Error) -> StoreError {
        move |error| StoreError::Io { file: file.display().to_string(), error: Arc::new(error) }
    }

    pub(crate) fn busy(file: &std::path::Path) -> StoreError {
        StoreError::Busy { file: file.display().to_string() }
    }

    pub(crate) fn damaged(file: &str, what: impl Into<String>) -> StoreError {
        StoreError::Damaged { file: file.to_owned(), what: what.into() }
    }
}
