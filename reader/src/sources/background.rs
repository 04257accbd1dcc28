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

    /// Gives the bytes of each reader that `work`, on its thread, hands to the feed.
    #[cfg(feature = "7z")]
    pub fn fed_by(work: impl FnOnce(Feed<'_>) -> io::Result<()> + Send + 'static) -> Self {
        Self { state: State::Threaded(spawn(work)), piece: io::Cursor::default() }
    }
}

/// Passes on all of a reader. It fails if that does, or if nobody listens any more.
pub(super) type Feed<'a> = &'a mut dyn FnMut(&mut dyn Read) -> io::Result<()>;

fn spawn(work: impl FnOnce(Feed<'_>) -> io::Result<()> + Send + 'static) -> Receiver<io::Result<Vec<u8>>> {
    let (pieces, receiver) = sync_channel(AHEAD);
    let own = pieces.clone();
    // If nobody listens any more, nobody needs to be told.
    let run = move || drop(own.send(work(&mut |input| pump(input, &own)).map(|()| Vec::new())));
    if let Err(error) = std::thread::Builder::new().name("unpack".into()).spawn(run) {
        pieces.send(Err(error)).ok();
    }
    receiver
}

fn pump(input: &mut dyn Read, pieces: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    loop {
        let mut piece = Vec::with_capacity(PIECE);
        let outcome = input.take(PIECE as u64).read_to_end(&mut piece);
        if !piece.is_empty() {
            pieces.send(Ok(piece)).map_err(|_| io::ErrorKind::BrokenPipe)?;
        }
        if outcome? < PIECE {
            return Ok(());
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
                State::Direct { mut input, .. } => self.state = State::Threaded(spawn(move |feed| feed(&mut input))),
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
