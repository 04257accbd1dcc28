//! From a name, a path and options to what an index stores of a view, and back.

use twigdex_base::{Error, ErrorKind, Result};
use twigdex_planner::view::{StoredView, ViewPath};
use twigdex_store::{Forest, ViewDefinition};
use twigdex_syntax::{Dialect, StaticContext};

use crate::Options;

/// A dialect's place in this list is its number in the index file.
const DIALECTS: [Dialect; 3] = [Dialect::Default, Dialect::Strict, Dialect::XPath1];
const LONGEST_NAME: usize = 64;

pub(super) fn new(name: &str, path: &str, options: &Options) -> Result<ViewDefinition> {
    let is_allowed = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
    if !(1..=LONGEST_NAME).contains(&name.chars().count()) || !name.chars().all(is_allowed) {
        let message = format!("a view cannot be called {name:?}; use 1 to {LONGEST_NAME} letters, digits, -, _ or .");
        return Err(Error::new(ErrorKind::Query, message));
    }
    let view = ViewDefinition {
        name: name.to_owned(),
        path: path.to_owned(),
        dialect: DIALECTS.iter().take_while(|&&dialect| dialect != options.dialect).count() as u32,
        namespaces: options.namespaces.clone(),
    };
    parse(&view).map(|_| view)
}

pub(super) fn dialect(view: &ViewDefinition) -> Result<Dialect> {
    let unknown = || format!("the view {} has unknown rules; `twigdex view drop` removes it", view.name);
    DIALECTS.get(view.dialect as usize).copied().ok_or_else(|| Error::new(ErrorKind::Input, unknown()))
}

pub(super) fn parse(view: &ViewDefinition) -> Result<ViewPath> {
    let context = StaticContext { dialect: dialect(view)?, namespaces: view.namespaces.clone(), ..Default::default() };
    let module =
        twigdex_syntax::parse(&view.path, &context).map_err(|error| Error::from(error).in_query(&view.path))?;
    ViewPath::new(&module)
        .map_err(|unfit| Error::new(ErrorKind::Query, unfit.message).at(unfit.span).in_query(&view.path))
}

/// A forest's views, in its own order.
pub(crate) fn for_planner(forest: &Forest) -> Vec<StoredView> {
    let stored = |(view, nodes): (&ViewDefinition, Option<u64>)| {
        let nodes = nodes.ok_or("is not in every index that is given");
        let content = nodes.and_then(|nodes| Ok((parse(view).map_err(|_| "cannot be read by this release")?, nodes)));
        StoredView { name: view.name.clone(), content }
    };
    forest.views().into_iter().map(stored).collect()
}
