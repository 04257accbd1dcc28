//! What the command line's shell and charts need to know of the language. It is no part of the API.

use twigdex_base::{Error, Result};
use twigdex_output::{Keys, WindowKey};
use twigdex_syntax::{Body, Function, Level, aggregate_names};

use crate::{Collection, Options, PathDescription, Query};

pub use super::describe::Catalog;
pub use super::figures::{cost, count, losers, milliseconds};

/// Which columns are keys, if the query is `group`.
pub fn keys(query: &Query) -> Option<Keys> {
    if let Body::Group(group) = &query.module.body { Some(keys_of(&group.level)) } else { None }
}

fn keys_of(level: &Level) -> Keys {
    let mut keys = Keys { inner: level.inner.iter().map(keys_of).collect(), ..Keys::default() };
    for key in &level.keys {
        if let Some(window) = &key.window {
            let (is_cumulative, is_active) = (window.cumulative, window.active);
            keys.window = Some(WindowKey { column: keys.columns, is_cumulative, is_active });
        }
        keys.columns += 1 + usize::from(key.window.is_some());
    }
    keys
}

/// Whether more text could mend the query that [`Query::new`] refused with this error.
pub fn is_unfinished(error: &Error) -> bool {
    let text = error.to_string();
    let message = text.lines().next().unwrap_or_default();
    error.code() == Some("XPST0003")
        && ["but the query ends", "is never closed"].iter().any(|end| message.contains(end))
}

/// The names of the functions and the aggregates.
pub fn functions() -> impl Iterator<Item = &'static str> {
    Function::ALL.iter().map(|function| function.name()).chain(aggregate_names())
}

/// The paths of a collection with their counts, but nothing on their values.
pub fn paths(collection: &Collection, options: &Options) -> Result<Vec<PathDescription>> {
    super::describe::bare_paths(collection.input(), options)
}
