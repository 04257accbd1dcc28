//! Reads inputs a whole document at a time, and matches a wrapper against each.

use std::borrow::Cow;
use std::ops::ControlFlow;

use twigdex_base::{Notes, Result, Value, parallel};
use twigdex_planner::projection::Projection;
use twigdex_reader::Html;
use twigdex_scan::{Input, Inputs, Purpose, Scan};
use twigdex_store::{Forest, Node};

use super::sheet::Sheet;
use super::words::{counted, mistake};
use super::wrapper::Wrapper;
use crate::Options;

/// How many pages without records are named.
const MOST_NAMED: usize = 20;

pub(super) type Flow = Result<ControlFlow<()>>;

pub(super) struct Pages {
    pub(super) options: Options,
    notes: Notes,
}

/// A scan's small runs are worked on by any thread, and wait for their turn. An index is worked through in its turn.
enum Waiting<T> {
    Done(Vec<T>),
    Unread(Forest),
}

impl Pages {
    /// Pages are what a wrapper is for, so they are read even where XML stands beside them.
    pub(super) fn new(options: &Options) -> Pages {
        let mut options = options.clone();
        options.settings.reader = options.settings.reader.html(Html::Wanted);
        Pages { options, notes: Notes::default() }
    }

    /// Calls `work` with each document on any thread, and `take` with the results in order. Gives the reader's warnings.
    pub(super) fn each<T: Send>(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        work: impl Fn(Sheet, &(Forest, Node)) -> T + Sync,
        mut take: impl FnMut(T) -> Flow + Send,
    ) -> Result<Vec<String>> {
        let (options, inputs) = (&self.options, Inputs::open(inputs, &self.options.settings)?);
        if let Inputs::None = inputs {
            return Err(mistake("there is no input: name a page, or pipe one in"));
        }
        let (whole, budget) = (Projection::whole_documents(), options.settings.budget());
        let scan = Scan {
            projection: Cow::Borrowed(&whole),
            purpose: Purpose::Runs,
            piece_bytes: options.settings.chunk_bytes / 2,
            budget: Some(&budget),
            ..Scan::of_everything(&options.settings, &self.notes)
        };
        let one = |forest: &Forest, document: Node| {
            options.settings.progress.check()?;
            let document = (forest.clone(), document);
            Ok(work(Sheet::new(std::slice::from_ref(&document))?, &document))
        };
        let run = |_, forest: Forest| match forest.segment_count() {
            1 => forest.documents()?.into_iter().map(|own| one(&forest, own)).collect::<Result<_>>().map(Waiting::Done),
            _ => Ok(Waiting::Unread(forest)),
        };
        let outcome = scan.run(inputs, run, |waiting| match waiting {
            Waiting::Done(all) => {
                let mut flows = all.into_iter().map(&mut take);
                flows
                    .find(|flow| !matches!(flow, Ok(ControlFlow::Continue(()))))
                    .unwrap_or(Ok(ControlFlow::Continue(())))
            }
            Waiting::Unread(forest) => {
                let documents = forest.documents()?;
                parallel::for_each(scan.threads, documents.len(), |at| one(&forest, documents[at]), &mut take)
            }
        });
        outcome.map_err(|error| error.with_warnings(self.notes.take())).map(|_| self.notes.take())
    }

    /// Gives `take` the name and the records of each document. The warnings tell which had none.
    pub(super) fn records(
        &self,
        wrapper: &Wrapper,
        inputs: impl IntoIterator<Item = Input>,
        mut take: impl FnMut(&str, &mut dyn Iterator<Item = Vec<Value>>) -> Flow + Send,
    ) -> Result<Vec<String>> {
        let (mut named, mut others) = (Vec::new(), 0);
        let work = |sheet: Sheet, _: &_| (wrapper.pattern.records(&sheet.page()).peekable(), sheet);
        let mut warnings = self.each(inputs, work, |(mut records, sheet)| {
            match records.peek() {
                Some(_) => {}
                None if named.len() < MOST_NAMED => {
                    named.push(format!("{}: the wrapper finds no record", sheet.source))
                }
                None => others += 1,
            }
            take(&sheet.source, &mut records.map(|nodes| sheet.values(&nodes)))
        })?;
        warnings.extend(named);
        warnings.extend((others > 0).then(|| format!("nor does it in {}", counted(others, "more page"))));
        Ok(warnings)
    }
}
