//! Writes an index, or adds to one, so that the old one stays whole until the new one is.

use std::collections::HashSet;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::compact;
use super::directory::{self, COMMIT_PLACES, Commit, Directory, Entry, HEADER_LENGTH};
use super::disk::{Disk, Probe};
use super::draft::Draft;
use super::drafts::{self, folder_of};
use super::remnants::{Remnant, batches};
use super::source::{self, SourceId};
use super::stored;
use super::view::{self, Kept, ViewAnswer, ViewDefinition};
use crate::segment::guard::checksums;
use crate::{Forest, Result, Segment, StoreError};

/// Lays segments into an index file. Dropped without [`commit`](Self::commit), it changes nothing.
///
/// While it lives, any other writer of the same file is refused with [`StoreError::Busy`].
#[derive(Debug)]
pub struct IndexWriter {
    path: PathBuf,
    disk: Disk,
    work: Work,
    directory: Directory,
    length: u64,
}

#[derive(Debug)]
enum Work {
    /// A new file, and the lock on the one that it is to replace.
    Draft(Draft, Option<Disk>),
    /// The file itself, with the state that it was found in.
    Append(Commit, Forest),
    /// Readers may have seen the new state, so nothing can be taken back.
    Published,
}

impl IndexWriter {
    /// Starts a new index, in a hidden folder beside `path`, or in `drafts`, a folder on the same file system.
    pub fn create(path: &Path, drafts: Option<&Path>) -> Result<IndexWriter> {
        let replaced = Disk::lock(path, false)?;
        let (draft, disk) = Draft::new(path, drafts, replaced.as_ref()).map_err(StoreError::io(path))?;
        let (work, length) = (Work::Draft(draft, replaced), HEADER_LENGTH as u64);
        Ok(IndexWriter { path: path.to_owned(), disk, work, directory: Directory::default(), length })
    }

    /// Starts to add to the index at `path`, and first tidies up after any writer that did not end.
    pub fn append(path: &Path, probe: Option<Probe>) -> Result<IndexWriter> {
        let mut disk = Disk::lock(path, true)?.ok_or_else(|| StoreError::io(path)(io::ErrorKind::NotFound.into()))?;
        disk.probe = probe;
        drafts::remove_abandoned(folder_of(&path.canonicalize().map_err(StoreError::io(path))?));
        let (map, commit, directory) = stored::read(path, &disk.file)?;
        let (record, length) = (commit.encode(), commit.end());
        let stale: Vec<usize> = COMMIT_PLACES.into_iter().filter(|&place| !map[place..].starts_with(&record)).collect();
        // Windows cannot shorten a file while it is mapped.
        let has_tail = map.len() as u64 > length;
        drop(map);
        let mut recover = || {
            for &place in &stale {
                // The good record must be on the disk before the other is touched, and both before the next commit.
                disk.sync()?;
                disk.write(place as u64, &record)?;
            }
            if has_tail {
                disk.truncate(length)?;
            }
            stored::map(&disk.file)
        };
        let map = recover().map_err(StoreError::io(path))?;
        let old = Forest::from_stored(stored::of_own(path, map, directory.entries.clone(), &directory.views));
        Ok(IndexWriter { path: path.to_owned(), disk, work: Work::Append(commit, old), directory, length })
    }

    /// Whether any segment of this index was ever given an attachment of this kind.
    pub fn has_attachment(&self, kind: u32) -> bool {
        kind < u32::BITS && self.directory.attachments >> kind & 1 == 1
    }

    /// Adds a segment, which must repeat exactly what the one before left open. `sources` has an entry for each
    /// document that [begins](Segment::documents) in it.
    pub fn push(&mut self, segment: &Segment, sources: &[SourceId]) -> Result<()> {
        self.write(segment, sources).map(|entry| self.directory.entries.push(entry))
    }

    fn write(&mut self, segment: &Segment, sources: &[SourceId]) -> Result<Entry> {
        segment.check_sums()?;
        let kinds = (0..u32::BITS).filter(|&kind| segment.attachment(kind).is_some());
        self.directory.attachments |= kinds.fold(0, |mask, kind| mask | 1 << kind);
        let entry = write_segment(&mut self.disk, &mut self.length, segment).map_err(StoreError::io(&self.path))?;
        Ok(Entry { sources: source::runs(sources), answers: vec![None; self.directory.views.len()], ..entry })
    }

