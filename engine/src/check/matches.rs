//! Finds the paths that match nothing in the input.

use twigdex_base::Result;
use twigdex_scan::NameWatch;

use super::dependency::{Path, Reading};
use super::source::Pass;
use super::values::{Column, Part, Values};
use crate::Options;

/// Whether the path has a node in this segment.
pub(super) fn has_match(part: &Part<'_>, path: &Path) -> Result<bool> {
    let targets = path.select(part.segment.summary());
    if path.reading != Reading::OwnText {
        return Ok(!targets.is_empty());
    }
    let mut texts = Values::default();
    for target in targets {
        Column::new(part, target, path.reading)?.read(part.forest.ghosts(part.number)..u32::MAX, &mut texts)?;
    }
    Ok(!texts.entries.is_empty())
}

pub(super) fn watch<'a>(paths: impl Iterator<Item = &'a Path>, options: &Options) -> NameWatch {
    NameWatch::of(paths.flat_map(|path| &path.steps).map(|step| &step.test), options.dialect)
}

/// A dependency holds on no nodes at all, so a wrong path must not go unsaid. A wrong name has a warning of its own.
pub(super) fn warn_of_nothing(pass: &Pass<'_>, path: &Path) {
    if !path.steps.iter().any(|step| pass.names.misses(&step.test)) {
        let path = path.spelled();
        pass.notes.warn(&path, || format!("{path} matches nothing in the input; `twigdex describe` lists its paths"));
    }
}
