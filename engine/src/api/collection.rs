//! Inputs that are opened once and used many times.

use std::ops::ControlFlow;
use std::sync::Arc;

use twigdex_base::{Notes, Result};
use twigdex_scan::limits::Census;
use twigdex_scan::{Held, Input, Inputs, Scan};
use twigdex_store::Forest;

use super::index::fit_to_memory;
use crate::Options;

/// Documents that are ready for any number of queries, on any threads. Clones share them.
///
/// ```
/// use twigdex::{Collection, Input, Options, Query};
///
/// let options = Options::new();
/// let shop = Collection::open([Input::bytes("shop.xml", "<shop><book>4</book><book>5</book></shop>")], &options)?;
/// for (query, expected) in [("count(//book)", "2"), ("sum(//book)", "9")] {
///     assert_eq!(Query::new(query, &options)?.run([shop.input()])?.values()[0].to_string(), expected);
/// }
/// # Ok::<(), twigdex::Error>(())
/// ```
#[derive(Clone)]
pub struct Collection {
    forest: Forest,
    warnings: Arc<[String]>,
}

impl Collection {
    /// Maps the inputs that are indexes, and reads the others into the form that an index has.
    ///
    /// What passes half the [memory budget](Options::memory) goes to a temporary file, which lasts as long as the
    /// collection. Later changes to the inputs are not seen.
    pub fn open(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Collection> {
        let notes = Notes::default();
        let forest = match Inputs::open(inputs, &options.settings)? {
            Inputs::Stored(forest) => forest,
            raw => read(raw, options, &notes).map_err(|error| error.with_warnings(notes.take()))?,
        };
        Ok(Collection { forest, warnings: notes.take().into() })
    }

    /// All its documents, for wherever an index can be given. It copies nothing.
    pub fn input(&self) -> Input {
        Input::loaded(self.forest.clone())
    }

    /// What reading the inputs had to say. Queries do not repeat it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl std::fmt::Debug for Collection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Collection").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

fn read(inputs: Inputs, options: &Options, notes: &Notes) -> Result<Forest> {
    let budget = options.settings.budget();
    let (mut held, mut census) = (Held::new(&budget), Census::new(options.settings.own_limits));
    let keep = |forest: Forest| {
        // A scan hands over one new segment at a time.
        if forest.segment_count() != 1 || forest.sources(0).is_some() {
            return held.add_stored(forest).map(ControlFlow::Continue);
        }
        census.count_paths(forest.segment(0)?)?;
        census.count_nodes(forest.segment(0)?)?;
        held.add_built(forest).map(ControlFlow::Continue)
    };
    let (piece_bytes, threads) = fit_to_memory(options, false);
    Scan { piece_bytes, threads, ..Scan::of_everything(&options.settings, notes) }.run(
        inputs,
        |_, forest| Ok(forest),
        keep,
    )?;
    held.take()
}
