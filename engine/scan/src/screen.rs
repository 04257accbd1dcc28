//! Deals with the files that cannot be read: ends the scan at the first, or leaves each out whole.
//!
//! Operators cannot take back what they have seen. So where bad files are skipped, each file is checked to its end
//! before the scan gets any of it.

use std::path::Path;

use twigdex_base::{Error, ErrorKind, Notes, Result};
use twigdex_reader::{Chunks, Replay, Source};
use twigdex_store::Forest;

use crate::Settings;
use crate::limits::PieceWatch;

pub(crate) struct Screen<'a> {
    settings: &'a Settings,
    notes: &'a Notes,
    /// Whether any file has passed, here or perhaps in another scan of the same job.
    has_good: bool,
    first_fault: Option<Error>,
    skipped: u64,
}

impl<'a> Screen<'a> {
    pub(crate) fn new(settings: &'a Settings, notes: &'a Notes) -> Screen<'a> {
        Screen { settings, notes, has_good: false, first_fault: None, skipped: 0 }
    }

    /// The source, unless it is skipped.
    pub(crate) fn document(&mut self, source: Source) -> Result<Option<Source>> {
        if !self.settings.skip_bad_files {
            return Ok(Some(source));
        }
        let (first, replay) = Replay::of(source);
        Ok(self.admit(self.check(first))?.map(|()| replay.again()).transpose()?)
    }

    /// The index at `path`, unless it is skipped.
    pub(crate) fn index(&mut self, path: &Path) -> Result<Option<Forest>> {
        let verified =
            |forest: Forest| self.settings.skip_bad_files.then(|| forest.verify()).transpose().map(|_| forest);
        self.admit(Forest::open(path).and_then(verified).map_err(Error::from))
    }

    fn check(&self, source: Source) -> Result<()> {
        let mut watch = PieceWatch::default();
        watch.open_document(source.name());
        for chunk in Chunks::new(source, &self.settings.reader)? {
            self.settings.progress.check()?;
            watch.see(&chunk?, &self.settings.own_limits)?;
            watch.cut();
        }
        Ok(())
    }

    fn admit<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        self.has_good |= outcome.is_ok();
        outcome.map(Some).or_else(|fault| self.skip(fault).map(|()| None))
    }

    /// Turns the fault of a file into a warning, if such files are skipped.
    pub(crate) fn skip(&mut self, fault: Error) -> Result<()> {
        if !self.settings.skip_bad_files || fault.kind() != ErrorKind::Input {
            return Err(fault);
        }
        self.settings.progress.check()?;
        // Unlike the other warnings about input, these are never cut short: each stands for data that is missing.
        let warning = format!("skipped {}", fault.to_string().lines().next().unwrap_or(""));
        self.notes.warn(&warning, || warning.clone());
        self.first_fault.get_or_insert(fault);
        self.skipped += 1;
        Ok(())
    }

    /// Notes input that needs no check, or that other scans read.
    pub(crate) fn count_as_good(&mut self) {
        self.has_good = true;
    }

    /// Fails if every file was skipped.
    pub(crate) fn finish(&mut self) -> Result<()> {
        match self.first_fault.take().filter(|_| !self.has_good) {
            None => Ok(()),
            Some(fault) if self.skipped == 1 => Err(fault),
            Some(fault) => Err(fault.with_place(&format!("all {} files were skipped; the first", self.skipped))),
        }
    }
}

/// Adds the remedy for a fault in one file of several.
pub(crate) fn offer_to_skip(fault: Error, is_among_several: bool, settings: &Settings) -> Error {
    if !is_among_several || settings.skip_bad_files || fault.kind() != ErrorKind::Input {
        return fault;
    }
    Error::new(
        ErrorKind::Input,
        format!("{fault}\n  help: --on-bad-file skip leaves this file out, and reads the others"),
    )
}
