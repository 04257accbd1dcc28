//! Bytes that have yet to be recognised, and the ways to get at them a second time.

#![allow(dead_code, reason = "what is used depends on the features")]

use std::fs::File;
use std::io;
use std::path::PathBuf;

use super::gauge::Gauge;
use super::sniff::Packing;
use super::unpack;
use super::walk::Reach;
use super::wanted::Wanted;
use crate::input::{Input, Reader};

pub(super) struct Candidate {
    pub name: String,
    pub input: Input,
    /// The file that holds these bytes and nothing else.
    pub path: Option<PathBuf>,
    pub size: Option<u64>,
    pub reach: Reach,
    pub gauge: Gauge,
    pub layers: usize,
    /// If `path` is an ordinary file: the packings that have been taken off it, outermost first.
    pub packings: Option<Vec<Packing>>,
    /// The members that were asked for, of what must then be an archive.
    pub wanted: Option<Wanted>,
}

/// Gives the same bytes again, from the start.
pub(super) type Reopen = Box<dyn Fn() -> io::Result<Reader> + Send>;

impl Candidate {
    /// Bytes that can be read only once.
    pub fn stream(name: String, reader: Reader, reach: Reach, gauge: Gauge) -> Self {
        let input = Input::new(reader);
        Self { name, input, path: None, size: None, reach, gauge, layers: 0, packings: None, wanted: None }
    }

    /// The file that can be opened again and gives these very bytes.
    pub fn plain_file(&self) -> Option<&PathBuf> {
        self.path.as_ref().filter(|_| self.packings.as_ref().is_some_and(Vec::is_empty))
    }

    /// None for a pipe or a member of an archive.
    pub fn reopener(&self) -> Option<Reopen> {
        let (path, packings, limits) = (self.path.clone()?, self.packings.clone()?, self.gauge.limits());
        Some(Box::new(move || {
            let gauge = Gauge::new(limits);
            let file: Reader = Box::new(gauge.packed(File::open(&path)?));
            let unpack = |packed, &packing| unpack::open(packing, packed, &gauge);
            packings.iter().try_fold(file, unpack).map_err(io::Error::other)
        }))
    }
}
