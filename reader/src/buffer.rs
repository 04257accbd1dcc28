//! A block's bytes: padded for vector loads, and with a prefix that is known to be UTF-8.

use parking_lot::Mutex;

use crate::pool::Recycle;

/// Readable bytes past the end, whose values mean nothing.
pub(crate) const PADDING: usize = 128;

/// Invariants: `valid <= len`, `storage[..valid]` is UTF-8, and `storage` is empty or has `PADDING` bytes past `len`.
/// The storage never shrinks, so a recycled buffer is not zeroed again.
#[derive(Debug, Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    len: usize,
    valid: usize,
}

impl Buffer {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.storage[..self.len]
    }

    /// The bytes and their padding.
    #[inline]
    pub fn padded(&self) -> &[u8] {
        &self.storage
    }

    /// The prefix that has been validated.
    #[inline]
    pub fn text(&self) -> &str {
        // SAFETY: by the invariants, the range is within the storage and is UTF-8.
        unsafe { std::str::from_utf8_unchecked(self.storage.get_unchecked(..self.valid)) }
    }

    /// Extends the validated prefix as far as it goes.
    pub fn validate(&mut self) {
        self.valid += match simdutf8::compat::from_utf8(&self.storage[self.valid..self.len]) {
            Ok(text) => text.len(),
            Err(error) => error.valid_up_to(),
        };
    }

    /// Room for `extra` more bytes, which count once they are [`commit`](Self::commit)ted.
    pub fn spare(&mut self, extra: usize) -> &mut [u8] {
        if self.storage.len() < self.len + extra + PADDING {
            self.storage.resize(self.len + extra + PADDING, 0);
        }
        &mut self.storage[self.len..self.len + extra]
    }

    pub fn commit(&mut self, count: usize) {
        assert!(self.len + count + PADDING <= self.storage.len());
        self.len += count;
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.commit(bytes.len());
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        if self.valid > len {
            self.valid = if self.text().is_char_boundary(len) { len } else { 0 };
        }
    }
}

impl Recycle for Buffer {
    fn pool() -> &'static Mutex<Vec<Self>> {
        static POOL: Mutex<Vec<Buffer>> = Mutex::new(Vec::new());
        &POOL
    }

    fn footprint(&self) -> usize {
        self.storage.capacity()
    }

    fn reset(&mut self) {
        self.truncate(0);
    }
}
