//! Works out the answers of views, for the segments that lack them and to check those that are stored.

use std::io;
use std::path::Path;

use twigdex_base::{Error, ErrorKind, Item, Notes, Record, Result, Schema, Sink};
use twigdex_planner::strategy::{Preferences, Strategy};
use twigdex_scan::Inputs;
use twigdex_store::{Forest, IndexWriter, ViewAnswer, ViewDefinition};

use super::definition::{dialect, parse};
use crate::exec::view_answer;
use crate::session::Session;
use crate::{Options, Query};

/// Gives every segment the answers that it lacks. Returns what the paths had to say as queries on those segments.
pub(crate) fn refresh(writer: &mut IndexWriter, options: &Options) -> Result<Vec<String>> {
    let mut all = Vec::new();
    writer.answer_views(|view, forest| {
        let (answers, warnings) = evaluate(view, forest, options)?;
        all.extend(warnings);
        Ok::<_, Error>(answers)
    })?;
    Ok(all)
}

/// Takes over the views of an index that is being copied into `writer`.
pub(crate) fn adopt(writer: &mut IndexWriter, from: &Forest, notes: &Notes) {
    for (view, _) in from.views() {
        if !writer.views().contains(view) && !writer.add_view(view.clone()) {
            let ViewDefinition { name, path, .. } = view;
            notes.warn(&format!("view {name} {path}"), || {
                format!("two different views are called {name}; the later one, of {path}, is left out")
            });
        }
    }
}

/// Checks that each view of an index holds what its path finds.
pub(crate) fn verify(forest: &Forest, file: &Path) -> Result<()> {
    for (view, _) in forest.views() {
        for (number, expected) in evaluate(view, forest, &Options::new())?.0.into_iter().enumerate() {
            if forest.view_answer(number, view)? != Some(expected) {
                let (file, name) = (file.display(), &view.name);
                let message =
                    format!("{file} is damaged: the view {name} is not what its path finds; drop it, and add it again");
                return Err(Error::new(ErrorKind::Input, message));
            }
        }
    }
    Ok(())
}

/// The query that gives a view's nodes without any view. Of `options` it takes only how work is done.
fn query(view: &ViewDefinition, options: &Options) -> Result<Query> {
    // The text comes from a file, and must not run unless it is a view's path.
    let unreadable =
        || format!("the view {} is damaged, or from a later release; `twigdex view drop` removes it", view.name);
    parse(view).map_err(|_| Error::new(ErrorKind::Input, unreadable()))?;
    let mut options = options.clone();
    (options.dialect, options.namespaces, options.variables) = (dialect(view)?, view.namespaces.clone(), Vec::new());
    options.preferences = Preferences { disabled: vec![Strategy::View], ..Preferences::default() };
    Query::new(&view.path, &options)
}

/// The answer in each segment, and the warnings.
fn evaluate(view: &ViewDefinition, forest: &Forest, options: &Options) -> Result<(Vec<ViewAnswer>, Vec<String>)> {
    let (query, mut rows) = (query(view, options)?, Rows(vec![Vec::new(); forest.segment_count()]));
    let run =
        |session: &Session<'_>| session.run(Inputs::Stored(forest.clone()), &mut rows).map(|()| session.warnings());
    let warnings = query.in_session(&query.logical_plan(true, false), run)?;
    let answers = rows.0.into_iter().enumerate().map(|(number, rows)| view_answer(rows, forest.segment(number)?));
    Ok((answers.collect::<Result<_>>()?, warnings))
}

/// The rows of a path's nodes, by segment.
struct Rows(Vec<Vec<u32>>);

impl Sink for Rows {
    fn schema(&mut self, _: &Schema) -> io::Result<()> {
        unreachable!("a path gives no records")
    }

    fn record(&mut self, _: Record) -> io::Result<()> {
        unreachable!("a path gives no records")
    }

    fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let place = item.0.node().and_then(|node| Some((node.segment(), node.row()?)));
        let (segment, row) = place.expect("a view's nodes are elements or attributes of the input");
        self.0[segment].push(row);
        Ok(())
    }
}
