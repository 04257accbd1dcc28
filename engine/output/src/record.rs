//! What a format for records must do.

use std::io;

use twigdex_base::{Encoded, Record};

/// One format for records. It appends to `out`.
pub(super) trait RecordWriter: Send {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()>;

    /// Takes what the format's encoder has made, if it has one.
    fn commit(&mut self, _out: &mut Vec<u8>, _encoded: &Encoded) -> io::Result<()> {
        Err(io::Error::other("encoded records came to a format that has no encoder"))
    }

    /// May return a note for the user.
    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String>;
}
