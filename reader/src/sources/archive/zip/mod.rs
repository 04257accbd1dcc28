//! The members of a zip archive, by name. Each reads its own range of the file, so several can be read at once.

mod entry;
mod salvage;

use std::io::BufReader;

use zip::ZipArchive;
use zip::result::ZipError;

use self::entry::{Entry, Unpacker};
use super::member::{Member, Members};
use super::seekable::Shared;
use crate::error::{ErrorKind, Problem};
use crate::progress::Progress;
use crate::sources::candidate::Candidate;

type Directory = ZipArchive<BufReader<Shared>>;

fn damaged(error: ZipError) -> Problem {
    Problem::new(ErrorKind::Io, format!("the zip archive is damaged or truncated: {error}"))
}

pub(super) fn members(mut candidate: Candidate, is_lenient: bool, progress: &Progress) -> Result<Members, Problem> {
    let (file, progress, failure) = Shared::whole(&mut candidate, progress).map_err(|error| Problem::io(&error))?;
    let failure = failure.map(|error| Problem::io(&error));
    failure.filter(|problem| !is_lenient || problem.kind != ErrorKind::CutOff).map_or(Ok(()), Err)?;
    let unpacker = Unpacker { file: file.clone(), progress, gauge: candidate.gauge };
    let mut directory = match ZipArchive::new(BufReader::with_capacity(1024, file)) {
        Ok(directory) => directory,
        Err(_) if is_lenient => return Ok(salvage::members(unpacker)),
        Err(error) => return Err(damaged(error).remedy("fetch it again, or let --lenient read what is there")),
    };
    let names = (0..directory.len()).filter_map(|index| Some((name(&mut directory, index)?, index)));
    let mut names: Vec<_> = names.filter(|(name, _)| !name.ends_with('/')).collect();
    names.sort_unstable();
    Ok(Box::new(names.into_iter().map(move |(name, index)| {
        Ok(match entry(&mut directory, index) {
            Ok(entry) => unpacker.member(name, &entry),
            Err(error) => Member::faulty(name, damaged(error).remedy("fetch it again")),
        })
    })))
}

/// Many programs write UTF-8 without the flag that says so. Bytes in the format's old code page rarely pass for it.
fn name(directory: &mut Directory, index: usize) -> Option<String> {
    let stated = directory.name_for_index(index)?.to_owned();
    if stated.is_ascii() {
        return Some(stated);
    }
    let raw = directory.by_index_raw(index).ok().and_then(|entry| String::from_utf8(entry.name_raw().into()).ok());
    raw.or(Some(stated))
}

fn entry(directory: &mut Directory, index: usize) -> Result<Entry, ZipError> {
    let entry = directory.by_index_raw(index)?;
    Ok(Entry {
        #[allow(deprecated, reason = "the named methods exist only with the zip crate's own decoders")]
        method: entry.compression().to_u16(),
        is_encrypted: entry.encrypted(),
        start: entry.data_start(),
        packed_size: entry.compressed_size(),
        size: Some(entry.size()),
        checksum: Some(entry.crc32()),
    })
}