    /// Drops the older documents of every source that was pushed, and counts them. Call it once, after the last push.
    ///
    /// A segment that they share with others is written anew, after `complete` has given it its attachments. So are
    /// the small segments that many small appends leave, gathered into one.
    pub fn drop_replaced<E: From<StoreError>>(
        &mut self,
        complete: impl Fn(Segment) -> std::result::Result<Segment, E>,
    ) -> std::result::Result<u64, E> {
        let Work::Append(_, old) = &self.work else { return Ok(0) };
        let (old, entries) = (old.clone(), self.directory.entries.clone());
        let (older, newer) = entries.split_at(old.segment_count());
        let given: HashSet<SourceId> = newer.iter().flat_map(|entry| &entry.sources).map(|run| run.source).collect();
        let stays = |source: &SourceId| *source == SourceId::NONE || !given.contains(source);
        let (mut kept, mut dropped, mut last_stays) = (Vec::new(), 0, true);
        for (number, entry) in older.iter().enumerate() {
            let mut sources = source::by_document(&entry.sources);
            let continued = (entry.edges.repeated > 1).then_some(last_stays);
            let keep: Vec<bool> = continued.into_iter().chain(sources.iter().map(stays)).collect();
            last_stays = keep.last().copied().unwrap_or(last_stays);
            dropped += sources.iter().filter(|source| !stays(source)).count() as u64;
            if keep.contains(&true) || keep.is_empty() {
                sources.retain(stays);
                kept.push(Remnant { number, entry, keep, sources });
            }
        }
        let mut all = Vec::new();
        for batch in batches(&kept) {
            let entry = match batch {
                [alone] if !alone.keep.contains(&false) => alone.entry.clone(),
                _ => {
                    let segment = old.retain(batch.iter().map(|remnant| (remnant.number, &remnant.keep[..])))?;
                    let sources: Vec<_> = batch.iter().flat_map(|remnant| &remnant.sources).copied().collect();
                    self.write(&complete(segment)?, &sources)?
                }
            };
            all.push(entry);
        }
        self.directory.entries = [&all, newer].concat();
        Ok(dropped)
    }

    /// The views of the index, oldest first.
    pub fn views(&self) -> &[ViewDefinition] {
        &self.directory.views
    }

    /// Adds a view, unless its name is taken. It then needs [`answer_views`](Self::answer_views).
    #[must_use]
    pub fn add_view(&mut self, view: ViewDefinition) -> bool {
        let is_free = self.views().iter().all(|own| own.name != view.name);
        if is_free {
            self.directory.views.push(view);
            self.directory.entries.iter_mut().for_each(|entry| entry.answers.push(None));
        }
        is_free
    }

    /// Drops a view, if there is one of this name.
    #[must_use]
    pub fn drop_view(&mut self, name: &str) -> bool {
        let Some(number) = self.views().iter().position(|own| own.name == name) else { return false };
        self.directory.views.remove(number);
        for entry in &mut self.directory.entries {
            entry.answers.remove(number);
        }
        true
    }

    /// Writes the answers that new segments and new views lack. Call it last before the commit.
    ///
    /// `evaluate` gets forests of whole documents, which it must not keep, and gives an answer for each segment. A
    /// view's nodes in a document must depend on that document alone, since the other segments keep their answers.
    pub fn answer_views<E: From<StoreError>>(
        &mut self,
        mut evaluate: impl FnMut(&ViewDefinition, &Forest) -> std::result::Result<Vec<ViewAnswer>, E>,
    ) -> std::result::Result<(), E> {
        for number in 0..self.views().len() {
            for stretch in unanswered(&self.directory.entries, number) {
                let map = stored::map(&self.disk.file).map_err(StoreError::io(&self.path))?;
                let pieces = stored::of_own(&self.path, map, self.directory.entries[stretch.clone()].to_vec(), &[]);
                let answers = evaluate(&self.directory.views[number], &Forest::from_stored(pieces))?;
                for (segment, answer) in stretch.zip(answers) {
                    if self.directory.entries[segment].answers[number].is_none() {
                        self.directory.entries[segment].answers[number] = Some(self.write_answer(&answer)?);
                    }
                }
            }
        }
        Ok(())
    }

