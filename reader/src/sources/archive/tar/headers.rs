//! Reads the headers of a tar archive, and of any that follow it in the stream.
//!
//! The `tar` crate parses each header. Its own iterator is not used: it stops at a volume label, does not know the
//! sparse files of the pax format, and cannot tell an archive that is cut off from one that has ended.

use std::io::{self, Read};

use tar::{EntryType, GnuExtSparseHeader, GnuSparseHeader, Header, PaxExtensions};

use super::sparse::{Map, decimal};
use crate::sources::sniff::is_tar;
use crate::sources::streams::is_padding;

pub(super) const BLOCK: u64 = 512;
/// The most that a long name, a set of extended attributes or a map of holes may take.
const LONGEST_RECORD: u64 = 16 << 20;

pub(super) struct Entry {
    pub name: String,
    pub kind: Kind,
    /// The bytes that follow the header. The caller passes them before it asks for the next entry.
    pub stored: u64,
    /// Which archive of the stream it is in.
    pub archive: u64,
}

pub(super) enum Kind {
    File,
    /// With its whole size, and its map unless that begins its data.
    Sparse(u64, Option<Map>),
    /// With the name of an earlier member.
    HardLink(String),
    /// With a path from its own folder.
    SoftLink(String),
    /// The rest of a file that another volume begins.
    Continued,
    Other,
}

/// What the headers before an entry's own say of it.
#[derive(Default)]
struct Extras {
    name: Option<Vec<u8>>,
    link: Option<Vec<u8>>,
    size: Option<u64>,
    sparse_name: Option<Vec<u8>>,
    sparse_size: Option<u64>,
    /// Offsets and lengths in turn.
    sparse_map: Option<Vec<u64>>,
}

impl Extras {
    fn add_pax(&mut self, record: &[u8]) -> io::Result<()> {
        for field in PaxExtensions::new(record).flatten() {
            let value = field.value_bytes();
            match field.key_bytes() {
                b"path" => self.name = Some(value.into()),
                b"linkpath" => self.link = Some(value.into()),
                b"size" => self.size = Some(decimal(value)?),
                b"GNU.sparse.name" => self.sparse_name = Some(value.into()),
                b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_size = Some(decimal(value)?),
                b"GNU.sparse.map" | b"GNU.sparse.offset" | b"GNU.sparse.numbytes" => {
                    for number in value.split(|&byte| byte == b',') {
                        self.sparse_map.get_or_insert_default().push(decimal(number)?);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Headers {
    padding: u64,
    archive: u64,
    /// Whether something that is no archive follows the last one.
    pub has_trailer: bool,
}

impl Headers {
    pub fn next(&mut self, stream: &mut impl Read) -> io::Result<Option<Entry>> {
        let mut extras = Extras::default();
        loop {
            let Some(header) = self.header(stream)? else { return Ok(None) };
            let kind = header.entry_type();
            let is_record = kind.is_gnu_longname() || kind.is_gnu_longlink() || kind.is_pax_local_extensions();
            let stored = match extras.size.filter(|_| !is_record) {
                _ if kind.is_dir() => 0,
                Some(size) => size,
                // A volume label leaves its size blank.
                None if header.as_old().size.iter().all(|&byte| is_padding(byte)) => 0,
                None => header.entry_size()?,
            };
            self.padding = stored.wrapping_neg() % BLOCK;
            if !is_record {
                return self.entry(&header, extras, stored, stream).map(Some);
            } else if stored > LONGEST_RECORD {
                return Err(io::Error::other("a header is longer than 16 MB"));
            }
            let mut record = vec![0; stored as usize];
            stream.read_exact(&mut record)?;
            match kind {
                EntryType::GNULongName => extras.name = Some(record),
                EntryType::GNULongLink => extras.link = Some(record),
                _ => extras.add_pax(&record)?,
            }
        }
    }

    /// The next header, past the zeros that end an archive.
    fn header(&mut self, stream: &mut impl Read) -> io::Result<Option<Header>> {
        stream.read_exact(&mut [0; BLOCK as usize][..std::mem::take(&mut self.padding) as usize])?;
        let (mut block, mut has_ended) = (Vec::with_capacity(BLOCK as usize), false);
        loop {
            block.clear();
            stream.by_ref().take(BLOCK).read_to_end(&mut block)?;
            let is_short = block.len() < BLOCK as usize;
            if is_tar(&block) {
                self.archive += u64::from(has_ended);
                return Ok(Some(Header::from_byte_slice(&block).clone()));
            } else if has_ended && !block.iter().all(|&byte| is_padding(byte)) {
                self.has_trailer = true;
                // A packed archive's checksum comes at the very end.
                return io::copy(stream, &mut io::sink()).map(|_| None);
            } else if is_short {
                return if has_ended { Ok(None) } else { Err(io::ErrorKind::UnexpectedEof.into()) };
            } else if !has_ended && block.iter().any(|&byte| byte != 0) {
                return Err(io::Error::other("a header has the wrong checksum"));
            }
            has_ended = true;
        }
    }

    fn entry(&self, header: &Header, extras: Extras, stored: u64, stream: &mut impl Read) -> io::Result<Entry> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end_matches('\0').to_owned();
        let name = text(extras.sparse_name.or(extras.name).as_deref().unwrap_or(&header.path_bytes()));
        let link = || text(extras.link.as_deref().or(header.link_name_bytes().as_deref()).unwrap_or_default());
        let kind = match (header.entry_type(), extras.sparse_size) {
            (EntryType::Link, _) if stored == 0 => Kind::HardLink(link()),
            (EntryType::Symlink, _) => Kind::SoftLink(link()),
            (EntryType::GNUSparse, _) => old_sparse(header, stream)?,
            // The oldest form marks a folder by its name alone.
            _ if name.ends_with('/') => Kind::Other,
            (EntryType::Regular, Some(size)) => Kind::Sparse(size, extras.sparse_map.as_deref().map(Map::of)),
            (EntryType::Regular | EntryType::Continuous | EntryType::Link, _) => Kind::File,
            (other, _) if other.as_byte() == b'M' => Kind::Continued,
            _ => Kind::Other,
        };
        Ok(Entry { name, kind, stored, archive: self.archive })
    }
}

/// GNU's own format keeps the map in the header, and in further blocks before the data.
fn old_sparse(header: &Header, stream: &mut impl Read) -> io::Result<Kind> {
    let header = header.as_gnu().ok_or_else(|| io::Error::other("a sparse file has no map"))?;
    let mut numbers = Vec::new();
    let mut add = |runs: &[GnuSparseHeader]| {
        for run in runs.iter().filter(|run| !run.is_empty()) {
            numbers.extend([run.offset()?, run.length()?]);
        }
        io::Result::Ok(())
    };
    add(&header.sparse)?;
    let mut goes_on = header.is_extended();
    while goes_on {
        let mut more = GnuExtSparseHeader::new();
        stream.read_exact(more.as_mut_bytes())?;
        add(more.sparse())?;
        goes_on = more.is_extended();
    }
    Ok(Kind::Sparse(header.real_size()?, Some(Map::of(&numbers))))
}
