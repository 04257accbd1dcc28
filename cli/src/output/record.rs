//! What a format for records must do.

use std::io;

use twigdex::Record;

/// One format for records. It appends to `out`.
pub(super) trait RecordWriter: Send {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()>;

    /// May return a note for the user.
    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String>;
}
