//! The `.twx` file: a header, segments with their checksums, the answers of views, and a directory.

mod compact;
mod directory;
mod disk;
mod draft;
mod drafts;
mod source;
mod spill;
mod stamp;
mod view;
mod writer;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use self::directory::{Commit, Directory, Entry, HEADER_LENGTH};
pub use self::directory::{FORMAT_VERSION, MAGIC};
pub use self::disk::{Probe, Step};
pub use self::drafts::DraftFolder;
pub use self::source::SourceId;
pub use self::spill::SpillFile;
use self::stamp::Stamp;
pub use self::view::{ViewAnswer, ViewDefinition};
pub use self::writer::IndexWriter;
use crate::forest::Piece;
use crate::segment::guard::{Guard, checksums_length};
use crate::{Result, Segment, StoreError};

/// A segment in a mapped file, decoded when it is first needed.
#[derive(Debug)]
pub(crate) struct Stored {
    file: Arc<str>,
    map: Bytes,
    /// Only for a reader, which has no lock.
    opened: Option<Arc<(Stamp, Commit)>>,
    pub(crate) entry: Entry,
    pub(crate) views: Arc<[ViewDefinition]>,
    decoded: OnceLock<Result<Segment>>,
    /// The checksum of its checksums, as they were when it was decoded.
    digest: OnceLock<u32>,
}

impl Stored {
    #[inline]
    pub(crate) fn segment(&self) -> Result<&Segment> {
        self.decoded.get_or_init(|| self.decode()).as_ref().map_err(Clone::clone)
    }

    pub(crate) fn sources(&self) -> Vec<SourceId> {
        source::by_document(&self.entry.sources)
    }

    pub(crate) fn verify(&self) -> Result<()> {
        let segment = self.segment()?;
        segment.verify()?;
        (0..self.views.len()).try_for_each(|view| self.answer(view).map(drop))?;
        let agree = segment.documents()?.len() == self.sources().len();
        if agree { Ok(()) } else { Err(StoreError::damaged(&self.file, "its directory contradicts a segment")) }
    }

    /// The number here of a view that means the same. Of several, it is the one of the same name.
    pub(crate) fn find_view(&self, view: &ViewDefinition) -> Option<usize> {
        self.views.iter().position(|own| own == view).or_else(|| self.views.iter().position(|own| own.means(view)))
    }

    pub(crate) fn view_nodes(&self, view: usize) -> Option<u32> {
        self.entry.answers[view].map(|kept| kept.nodes)
    }

    pub(crate) fn answer(&self, view: usize) -> Result<Option<ViewAnswer>> {
        let Some(kept) = self.entry.answers[view] else { return Ok(None) };
        let damaged =
            |what| StoreError::DamagedView { file: self.file.to_string(), name: self.views[view].name.clone(), what };
        let bytes = &self.map[kept.offset as usize..][..kept.length as usize];
        if crc32fast::hash(bytes) != kept.checksum {
            return Err(damaged("fails its checksum"));
        }
        let answer = view::decode(bytes, self.segment()?).filter(|answer| view::nodes(answer) == kept.nodes as usize);
        answer.map(Some).ok_or_else(|| damaged("contradicts a segment"))
    }

    fn decode(&self) -> Result<Segment> {
        let Entry { offset, length, ref edges, .. } = self.entry;
        let (bytes, checksums) = (self.map.slice(offset as usize..(offset + length) as usize), self.checksums());
        self.digest.get_or_init(|| crc32fast::hash(&checksums));
        Segment::decode(bytes.clone(), edges.clone(), Some(Guard::new(self.file.clone(), offset, bytes, checksums)))
    }

    fn checksums(&self) -> Bytes {
        let start = (self.entry.offset + self.entry.length) as usize;
        self.map.slice(start..start + checksums_length(self.entry.length) as usize)
    }

    pub(crate) fn shares_file(&self, other: &Stored) -> bool {
        Arc::ptr_eq(&self.file, &other.file)
    }

    /// For some segments of one file. An append touches the file too, but leaves the old directory and segments alone.
    pub(crate) fn check_still_sound(all: &[&Stored]) -> Result<()> {
        let Stored { file, map, opened, .. } = all[0];
        let is_same = |own: &&Stored| own.digest.get().is_none_or(|&old| old == crc32fast::hash(&own.checksums()));
        if let Some((stamp, commit)) = opened.as_deref()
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

pub(crate) fn open(path: &Path) -> Result<Vec<Piece>> {
    let file = File::open(path).map_err(StoreError::io(path))?;
    let stamp = Stamp::of(path, &file).map_err(StoreError::io(path))?;
    let (map, commit, directory) = read(path, &file)?;
    Ok(watched_pieces(path, &map, directory.entries, &directory.views, Some(Arc::new((stamp, commit)))))
}

/// Reads the header before mapping, so that the map holds all that the header names even during an append.
fn read(path: &Path, file: &File) -> Result<(Bytes, Commit, Directory)> {
    let (name, mut header) = (path.display().to_string(), Vec::with_capacity(HEADER_LENGTH));
    file.take(HEADER_LENGTH as u64).read_to_end(&mut header).map_err(StoreError::io(path))?;
    let commit = directory::read_header(&name, &header)?;
    let map = map(file).map_err(StoreError::io(path))?;
    let directory = directory::read(&name, &map, commit)?;
    Ok((map, commit, directory))
}

fn pieces(path: &Path, map: &Bytes, entries: Vec<Entry>, views: &[ViewDefinition]) -> Vec<Piece> {
    watched_pieces(path, map, entries, views, None)
}

fn watched_pieces(
    path: &Path,
    map: &Bytes,
    entries: Vec<Entry>,
    views: &[ViewDefinition],
    opened: Option<Arc<(Stamp, Commit)>>,
) -> Vec<Piece> {
    let views: Arc<[ViewDefinition]> = views.into();
    let file: Arc<str> = path.display().to_string().into();
    let stored = |entry| Stored {
        file: file.clone(),
        map: map.clone(),
        entry,
        views: views.clone(),
        opened: opened.clone(),
        decoded: OnceLock::new(),
        digest: OnceLock::new(),
    };
    entries.into_iter().map(|entry| Piece::Stored(Arc::new(stored(entry)))).collect()
}

fn map(file: &File) -> std::io::Result<Bytes> {
    // SAFETY: a writer never changes or cuts off committed segments and directories, which are all that is read through
    // the map: it appends, or renames a new file into place. The one exception is a writer's map of its own new
    // segments, which it lends out only for the length of a call, and does not cut off meanwhile.
    let map = unsafe { memmap2::Mmap::map(file) }?;
    Ok(Bytes::from_owner(map))
}
