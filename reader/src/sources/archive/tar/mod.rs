//! The members of a tar archive in the order stored, and then its links, for which it is read a second time.

mod catalog;
mod headers;
mod sparse;

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use foldhash::HashSet;

use self::catalog::Catalog;
use self::headers::{Entry, Headers, Kind};
use self::sparse::Filled;
use super::member::{Member, Members};
use super::seekable::Shared;
use super::sequence::Sequence;
use crate::error::{ErrorKind, Problem, brief};
use crate::input::{Failing, Input, Reader};
use crate::sources::background::Background;
use crate::sources::candidate::{Candidate, Reopen};
use crate::sources::gauge::{Gauge, explain};

/// With `is_checked`, no member comes out before the checksum of the packing around the archive has been compared.
pub(super) fn members(mut candidate: Candidate, is_checked: bool) -> Result<Members, Problem> {
    let reopen = candidate.reopener();
    if is_checked && candidate.layers > 0 {
        check(&mut candidate.input, reopen.as_ref())?;
    }
    let replaced = candidate.plain_file().map(|path| replaced(path)).unwrap_or_default();
    let pass = Pass::new(Box::new(Background::new(candidate.input)), &candidate.gauge);
    let (catalog, ready) = (Catalog::default(), VecDeque::new());
    Ok(Box::new(Tar {
        stage: Stage::Files(pass),
        catalog,
        replaced,
        reopen,
        gauge: candidate.gauge,
        ready,
        last: None,
    }))
}

/// Reads to the end ahead of the members. Those before a cut-off end are sound, so that is no fault here.
fn check(input: &mut Input, reopen: Option<&Reopen>) -> Result<(), Problem> {
    let failure = match reopen {
        Some(reopen) => reopen().and_then(|mut again| io::copy(&mut again, &mut io::sink())).err(),
        None => {
            let (copy, failure) = Shared::spool(input);
            let again = failure.as_ref().map(|error| io::Error::other(Problem::io(error)));
            *input = Input::new(Box::new(copy.chain(Failing(again))));
            failure
        }
    };
    failure.map(|error| Problem::io(&error)).filter(|problem| problem.kind != ErrorKind::CutOff).map_or(Ok(()), Err)
}

/// The numbers of the entries that a later one replaces. Only the headers are read. A fault is left to the true reading.
fn replaced(path: &Path) -> HashSet<u64> {
    let (mut headers, mut catalog, mut replaced) = (Headers::default(), Catalog::default(), HashSet::default());
    let Ok(mut file) = File::open(path).map(|file| BufReader::with_capacity(4096, file)) else { return replaced };
    for number in 0.. {
        let Ok(Some(entry)) = headers.next(&mut file) else { break };
        replaced.extend(catalog.add(number, &entry));
        if !i64::try_from(entry.stored).is_ok_and(|stored| file.seek_relative(stored).is_ok()) {
            break;
        }
    }
    replaced
}

/// One reading of the archive from front to back.
struct Pass {
    stream: Sequence,
    headers: Headers,
    count: u64,
    gauge: Gauge,
}

impl Pass {
    fn new(stream: Reader, gauge: &Gauge) -> Self {
        let stream = Sequence::new(Box::new(BufReader::new(stream)), "tar");
        Self { stream, headers: Headers::default(), count: 0, gauge: gauge.clone() }
    }

    /// The next entry, with its number and the bytes that are stored for it.
    fn next(&mut self) -> io::Result<Option<(u64, Entry, Reader)>> {
        let Some(entry) = self.headers.next(&mut self.stream)? else { return Ok(None) };
        let stored = self.stream.lend(entry.stored)?;
        self.count += 1;
        Ok(Some((self.count - 1, entry, stored)))
    }

    /// The size and the bytes of an entry that is a file.
    fn content(&self, entry: Entry, stored: Reader) -> Option<(u64, Reader)> {
        match entry.kind {
            Kind::File => Some((entry.stored, stored)),
            Kind::Sparse(size, map) => {
                Some((size, Box::new(self.gauge.unpacked(Filled::new(stored, size, map), "tar"))))
            }
            _ => None,
        }
    }
}