    fn write_answer(&mut self, answer: &ViewAnswer) -> Result<Kept> {
        let (offset, bytes) = (self.length, view::encode(answer));
        self.disk.write(offset, &bytes).map_err(StoreError::io(&self.path))?;
        self.length += bytes.len() as u64;
        Ok(Kept {
            offset,
            length: bytes.len() as u64,
            nodes: view::nodes(answer) as u32,
            checksum: crc32fast::hash(&bytes),
        })
    }

    /// Writes the directory, waits for the disk, and makes the new state the index. Returns the file's length.
    ///
    /// If a third of the file is then dead space, it is replaced by a copy without that.
    pub fn commit(mut self) -> Result<u64> {
        if self.directory.entries.iter().flat_map(|entry| &entry.answers).any(Option::is_none) {
            return Err(StoreError::StaleViews { file: self.path.display().to_string() });
        }
        let bytes = directory::encode(&self.directory);
        let generation = if let Work::Append(old, _) = &self.work { old.generation.saturating_add(1) } else { 1 };
        let commit = Commit::of(&bytes, self.length, generation);
        self.disk.write(commit.offset, &bytes).and_then(|()| self.disk.sync()).map_err(StoreError::io(&self.path))?;

        let (work, record) = (std::mem::replace(&mut self.work, Work::Published), commit.encode());
        let [first, second] = COMMIT_PLACES;
        let mut publish = |place: usize| self.disk.write(place as u64, &record).and_then(|()| self.disk.sync());
        publish(first).map_err(StoreError::io(&self.path))?;
        let copied = publish(second);
        // An append has happened by now, and to report a failure would invite a second. The next one makes the copy.
        if let Work::Draft(draft, replaced) = work {
            copied.map_err(StoreError::io(&self.path))?;
            let replaces = replaced.is_some();
            // Windows cannot replace a file while it is open.
            let _lock = replaced.filter(|_| !cfg!(windows));
            draft.put_in_place(&self.path, replaces)?;
        } else if copied.is_ok() && compact::is_due(&self.directory, commit) {
            let directory = std::mem::take(&mut self.directory);
            return Ok(compact::compact(&self.path, &self.disk, directory, generation).unwrap_or(commit.end()));
        }
        Ok(commit.end())
    }
}

impl Drop for IndexWriter {
    fn drop(&mut self) {
        if let Work::Append(old, _) = &self.work {
            // This only gives back space. If it fails, the next append does it.
            let _ = self.disk.truncate(old.end());
        }
    }
}

/// The stretches of segments that lack a view's answer, widened until no document is cut at either end.
fn unanswered(entries: &[Entry], view: usize) -> Vec<Range<usize>> {
    let (mut stretches, mut start) = (Vec::<Range<usize>>::new(), 0);
    for linked in entries.chunk_by(|_, next| next.edges.repeated > 1) {
        let end = start + linked.len();
        if linked.iter().any(|entry| entry.answers[view].is_none()) {
            let from = stretches.pop_if(|last| last.end == start).map_or(start, |last| last.start);
            stretches.push(from..end);
        }
        start = end;
    }
    stretches
}

/// Writes a segment and its checksums at `length`, the end of the file's content.
pub(super) fn write_segment(disk: &mut Disk, length: &mut u64, segment: &Segment) -> io::Result<Entry> {
    let (offset, checksums) = (*length, checksums(&segment.bytes));
    let entry = Entry {
        offset,
        length: segment.bytes.len() as u64,
        edges: segment.edges.clone(),
        sources: Vec::new(),
        answers: Vec::new(),
    };
    disk.write(offset, &segment.bytes)?;
    disk.write(offset + entry.length, &checksums)?;
    *length += entry.length + checksums.len() as u64;
    Ok(entry)
}
