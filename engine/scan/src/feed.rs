//! Hands out the blocks of all inputs, in order, to whichever thread asks.

use twigdex_base::{Notes, Result};
use twigdex_reader::{Block, Entry, Joiner, Splitter};
use twigdex_store::Forest;

use super::screen::{Screen, offer_to_skip};
use crate::{Opened, Settings};

/// The next thing in the input. `B` is a block, or what tokenising makes of it.
pub(crate) enum Job<B> {
    /// The first block of a document comes with its opening.
    Block(B, Option<Box<Opening>>),
    /// Ends the piece that is being gathered.
    Flush,
    Index(Forest),
    End,
}

/// What the serial stage needs for a new document.
pub(crate) struct Opening {
    pub(crate) source: String,
    pub(crate) joiner: Joiner,
    pub(crate) is_among_several: bool,
}

pub(crate) struct Feed<'a> {
    inputs: std::vec::IntoIter<Opened>,
    current: Option<Opened>,
    splitter: Option<Splitter>,
    /// What comes with the next block, if that is the first of its splitter.
    opened: Option<Box<Opening>>,
    index: Option<Forest>,
    tickets: u64,
    ended: bool,
    /// Whether the input is known to hold more than one file.
    has_several: bool,
    screen: Screen<'a>,
    settings: &'a Settings,
    notes: &'a Notes,
}

impl<'a> Feed<'a> {
    pub(crate) fn new(inputs: Vec<Opened>, settings: &'a Settings, notes: &'a Notes) -> Feed<'a> {
        let mut inputs = inputs.into_iter();
        Feed {
            has_several: inputs.len() > 1,
            screen: Screen::new(settings, notes),
            current: inputs.next(),
            inputs,
            splitter: None,
            opened: None,
            index: None,
            tickets: 0,
            ended: false,
            settings,
            notes,
        }
    }

    /// The next job and its ticket. There is none after [`Job::End`] or an error.
    pub(crate) fn next(&mut self) -> Option<(u64, Result<Job<Block>>)> {
        if self.ended {
            return None;
        }
        let job = self.job().map_err(|error| offer_to_skip(error, self.has_several, self.settings));
        (self.ended, self.tickets) = (matches!(job, Ok(Job::End) | Err(_)), self.tickets + 1);
        Some((self.tickets - 1, job))
    }

    fn job(&mut self) -> Result<Job<Block>> {
        if let Some(forest) = self.index.take() {
            return Ok(Job::Index(forest));
        }
        loop {
            if let Some(block) = self.splitter.as_mut().map(Splitter::next_block).transpose()?.flatten() {
                return Ok(Job::Block(block, self.opened.take()));
            }
            self.splitter = None;
            if let Some(Opened::Range(part)) = self.current.take_if(|input| matches!(input, Opened::Range(_))) {
                self.start(part.name.clone(), part.open(&self.settings.reader)?);
                self.current = self.inputs.next();
                return Ok(Job::Flush);
            }
            let sources = match &mut self.current {
                Some(Opened::Sources(sources)) => sources,
                Some(Opened::Split(sources)) => {
                    self.screen.count_as_good();
                    sources
                }
                Some(Opened::Loaded(forest)) => {
                    self.screen.count_as_good();
                    (self.index, self.current) = (Some(forest.clone()), self.inputs.next());
                    return Ok(Job::Flush);
                }
                _ => return self.screen.finish().map(|()| Job::End),
            };
            let entry = sources.next();
            self.has_several |= sources.may_have_more();
            match entry {
                Some(Ok(Entry::Document(source))) => match self.screen.document(source)? {
                    Some(source) => {
                        self.start(source.name().to_owned(), twigdex_reader::open(source, &self.settings.reader)?);
                    }
                    None => sources.withdraw(),
                },
                Some(Ok(Entry::Index(path))) => {
                    self.index = self.screen.index(&path)?;
                    return Ok(Job::Flush);
                }
                Some(Err(fault)) => self.screen.skip(fault.into())?,
                None => {
                    self.notes.add_all(sources.take_warnings());
                    self.current = self.inputs.next();
                }
            }
        }
    }

    fn start(&mut self, source: String, (splitter, joiner): (Splitter, Joiner)) {
        self.splitter = Some(splitter);
        self.opened = Some(Box::new(Opening { source, joiner, is_among_several: self.has_several }));
    }
}
