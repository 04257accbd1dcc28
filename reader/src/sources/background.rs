//! Moves the work of a reader, which is unpacking, to a thread of its own.

use std::io::{self, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::input::Input;

const PIECE: usize = 128 << 10;
/// Pieces that the thread may be ahead.
const AHEAD: usize = 8;

/// Reads the first piece itself, so a small input starts no thread. The thread ends when this is dropped.
pub(super) struct Background {
    state: State,
    piece: io::Cursor<Vec<u8>>,
}

enum State {
    Direct {
        input: Input,
        count: usize,
    },
    /// An empty piece marks the end, so that a thread that died is not mistaken for it.
    Threaded(Receiver<io::Result<Vec<u8>>>),
    Ended,
}

impl Background {
    pub fn new(input: Input) -> Self {
        Self { state: State::Direct { input, count: 0 }, piece: io::Cursor::default() }
    }
}

fn pump(mut input: Input, pieces: &SyncSender<io::Result<Vec<u8>>>) {
    loop {
        let mut piece = Vec::with_capacity(PIECE);
        let outcome = (&mut input).take(PIECE as u64).read_to_end(&mut piece);
        let ended = piece.len() < PIECE || outcome.is_err();
        if !piece.is_empty() && pieces.send(Ok(piece)).is_err() {
            return;
        }
        if ended {
            // If nobody listens any more, nobody needs to be told.
            pieces.send(outcome.map(|_| Vec::new())).ok();
            return;
        }
    }
}

impl Read for Background {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let State::Direct { input, count: count @ ..PIECE } = &mut self.state {
                return input.read(out).inspect(|read| *count += read);
            }
            let count = self.piece.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            match std::mem::replace(&mut self.state, State::Ended) {
                State::Ended => return Ok(0),
                State::Direct { input, .. } => {
                    let (sender, receiver) = sync_channel(AHEAD);
                    std::thread::Builder::new().name("unpack".into()).spawn(move || pump(input, &sender))?;
                    self.state = State::Threaded(receiver);
                }
                State::Threaded(pieces) => {
                    let piece = pieces.recv().map_err(|_| io::Error::other("unpacking stopped unexpectedly"))??;
                    if !piece.is_empty() {
                        (self.piece, self.state) = (io::Cursor::new(piece), State::Threaded(pieces));
                    }
                }
            }
        }
    }
}