enum Stage {
    Files(Pass),
    /// With the names of the links to each entry that is still to come.
    Links(Pass, BTreeMap<Option<u64>, Vec<String>>),
    Ended,
}

struct Tar {
    stage: Stage,
    catalog: Catalog,
    replaced: HashSet<u64>,
    reopen: Option<Reopen>,
    gauge: Gauge,
    ready: VecDeque<Member>,
    /// The name of the last file, to tell where a fault lies.
    last: Option<String>,
}

impl Tar {
    fn next_file(&mut self, mut pass: Pass) -> io::Result<Stage> {
        let (number, entry, stored) = match pass.next() {
            Ok(Some(next)) => next,
            Ok(None) => return self.start_links(&pass),
            Err(error) => {
                self.reopen = None;
                self.start_links(&pass)?;
                return Err(error);
            }
        };
        let name = entry.name.clone();
        if self.catalog.add(number, &entry).is_some_and(|older| !self.replaced.contains(&older)) {
            let message = "this name is stored more than once, and each copy was read; \
                           to read only the last, unpack the archive to a plain .tar file";
            self.ready.push_back(Member::warning(name.clone(), message));
        }
        if matches!(entry.kind, Kind::Continued) {
            self.ready.push_back(Member::warning(name, "passed over the rest of a file that another volume begins"));
        } else if let Some((size, bytes)) = pass.content(entry, stored).filter(|_| !self.replaced.contains(&number)) {
            self.last = Some(name.clone());
            self.ready.push_back(Member::file(name, size, bytes));
        }
        Ok(Stage::Files(pass))
    }

    fn start_links(&mut self, first: &Pass) -> io::Result<Stage> {
        if first.headers.has_trailer {
            self.ready.push_back(Member::warning(String::new(), "passed over other data after the end of the archive"));
        }
        let mut links = self.catalog.links();
        let stray = links.remove(&None).into_iter().flatten();
        self.ready.extend(stray.map(|name| Member::warning(name, "passed over a link to no file of the archive")));
        let Some(reopen) = self.reopen.as_ref().filter(|_| !links.is_empty()) else {
            let message = "passed over a link: links are read only from an archive that is a whole file of its own";
            self.ready.extend(links.into_values().flatten().map(|name| Member::warning(name, message)));
            return Ok(Stage::Ended);
        };
        self.last = None;
        Ok(Stage::Links(Pass::new(reopen()?, &self.gauge), links))
    }

    fn next_links(&mut self, mut pass: Pass, mut links: BTreeMap<Option<u64>, Vec<String>>) -> io::Result<Stage> {
        let (number, entry, stored) = pass.next()?.ok_or_else(|| io::Error::other("it changed while it was read"))?;
        if let Some(names) = links.remove(&Some(number))
            && let Some((size, mut bytes)) = pass.content(entry, stored)
        {
            let (copy, failure) = Shared::spool(&mut bytes);
            failure.map_or(Ok(()), Err)?;
            // Each link counts against the limit on unpacking, as it costs the archive only a header.
            let link = |name| Member::file(name, size, Box::new(self.gauge.unpacked(copy.at(0), "tar")));
            self.ready.extend(names.into_iter().map(link));
        }
        Ok(if links.is_empty() { Stage::Ended } else { Stage::Links(pass, links) })
    }
}

impl Iterator for Tar {
    type Item = Result<Member, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            let stage = match std::mem::replace(&mut self.stage, Stage::Ended) {
                Stage::Files(pass) => self.next_file(pass),
                Stage::Links(pass, links) => self.next_links(pass, links),
                Stage::Ended => return None,
            };
            match stage {
                Ok(stage) => self.stage = stage,
                Err(error) => {
                    let mut problem = Problem::io(&explain(error, "tar"));
                    self.last
                        .iter()
                        .for_each(|last| problem.message += &format!(", so nothing after {} can be read", brief(last)));
                    return Some(Err(problem));
                }
            }
        }
        self.ready.pop_front().map(Ok)
    }
}
