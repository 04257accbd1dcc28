//! One sorted run, in memory until it outgrows its room and then in the budget's temporary file.
//!
//! An entry is the length that its key shares with the one before, the lengths of the key's rest and of the payload,
//! and then those two.

use std::io;
use std::ops::Range;

use super::codec::{put_count, take_count};
use crate::scratch::{BLOCK, Tape};
use crate::{Budget, Result, scratch};

/// Three lengths of up to ten bytes.
const LONGEST_HEADER: usize = 30;

pub struct RunWriter {
    buffer: Vec<u8>,
    last_key: Vec<u8>,
    tape: Tape,
    is_spilled: bool,
    room: usize,
}

impl RunWriter {
    /// A run that may take `room` bytes of memory.
    pub fn new(budget: &Budget, room: usize) -> RunWriter {
        RunWriter {
            buffer: Vec::new(),
            last_key: Vec::new(),
            tape: Tape::new(&budget.scratch),
            is_spilled: false,
            room,
        }
    }

    /// The run whose bytes another had [in memory](Self::in_memory).
    pub fn written(budget: &Budget, buffer: Vec<u8>, room: usize) -> Result<RunWriter> {
        let mut run = RunWriter { buffer, ..RunWriter::new(budget, room) };
        if run.buffer.len() > room {
            run.flush()?;
        }
        Ok(run)
    }

    /// All of it, unless it has outgrown its room.
    pub fn in_memory(&self) -> &[u8] {
        &self.buffer
    }

    /// Keys must not fall.
    pub fn push(&mut self, key: &[u8], payload: &[u8]) -> Result<()> {
        debug_assert!(*self.last_key <= *key);
        let shared = self.last_key.iter().zip(key).take_while(|(a, b)| a == b).count();
        [shared, key.len() - shared, payload.len()]
            .into_iter()
            .for_each(|length| put_count(&mut self.buffer, length as u64));
        self.buffer.extend_from_slice(&key[shared..]);
        self.buffer.extend_from_slice(payload);
        self.last_key.truncate(shared);
        self.last_key.extend_from_slice(&key[shared..]);
        if self.buffer.len() > self.room { self.flush() } else { Ok(()) }
    }

    /// Writes the whole blocks. From now on it holds no more than one.
    fn flush(&mut self) -> Result<()> {
        let whole = self.buffer.len() / BLOCK * BLOCK;
        self.tape.write(&self.buffer[..whole])?;
        self.buffer.drain(..whole);
        self.buffer.shrink_to(2 * BLOCK);
        (self.room, self.is_spilled) = (BLOCK, true);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<RunReader> {
        if self.is_spilled {
            self.tape.write(&std::mem::take(&mut self.buffer))?;
        }
        self.buffer.shrink_to_fit();
        let spilled = self.tape.len();
        Ok(RunReader { buffer: self.buffer, at: 0, tape: self.tape, spilled, key: Vec::new(), payload: 0..0 })
    }
}

pub(super) struct RunReader {
    buffer: Vec<u8>,
    at: usize,
    tape: Tape,
    pub(super) spilled: u64,
    pub(super) key: Vec<u8>,
    payload: Range<usize>,
}

impl RunReader {
    /// The memory that it takes before it is read.
    pub(super) fn bytes(&self) -> usize {
        self.buffer.len()
    }

    /// Moves to the next entry, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        self.fill(LONGEST_HEADER)?;
        let mut rest = &self.buffer[self.at..];
        if rest.is_empty() {
            return Ok(false);
        }
        let [shared, own, payload] = [(); 3].map(|()| take_count(&mut rest) as usize);
        self.at = self.buffer.len() - rest.len();
        self.fill(own + payload)?;
        let entry = self
            .buffer
            .get(self.at..self.at + own + payload)
            .ok_or_else(|| scratch::failure(&io::ErrorKind::UnexpectedEof.into()))?;
        self.key.truncate(shared);
        self.key.extend_from_slice(&entry[..own]);
        self.payload = self.at + own..self.at + own + payload;
        self.at = self.payload.end;
        Ok(true)
    }

    pub(super) fn payload(&self) -> &[u8] {
        &self.buffer[self.payload.clone()]
    }

    #[inline]
    fn fill(&mut self, wanted: usize) -> Result<()> {
        while self.buffer.len() - self.at < wanted && self.tape.len() > 0 {
            self.buffer.drain(..std::mem::take(&mut self.at));
            self.tape.take_block(&mut self.buffer)?;
        }
        Ok(())
    }
}
