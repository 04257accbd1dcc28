//! The members of a 7z archive, in the order stored. Each block of members is unpacked as a stream, on another thread.

use std::io::{self, BufReader, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use sevenz_rust2::{Archive, BlockDecoder, Error, Password};

use super::member::{Member, Members};
use super::seekable::Shared;
use super::sequence::{Exact, Sequence};
use crate::error::{ErrorKind, Problem};
use crate::progress::Progress;
use crate::sources::background::Background;
use crate::sources::candidate::Candidate;
use crate::sources::gauge::{Gauge, explain};

fn worded(error: Error) -> io::Error {
    let refused = |why: String| io::Error::other(Problem::new(ErrorKind::Io, why).remedy("unpack the archive first"));
    match error {
        Error::Io(error, _) | Error::MaybeBadPassword(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            let message = "the 7z archive is truncated, and its directory was at its end";
            io::Error::other(Problem::new(ErrorKind::Io, message).remedy("fetch the whole file"))
        }
        Error::Io(error, _) | Error::MaybeBadPassword(error) => explain(error, "7z"),
        Error::PasswordRequired => refused("it is encrypted".into()),
        Error::UnsupportedCompressionMethod(method) if method.contains("AES") => refused("it is encrypted".into()),
        Error::UnsupportedCompressionMethod(method) => {
            refused(format!("it is packed by {method}, which cannot be read"))
        }
        other => explain(io::Error::other(other), "7z"),
    }
}

pub(super) fn members(mut candidate: Candidate, progress: &Progress) -> Result<Members, Problem> {
    let failed = |error| Problem::io(&error);
    let (file, progress, failure) = Shared::whole(&mut candidate, progress).map_err(failed)?;
    failure.map_or(Ok(()), Err).map_err(failed)?;
    let mut archive = directory(&file).map_err(failed)?;
    let Candidate { gauge, wanted, .. } = candidate;
    let is_wanted = move |name: &str| wanted.as_ref().is_none_or(|wanted| wanted.of(name).is_some());
    let empty = archive.files.iter().filter(|file| !(file.has_stream || file.is_directory || file.is_anti_item));
    let empty: Vec<_> = empty.map(|file| Member::file(file.name.clone(), 0, Box::new(io::empty()))).collect();
    let blocks = keep_streams(&mut archive);
    let unpacker = Unpacker { archive: Arc::new(archive), file, progress, gauge };
    let packed = blocks.into_iter().enumerate().flat_map(move |(block, mut files)| {
        files.truncate(files.iter().rposition(|(name, _)| is_wanted(name)).map_or(0, |last| last + 1));
        let (unpacker, mut sequence) = (unpacker.clone(), None);
        files.into_iter().map(move |(name, size)| {
            match sequence.get_or_insert_with(|| unpacker.start(block)).lend(size) {
                Ok(bytes) => Member::file(name, size, bytes),
                Err(error) => Member::faulty(name, Problem::io(&error)),
            }
        })
    });
    Ok(Box::new(packed.chain(empty).map(Ok)))
}

fn directory(file: &Shared) -> io::Result<Archive> {
    // An archive that was never finished has zeros for the place of its directory. The decoder would guess at one.
    let mut place = [0; 24];
    if file.at(8).read_exact(&mut place).is_err() || place == [0; 24] {
        return Err(worded(io::Error::from(io::ErrorKind::UnexpectedEof).into()));
    }
    // The decoder trusts a directory that has the right checksum.
    catch_unwind(AssertUnwindSafe(|| Archive::read(&mut BufReader::new(file.clone()), &Password::empty())))
        .map_err(|_| explain(io::Error::other("its directory contradicts itself"), "7z"))?
        .map_err(worded)
}

/// Gives the names and sizes of each block's files, and leaves no other entries in the archive: the decoder would count
/// a folder or an empty file that stands among them as one of them, and miss the last.
fn keep_streams(archive: &mut Archive) -> Vec<Vec<(String, u64)>> {
    let mut blocks = vec![Vec::new(); archive.blocks.len()];
    for (file, block) in archive.files.iter().zip(&archive.stream_map.file_block_index) {
        if let Some(files) = block.filter(|_| file.has_stream).and_then(|block| blocks.get_mut(block)) {
            files.push((file.name.clone(), file.size));
        }
    }
    archive.files.retain(|file| file.has_stream);
    let starts = blocks.iter().scan(0, |next, files| Some(std::mem::replace(next, *next + files.len())));
    archive.stream_map.block_first_file_index = starts.collect();
    blocks
}

#[derive(Clone)]
struct Unpacker {
    archive: Arc<Archive>,
    file: Shared,
    progress: Progress,
    gauge: Gauge,
}

impl Unpacker {
    /// The files of a block, end to end.
    fn start(&self, block: usize) -> Sequence {
        let Unpacker { archive, file, progress, gauge } = self.clone();
        let stream = Background::fed_by(move |feed| {
            let (mut file, password) = (BufReader::with_capacity(32 << 10, progress.count(file)), Password::empty());
            let decoder = BlockDecoder::new(1, block, &archive, &password, &mut file);
            let outcome = decoder.for_each_entries(&mut |entry, stream| {
                feed(&mut gauge.unpacked(Exact { stream, len: entry.size, format: "7z" }, "7z"))?;
                Ok(true)
            });
            outcome.map(drop).map_err(worded)
        });
        Sequence::new(Box::new(stream), "7z")
    }
}
