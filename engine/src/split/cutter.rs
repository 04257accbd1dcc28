//! Cuts one file into splits, and opens a split again.

use twigdex_base::sorted::codec::{put_count, take_count};
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_scan::{Opened, outermost_held};

use super::message::{Kind, put_counts, put_skim, take_counts, take_skim};
use super::ranges::{ByteRange, Ranges, Request};
use super::{File, Job, segments};

/// The first number of a split.
const WHOLE: u64 = 0;
const SEGMENTS: u64 = 1;
const BYTES: u64 = 2;

/// Cuts a file, with the help of surveys that can run anywhere.
///
/// Give each of its [`requests`](Self::requests) to [`Job::survey`], [`add`](Self::add) the replies in any order, and
/// ask again until there are none. Only a large plain file needs any. The first round reads all of it, and later ones
/// read the stretches again that began at something that only looked like a tag.
pub struct Cutter {
    job: Job,
    file: File,
    bytes: u64,
    ranges: Option<Ranges>,
}

impl Job {
    /// Starts to cut a file into splits of about `bytes` each. No cut falls inside an element that the query reads as
    /// a whole. A file that is packed, or in an encoding other than UTF-8 and those of single bytes, is one split.
    pub fn cutter(&self, file: &File, bytes: u64) -> Result<Cutter> {
        let (bytes, query) = (bytes.max(1), &self.query);
        let is_worth_it = file.size > bytes && outermost_held(&self.logical.projection, []).is_none();
        // Only a scan that reads all of a file can leave all of it out.
        let ranges = if is_worth_it && !query.options.settings.skip_bad_files {
            Ranges::new(file, bytes, &query.options)?
        } else {
            None
        };
        Ok(Cutter { job: self.clone(), file: file.clone(), bytes, ranges })
    }

    /// Answers one of a [`Cutter`]'s requests.
    pub fn survey(&self, file: &File, request: &[u8]) -> Result<Vec<u8>> {
        let (seal, mut reply) = (self.seal_of(file), Vec::new());
        let request = Request::take(&mut seal.open(Kind::Request, request)?);
        if let Some((start, skim)) = request.run(file, &self.query.options.settings.progress)? {
            put_count(&mut reply, start);
            put_skim(&mut reply, &skim);
        }
        Ok(seal.close(Kind::Survey, reply))
    }

    pub(super) fn open(&self, file: &File, split: &[u8]) -> Result<Opened> {
        let (mut split, options) = (self.seal_of(file).open(Kind::Split, split)?, &self.query.options);
        match take_count(&mut split) {
            BYTES => Ok(Opened::Range(Box::new(ByteRange::take(&mut split).part(file, &options.settings.progress)?))),
            SEGMENTS => {
                let [start, end, all] = take_counts(&mut split).map(|count| count as usize);
                let changed = || Error::new(ErrorKind::Input, format!("{} has changed since it was cut", file.name));
                let forest = file.mapped()?.filter(|forest| forest.segment_count() == all).ok_or_else(changed)?;
                segments::run(&forest, start..end).map(Opened::Loaded)
            }
            _ => file.whole(options),
        }
    }
}

impl Cutter {
    /// The surveys that it needs now.
    pub fn requests(&mut self) -> Result<Vec<Vec<u8>>> {
        let requests = self.ranges.as_mut().map_or(Vec::new(), |ranges| {
            ranges.requests(&self.file, (&self.job.query.options, &self.job.logical.projection))
        });
        self.job.query.options.settings.progress.check()?;
        Ok(requests.iter().map(|request| self.message(Kind::Request, |out| request.put(out))).collect())
    }

    /// Takes the reply to a request. One that comes twice changes nothing.
    pub fn add(&mut self, reply: &[u8]) -> Result<()> {
        let mut reply = self.job.seal_of(&self.file).open(Kind::Survey, reply)?;
        if let Some(ranges) = self.ranges.as_mut().filter(|_| !reply.is_empty()) {
            ranges.add(take_count(&mut reply), take_skim(&mut reply));
        }
        Ok(())
    }

    /// The splits in order, each with about how many bytes it has. What is not surveyed yet goes into the last.
    pub fn finish(mut self) -> Result<Vec<(Vec<u8>, u64)>> {
        self.requests()?;
        let size = self.file.size;
        if let Some(ranges) = self.ranges.take() {
            let split = |range: ByteRange| {
                let put = |out: &mut Vec<u8>| {
                    put_count(out, BYTES);
                    range.put(out);
                };
                (self.message(Kind::Split, put), range.end - range.start)
            };
            return Ok(ranges.finish().into_iter().map(split).collect());
        }
        let Some(forest) = (size > self.bytes).then(|| self.file.mapped()).transpose()?.flatten() else {
            return Ok(vec![(self.message(Kind::Split, |out| put_count(out, WHOLE)), size)]);
        };
        let all = forest.segment_count() as u64;
        let each = (size / all.max(1)).max(1);
        let ranges = segments::cut(&forest, &self.job.logical.projection, (self.bytes / each).max(1) as usize)?;
        let split = |range: std::ops::Range<usize>| {
            let counts = [SEGMENTS, range.start as u64, range.end as u64, all];
            (self.message(Kind::Split, |out| put_counts(out, &counts)), range.len() as u64 * each)
        };
        Ok(ranges.into_iter().map(split).collect())
    }

    fn message(&self, kind: Kind, put: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        let mut content = Vec::new();
        put(&mut content);
        self.job.seal_of(&self.file).close(kind, content)
    }
}

impl std::fmt::Debug for Cutter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cutter").field("file", &self.file).field("bytes", &self.bytes).finish_non_exhaustive()
    }
}
