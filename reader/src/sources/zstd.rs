//! Reads zstd frames one after another, and checks each one's checksum.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::gauge::Gauge;
use super::streams::has_another;

/// Large dumps are often packed with `--long=31`.
const LARGEST_WINDOW: u64 = if cfg!(target_pointer_width = "64") { 1 << 31 } else { 1 << 30 };
const STEP: usize = 128 << 10;
/// An empty last block, and room for a checksum.
const FRAME_END: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

pub(super) struct Frames<R> {
    packed: Watched<R>,
    frame: Option<FrameDecoder>,
    gauge: Gauge,
    /// At least this much is unpacked and not yet given out. The decoder holds back a whole window.
    held: u64,
    /// What to report once all that came before it is given out.
    failure: Option<io::Error>,
}

/// Keeps why a read gave nothing, which the decoder would bury in errors of its own.
struct Watched<R>(R, Option<io::Error>);

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let error = match self.0.read(out) {
            Ok(0) if !out.is_empty() => io::ErrorKind::UnexpectedEof.into(),
            Err(error) if error.kind() != io::ErrorKind::Interrupted => error,
            other => return other,
        };
        Err(self.1.insert(error).kind().into())
    }
}

impl<R: BufRead> Frames<R> {
    pub fn new(packed: R, gauge: Gauge) -> Self {
        Self { packed: Watched(packed, None), frame: None, gauge, held: 0, failure: None }
    }

    /// Starts the next frame, or passes over a skippable one.
    fn start_frame(&mut self) -> io::Result<()> {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(LARGEST_WINDOW);
        match frame.init(&mut self.packed) {
            Ok(()) => (self.frame, self.held) = (Some(frame), 0),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                let skipped = io::copy(&mut self.packed.0.by_ref().take(length.into()), &mut io::sink())?;
                if skipped < length.into() {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            Err(error) => return Err(self.packed.1.take().unwrap_or_else(|| io::Error::other(error))),
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Frames<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match &mut self.frame {
                None if !has_another(&mut self.packed.0, |byte| matches!(byte, 0x28 | 0x50..=0x5F))? => return Ok(0),
                None => self.start_frame()?,
                Some(frame) if frame.can_collect() > 0 => {
                    let count = frame.read(out)?;
                    self.held = self.held.saturating_sub(count as u64);
                    return Ok(count);
                }
                Some(frame) if frame.is_finished() => {
                    self.failure.take().map_or(Ok(()), Err)?;
                    if frame.get_checksum_from_data().is_some_and(|sum| Some(sum) != frame.get_calculated_checksum()) {
                        return Err(io::Error::other("a frame fails its checksum"));
                    }
                    self.frame = None;
                }
                Some(frame) => {
                    self.gauge.check(self.held)?;
                    self.held += STEP as u64;
                    if let Err(error) = frame.decode_blocks(&mut self.packed, BlockDecodingStrategy::UptoBytes(STEP)) {
                        self.failure = Some(self.packed.1.take().ok_or_else(|| io::Error::other(error))?);
                        // Ending the frame frees the window, which a lenient reading of a cut-off file wants.
                        frame.decode_blocks(&FRAME_END[..], BlockDecodingStrategy::All).map_err(io::Error::other)?;
                    }
                }
            }
        }
    }
}
