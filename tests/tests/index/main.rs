//! An index file never loses or misreads: through appends, crashes, damage and releases.

mod append;
mod cancelling;
mod collections;
mod crashes;
mod damage;
mod forgery;
mod formats;
mod limits;
mod space;
mod views;

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;
use twigdex::{Input, Item, Options, Query, Record, Schema, Sink, Thresholds};

/// A folder for sources and their index.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

fn inputs<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Vec<Input> {
    paths.into_iter().map(|path| Input::path(path.as_ref())).collect()
}

/// Options that cut even a small document into several segments.
fn tiny(segment_bytes: usize) -> Options {
    Options::new().threads(1).piece_sizes(32, segment_bytes).thresholds(Thresholds::LOW)
}

/// A document with every kind of node, which no other `mark` shares.
fn document(mark: usize, books: usize) -> String {
    let book =
        |n| format!("\n <b xml:id='i{n}' y='{}'><p>{mark}.{n}</p>t<e/><!--c--><m:x k='v'> <i>{n}</i></m:x></b>", n % 2);
    format!("<?pi {mark}?><s xmlns:m='urn:m' n='{mark}'>{}\n</s><!--end-->", (0..books).map(book).collect::<String>())
}

/// An answer's records with commas between their cells, or its items as XML.
struct Lines(Vec<String>);

impl Sink for Lines {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, record: Record) -> io::Result<()> {
        self.0.push(record.values().iter().map(ToString::to_string).collect::<Vec<_>>().join(","));
        Ok(())
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let mut xml = String::new();
        item.write_xml(&mut xml).map(|()| self.0.push(xml))
    }
}

fn run(query: &Query, inputs: Vec<Input>) -> twigdex::Result<Vec<String>> {
    let mut lines = Lines(Vec::new());
    query.stream(inputs, &mut lines).map(|_| lines.0)
}

#[track_caller]
fn ask<P: AsRef<Path>>(query: &str, paths: impl IntoIterator<Item = P>) -> Vec<String> {
    run(&Query::new(query, &Options::new()).unwrap(), inputs(paths)).unwrap()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: twigdex::Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{words:?} in {message}");
}
