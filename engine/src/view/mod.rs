//! Views: the answers of paths, kept in an index for later queries to start from.
//!
//! ```
//! use twigdex::{Input, Options, Query, view};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! let (file, options) = (folder.path().join("shop.twx"), Options::new());
//! let xml = "<shop><book><price>45</price></book><book><price>7</price></book></shop>";
//! twigdex::index([Input::bytes("shop.xml", xml)], &file, &options)?;
//! view::add(&file, "dear", "//book[price > 40]", &options)?;
//! assert_eq!(view::list(&file)?[0].nodes(), 1);
//!
//! let query = Query::new("//book[price > 40]", &options)?;
//! assert_eq!(query.explain([Input::path(&file)])?.plan.inputs[0].strategy, Some("view"));
//! # Ok::<(), twigdex::Error>(())
//! ```
//!
//! A query never names a view. The planner uses one where that is proved right, and is cheaper. Each change is as safe
//! as an [`append`](crate::append), which in turn keeps every view current.

mod answers;
mod definition;

use std::path::Path;

use twigdex_base::{Error, ErrorKind, Notes, Result};
use twigdex_store::{Forest, IndexWriter, StoreError, ViewDefinition};
use twigdex_syntax::{Dialect, nearest};

use crate::{Options, Report};

pub(crate) use self::answers::{adopt, refresh, verify};
pub(crate) use self::definition::for_planner;

/// A view of an index.
#[derive(Clone, Debug)]
pub struct View {
    definition: ViewDefinition,
    dialect: Dialect,
    nodes: u64,
}

impl View {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    /// Its path, as it was written.
    pub fn path(&self) -> &str {
        &self.definition.path
    }

    /// How many nodes the path finds.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The rules that the path is read by, `strict` or `xpath1`, unless they are the default ones.
    pub fn dialect(&self) -> Option<&'static str> {
        match self.dialect {
            Dialect::Default => None,
            Dialect::Strict => Some("strict"),
            Dialect::XPath1 => Some("xpath1"),
        }
    }

    /// The prefixes that were bound when it was added, each with its namespace.
    pub fn namespaces(&self) -> impl Iterator<Item = (&str, &str)> {
        self.definition.namespaces.iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str()))
    }
}

/// Keeps the answer of `path` in an index, under a name that the index does not have yet.
///
/// The path has `/`, `//` and `@` steps to names or `*`. A predicate is such a path, perhaps compared with a constant.
/// The view keeps the dialect and the namespaces of `options`. The warnings are those of the path as a query.
pub fn add(index: impl AsRef<Path>, name: &str, path: &str, options: &Options) -> Result<Report> {
    let (index, view) = (index.as_ref(), definition::new(name, path, options)?);
    let mut writer = writer(index, options)?;
    if !writer.add_view(view) {
        let message =
            format!("{} already has a view called {name}; drop it first, or choose another name", index.display());
        return Err(Error::new(ErrorKind::Query, message));
    }
    let warnings = refresh(&mut writer, options)?;
    writer.commit()?;
    Ok(Report { warnings })
}

/// The views of an index, oldest first.
pub fn list(index: impl AsRef<Path>) -> Result<Vec<View>> {
    let describe = |(view, nodes): (&ViewDefinition, Option<u64>)| {
        Ok(View { definition: view.clone(), dialect: definition::dialect(view)?, nodes: nodes.unwrap_or(0) })
    };
    Forest::open(existing(index.as_ref())?)?.views().into_iter().map(describe).collect()
}

/// Drops a view from an index. Its bytes stay in the file until enough of that is dead space.
pub fn remove(index: impl AsRef<Path>, name: &str, options: &Options) -> Result<()> {
    let mut writer = writer(index.as_ref(), options)?;
    if !writer.drop_view(name) {
        let hint = match nearest(name, writer.views().iter().map(|view| view.name.as_str())) {
            near if near.is_empty() => "`twigdex view list` lists its views".to_owned(),
            near => format!("did you mean {}?", near.join(" or ")),
        };
        let message = format!("{} has no view called {name:?}; {hint}", index.as_ref().display());
        return Err(Error::new(ErrorKind::Query, message));
    }
    Ok(writer.commit().map(drop)?)
}

/// Warns of the views of an index that is about to be replaced, if `writer` does not have them.
pub(crate) fn warn_of_lost(old: &Path, writer: &IndexWriter, notes: &Notes) {
    let Ok(old) = Forest::open(old) else { return };
    for (ViewDefinition { name, path, .. }, _) in
        old.views().into_iter().filter(|(view, _)| !writer.views().contains(view))
    {
        notes.warn(&format!("lost view {name}"), || {
            format!(
                "the view {name}, of {path}, went with the index that was replaced; `twigdex view add` makes it again"
            )
        });
    }
}

fn writer(index: &Path, options: &Options) -> Result<IndexWriter> {
    Ok(IndexWriter::append(existing(index)?, options.probe.clone())?)
}

/// A file that is missing is left for the system to report.
fn existing(index: &Path) -> Result<&Path> {
    if index.exists() && !twigdex_store::is_index(index) {
        let fault = StoreError::NotAnIndex { file: index.display().to_string() };
        return Err(Error::new(
            ErrorKind::Input,
            format!("{fault}; views are kept in one, which `twigdex index` builds"),
        ));
    }
    Ok(index)
}
