//! Maps an index file, and decodes its segments as they are needed.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use super::directory::{self, Commit, Directory, Entry, HEADER_LENGTH, MAGIC};
use super::source::{self, SourceId};
use super::stamp::Stamp;
use super::view::{self, ViewAnswer, ViewDefinition};
use crate::segment::guard::{Guard, checksums_length};
use crate::{Result, Segment, StoreError};

/// What the segments of one file share.
#[derive(Debug)]
struct Mapped {
    name: Arc<str>,
    map: Bytes,
    views: Vec<ViewDefinition>,
    /// Only for a reader, which has no lock.
    opened: Option<(Stamp, Commit)>,
}

impl Mapped {
    fn new(path: &Path, map: Bytes, views: Vec<ViewDefinition>) -> Mapped {
        Mapped { name: path.display().to_string().into(), map, views, opened: None }
    }

    fn segments(self, entries: Vec<Entry>) -> Vec<Stored> {
        let file = Arc::new(self);
        let stored = |entry| Stored { file: file.clone(), entry, decoded: OnceLock::new(), digest: OnceLock::new() };
        entries.into_iter().map(stored).collect()
    }
}

/// A segment in a mapped file, decoded when it is first needed.
#[derive(Debug)]
pub(crate) struct Stored {
    file: Arc<Mapped>,
    pub(crate) entry: Entry,
    decoded: OnceLock<Result<Segment>>,
    /// The checksum of its checksums, as they were when it was decoded.
    digest: OnceLock<u32>,
}

impl Stored {
    #[inline]
    pub(crate) fn segment(&self) -> Result<&Segment> {
        self.decoded.get_or_init(|| self.decode()).as_ref().map_err(Clone::clone)
    }

    pub(crate) fn views(&self) -> &[ViewDefinition] {
        &self.file.views
    }

    pub(crate) fn sources(&self) -> Vec<SourceId> {
        source::by_document(&self.entry.sources)
    }

    pub(crate) fn verify(&self) -> Result<()> {
        let segment = self.segment()?;
        segment.verify()?;
        (0..self.views().len()).try_for_each(|view| self.answer(view).map(drop))?;
        let agree = segment.documents()?.len() == self.sources().len();
        if agree { Ok(()) } else { Err(StoreError::damaged(&self.file.name, "its directory contradicts a segment")) }
    }

    /// The number here of a view that means the same. Of several, it is the one of the same name.
    pub(crate) fn find_view(&self, view: &ViewDefinition) -> Option<usize> {
        self.views().iter().position(|own| own == view).or_else(|| self.views().iter().position(|own| own.means(view)))
    }

    pub(crate) fn view_nodes(&self, view: usize) -> Option<u32> {
        self.entry.answers[view].map(|kept| kept.nodes)
    }

    pub(crate) fn answer(&self, view: usize) -> Result<Option<ViewAnswer>> {
        let Some(kept) = self.entry.answers[view] else { return Ok(None) };
        let damaged = |what| StoreError::DamagedView {
            file: self.file.name.to_string(),
            name: self.views()[view].name.clone(),
            what,
        };
        let bytes = &self.file.map[kept.offset as usize..][..kept.length as usize];
        if crc32fast::hash(bytes) != kept.checksum {
            return Err(damaged("fails its checksum"));
        }
        let answer = view::decode(bytes, self.segment()?).filter(|answer| view::nodes(answer) == kept.nodes as usize);
        answer.map(Some).ok_or_else(|| damaged("contradicts a segment"))
    }

    fn decode(&self) -> Result<Segment> {
        let Entry { offset, length, ref edges, .. } = self.entry;
        let (bytes, checksums) = (self.file.map.slice(offset as usize..(offset + length) as usize), self.checksums());
        self.digest.get_or_init(|| crc32fast::hash(&checksums));
        Segment::decode(
            bytes.clone(),
            edges.clone(),
            Some(Guard::new(self.file.name.clone(), offset, bytes, checksums)),
        )
    }

    fn checksums(&self) -> Bytes {
        let start = (self.entry.offset + self.entry.length) as usize;
        self.file.map.slice(start..start + checksums_length(self.entry.length) as usize)
    }

    pub(crate) fn shares_file(&self, other: &Stored) -> bool {
        Arc::ptr_eq(&self.file, &other.file)
    }

    /// For some segments of one file. An append touches the file too, but leaves the old directory and segments alone.
    pub(crate) fn check_still_sound(all: &[&Stored]) -> Result<()> {
        let Mapped { name: file, map, opened, .. } = &*all[0].file;
        let is_same = |own: &&Stored| own.digest.get().is_none_or(|&old| old == crc32fast::hash(&own.checksums()));
        if let Some((stamp, commit)) = opened
            && let Some(length) = stamp.length_if_touched()
            && !(length >= commit.end() && directory::read(file, map, *commit).is_ok() && all.iter().all(is_same))
        {
            return Err(StoreError::Overwritten { file: file.to_string() });
        }
        all.iter().filter_map(|own| own.decoded.get()?.as_ref().ok()).try_for_each(Segment::check_nothing_strayed)
    }
}

/// Whether a file starts as an index does.
pub fn is_index(file: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    file.is_file() && File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == MAGIC
}

pub(crate) fn open(path: &Path) -> Result<Vec<Stored>> {
    let file = File::open(path).map_err(StoreError::io(path))?;
    let stamp = Stamp::of(path, &file).map_err(StoreError::io(path))?;
    let (map, commit, directory) = read(path, &file)?;
    Ok(Mapped { opened: Some((stamp, commit)), ..Mapped::new(path, map, directory.views) }.segments(directory.entries))
}

/// Reads the header before mapping, so that the map holds all that the header names even during an append.
pub(super) fn read(path: &Path, file: &File) -> Result<(Bytes, Commit, Directory)> {
    let (name, mut header) = (path.display().to_string(), Vec::with_capacity(HEADER_LENGTH));
    file.take(HEADER_LENGTH as u64).read_to_end(&mut header).map_err(StoreError::io(path))?;
    let commit = directory::read_header(&name, &header)?;
    let map = map(file).map_err(StoreError::io(path))?;
    let directory = directory::read(&name, &map, commit)?;
    Ok((map, commit, directory))
}

/// The segments of a file that nobody else can write.
pub(super) fn of_own(path: &Path, map: Bytes, entries: Vec<Entry>, views: &[ViewDefinition]) -> Vec<Stored> {
    Mapped::new(path, map, views.to_vec()).segments(entries)
}

pub(super) fn map(file: &File) -> std::io::Result<Bytes> {
    // SAFETY: a writer never changes or cuts off committed segments and directories, which are all that is read through
    // the map: it appends, or renames a new file into place. The one exception is a writer's map of its own new
    // segments, which it lends out only for the length of a call, and does not cut off meanwhile.
    let map = unsafe { memmap2::Mmap::map(file) }?;
    Ok(Bytes::from_owner(map))
}
