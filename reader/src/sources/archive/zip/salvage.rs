//! Finds the members of a zip archive that has lost its directory, by the header before each.

use std::io::{self, Read};

use super::entry::{DEFLATE, Entry, Unpacker};
use crate::error::{ErrorKind, Problem};
use crate::sources::archive::member::{Member, Members};
use crate::sources::gauge::explain;

const HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY: &[u8] = b"PK\x01\x02";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
/// The flag that puts a member's sizes and checksum in a descriptor after its data.
const DEFERRED: u64 = 8;

pub(super) fn members(unpacker: Unpacker) -> Members {
    let mut next = Some(0);
    let members = std::iter::from_fn(move || {
        let found = read(&unpacker, next.take()?).map_err(|error| Problem::io(&explain(error, "zip"))).transpose()?;
        Some(found.map(|(name, entry, end)| {
            next = end;
            unpacker.member(name, &entry)
        }))
    });
    let warning = Member::warning(String::new(), "the archive is cut off before its directory; read what is there");
    let is_file = |member: &Result<Member, Problem>| !member.as_ref().is_ok_and(|member| member.name.ends_with('/'));
    Box::new([Ok(warning)].into_iter().chain(members.filter(is_file)))
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The member whose header is at `at`, and where the next would be.
fn read(unpacker: &Unpacker, at: u64) -> io::Result<Option<(String, Entry, Option<u64>)>> {
    let bytes_at = |at: u64, len: u64| {
        let mut bytes = Vec::new();
        unpacker.file.at(at).take(len).read_to_end(&mut bytes).map(|_| bytes)
    };
    let header = bytes_at(at, 30)?;
    if header.len() < 30 || header.starts_with(DIRECTORY) {
        return Ok(None);
    } else if !header.starts_with(HEADER) {
        return Err(io::Error::other("no header stands where a member should begin"));
    }
    let [flags, method, checksum, packed_size, size, name_len, extra_len] =
        [6..8, 8..10, 14..18, 18..22, 22..26, 26..28, 28..30].map(|range| number(&header[range]));
    let name = String::from_utf8_lossy(&bytes_at(at + 30, name_len)?).into_owned();
    let (packed_size, size) = wide_sizes(&bytes_at(at + 30 + name_len, extra_len)?).unwrap_or((packed_size, size));
    let (start, method, is_encrypted) = (at + 30 + name_len + extra_len, method as u16, flags & 1 != 0);
    let mut entry =
        Entry { method, is_encrypted, start, packed_size, size: Some(size), checksum: Some(checksum as u32) };
    if flags & DEFERRED == 0 {
        return Ok(Some((name, entry, start.checked_add(packed_size).filter(|&end| end < 1 << 62))));
    }
    if method == DEFLATE && !is_encrypted {
        // Only the data tells where it ends. A fault in it comes out when the member is read.
        let mut decoder = flate2::read::DeflateDecoder::new(unpacker.file.at(start));
        if io::copy(&mut unpacker.gauge.unpacked(&mut decoder, "zip"), &mut io::sink()).is_err() {
            return Ok(Some((name, Entry { packed_size: u64::MAX, size: None, checksum: None, ..entry }, None)));
        }
        (entry.packed_size, entry.size) = (decoder.total_in(), Some(decoder.total_out()));
    } else if packed_size == 0 && !bytes_at(start, 4)?.starts_with(DESCRIPTOR) {
        let message = "the zip archive is cut off, and only its directory told where its members end";
        return Err(io::Error::other(Problem::new(ErrorKind::Io, message).remedy("fetch the whole file")));
    }
    let end = start.saturating_add(entry.packed_size);
    let after = bytes_at(end, 28)?;
    let marked = if after.starts_with(DESCRIPTOR) { DESCRIPTOR.len() } else { 0 };
    entry.checksum = after.get(marked..marked + 4).map(|sum| number(sum) as u32);
    // A descriptor's two sizes have four bytes each, or eight.
    let is_next = |len: &usize| after.get(*len..len + 4).is_some_and(|mark| mark == HEADER || mark == DIRECTORY);
    Ok(Some((name, entry, [marked + 12, marked + 20].into_iter().find(is_next).map(|len| end + len as u64))))
}

/// The packed and the unpacked size from a Zip64 field.
fn wide_sizes(mut extra: &[u8]) -> Option<(u64, u64)> {
    while number(extra.get(..2)?) != 1 {
        extra = extra.get(4 + number(extra.get(2..4)?) as usize..)?;
    }
    Some((number(extra.get(12..20)?), number(extra.get(4..12)?)))
}
