//! Binds a query to what one execution gives it: its logical plan, and the interpreter's view of the same.

use std::path::PathBuf;

use twigdex_planner::logical::{Context, Given, LogicalPlan, Origin};
use twigdex_planner::strategy::Strategy;
use twigdex_syntax::Module;
use twigdex_xquery::{External, Setup, Source, bound, local_path};

use crate::Options;
use crate::options::Bound;

pub(crate) fn logical_plan(module: &Module, options: &Options, has_input: bool, writes_xml: bool) -> LogicalPlan {
    let given = |bound: &Bound| match bound {
        Bound::Text(text) => Given::Text(text.clone()),
        Bound::Document(path) => Given::Documents(path.clone()),
    };
    let identity = |uri: &str| {
        let path = local_path(uri).ok().and_then(|path| std::fs::canonicalize(path).ok());
        path.map_or(uri.to_owned(), |path| path.display().to_string())
    };
    let context = Context {
        preferences: &options.preferences,
        has_input,
        writes_xml,
        counts_bad_numbers: options.skip_bad_numbers,
        given: module.globals.iter().map(|global| bound(&options.variables, &global.name).map(given)).collect(),
        identity: &identity,
        size: &|origin| {
            let path = path_of(origin)?;
            // A folder or a glob is taken to be larger than any file.
            match std::fs::metadata(&path) {
                Ok(own) => Some(if own.is_dir() { u64::MAX } else { own.len() }),
                Err(_) => path.to_string_lossy().contains('*').then_some(u64::MAX),
            }
        },
    };
    LogicalPlan::new(module.clone(), &context)
}

/// Where a source other than the input lies.
pub(crate) fn path_of(origin: &Origin) -> Option<PathBuf> {
    match origin {
        Origin::Input => None,
        Origin::Variable(path) => Some(path.clone()),
        Origin::Document(uri) | Origin::Collection(uri) => local_path(uri).ok().map(PathBuf::from),
    }
}

pub(super) fn setup(logical: &LogicalPlan, options: &Options) -> Setup {
    let value = |bound: &Bound| match bound {
        Bound::Text(text) => External::Text(text.as_str().into()),
        Bound::Document(path) => External::Document(path.clone()),
    };
    let source = |(number, origin): (usize, &Origin)| match origin.clone() {
        _ if Some(number) == logical.scanned => Source::Scanned,
        Origin::Input => Source::Scanned,
        Origin::Variable(path) => Source::Variable(path),
        Origin::Document(uri) => Source::Document(uri),
        Origin::Collection(uri) => Source::Collection(uri),
    };
    Setup {
        skip_bad_numbers: options.skip_bad_numbers,
        is_reference: options.preferences.is_forced(Strategy::Plain),
        shares_globals: logical.shares_globals,
        progress: options.settings.progress.clone(),
        variables: options.variables.iter().map(|(name, bound)| (name.clone(), value(bound))).collect(),
        sources: logical.sources.iter().enumerate().map(source).collect(),
    }
}
