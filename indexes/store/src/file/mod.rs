//! The `.twx` file: a header, segments with their checksums, the answers of views, and a directory.

mod compact;
mod directory;
mod disk;
mod draft;
mod drafts;
mod remnants;
mod source;
mod spill;
mod stamp;
pub(crate) mod stored;
mod view;
mod writer;

pub use self::directory::{FORMAT_VERSION, MAGIC};
pub use self::disk::{Probe, Step};
pub use self::drafts::DraftFolder;
pub use self::source::SourceId;
pub use self::spill::SpillFile;
pub use self::stored::is_index;
pub use self::view::{ViewAnswer, ViewDefinition};
pub use self::writer::IndexWriter;
