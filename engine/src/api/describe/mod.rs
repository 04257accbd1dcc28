//! A first look at an input: its paths, their counts and their values.

mod description;
mod fold;
mod shelf;
mod suggest;
mod survey;
mod tree;
mod values;

use std::ops::ControlFlow;

use twigdex_base::{Notes, Result};
use twigdex_scan::limits::Census;
use twigdex_scan::{Input, Inputs, Scan};
use twigdex_store::Forest;

use self::fold::Folded;
use self::shelf::Shelf;
use self::survey::Survey;
use self::tree::{Fold, PathTree};
use self::values::Values;
use super::index::fit_to_memory;
use crate::Options;

pub use self::description::{Description, PathDescription};

/// Reads all of `inputs`, and describes each of their paths. The description is in memory, whatever the budget.
///
/// ```
/// use twigdex::{Input, Options, Query, describe};
///
/// let shop = || [Input::bytes("shop.xml", "<shop><book year='2005'/><book year='1999'/></shop>")];
/// let description = describe(shop(), &Options::new())?;
/// let (least, greatest) = description.paths[2].range.as_ref().unwrap();
/// assert_eq!(format!("{} {least} {greatest}", description.paths[2].name), "@year 1999 2005");
/// assert_eq!(Query::new(&description.queries[0], &Options::new())?.run(shop())?.records().len(), 2);
/// # Ok::<(), twigdex::Error>(())
/// ```
pub fn describe(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Description> {
    let catalog = Catalog::read(inputs, options)?;
    Ok(Description {
        documents: catalog.documents(),
        paths: catalog.paths().collect::<Result<_>>()?,
        outline: catalog.outline().map(|entry| entry.map(|(path, _)| path)).collect::<Result<_>>()?,
        queries: catalog.queries,
        warnings: catalog.warnings,
    })
}

/// A [`Description`] that gives its paths one by one. It keeps their values within the memory budget.
pub struct Catalog {
    tree: PathTree,
    folded: Folded,
    shelf: Shelf,
    /// As [`Description::queries`].
    pub queries: Vec<String>,
    /// As [`Description::warnings`].
    pub warnings: Vec<String>,
}

impl Catalog {
    /// Reads all of `inputs`.
    pub fn read(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Result<Catalog> {
        let notes = Notes::default();
        let (tree, shelf) = gather(inputs, options, &notes, false)?;
        let folded = Folded::of(&tree);
        let queries = suggest::queries(&folded, &shelf, options)?;
        Ok(Catalog { tree, folded, shelf, queries, warnings: notes.take() })
    }

    /// How many documents there are.
    pub fn documents(&self) -> u64 {
        self.tree[0].count
    }

    /// How many elements there are.
    pub fn elements(&self) -> u64 {
        (1..self.tree.len()).filter(|&path| self.tree.is_element(path)).map(|path| self.tree[path].count).sum()
    }

    /// How many paths there are.
    pub fn path_count(&self) -> u64 {
        u64::from(self.tree.len()) - 1
    }

    /// As [`Description::paths`].
    pub fn paths(&self) -> impl Iterator<Item = Result<PathDescription>> {
        self.tree.preorder().map(|path| Ok(describe_path(&self.tree, path, &*self.shelf.get(path)?)))
    }

    /// As [`Description::outline`], each with whether it is the last under its parent.
    pub fn outline(&self) -> impl Iterator<Item = Result<(PathDescription, bool)>> {
        let tree = &self.folded.tree;
        tree.preorder().map(|path| {
            Ok((describe_path(tree, path, &self.folded.values(path, &self.shelf)?), tree[path].is_last_child()))
        })
    }
}

/// As [`Description::paths`], but no value is read.
pub(super) fn bare_paths(input: Input, options: &Options) -> Result<Vec<PathDescription>> {
    let (tree, _) = gather([input], options, &Notes::default(), true)?;
    Ok(tree.preorder().map(|path| describe_path(&tree, path, &Values::default())).collect())
}

fn describe_path(tree: &PathTree, number: u32, values: &Values) -> PathDescription {
    let path = &tree[number];
    PathDescription {
        name: tree.name(number).to_owned(),
        depth: path.depth as usize,
        count: path.count,
        parents: tree[path.parent].population(),
        holders: path.holders,
        is_folded: path.fold == Fold::Away,
        ..values.describe()
    }
}

fn gather(
    inputs: impl IntoIterator<Item = Input>,
    options: &Options,
    notes: &Notes,
    names_only: bool,
) -> Result<(PathTree, Shelf)> {
    let budget = options.settings.budget();
    let (mut survey, mut census) = (Survey::new(&budget, names_only), Census::new(options.settings.own_limits));
    let add = |forest: Forest| {
        for number in 0..forest.segment_count() {
            options.settings.progress.check()?;
            census.count_paths(forest.segment(number)?)?;
            survey.add(forest.segment(number)?)?;
        }
        Ok(ControlFlow::Continue(()))
    };
    let (piece_bytes, threads) = fit_to_memory(options, false);
    let scan = Scan { piece_bytes, threads, ..Scan::of_everything(&options.settings, notes) };
    let scanned = scan.run(Inputs::open(inputs, &options.settings)?, |_, forest| Ok(forest), add);
    scanned.and_then(|_| survey.finish()).map_err(|error| error.with_warnings(notes.take()))
}
