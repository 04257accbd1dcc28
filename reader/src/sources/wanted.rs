//! The part of a path that leads into an archive, as `2024/a.xml` does in `export.zip/2024/a.xml`.

use super::pattern::{SETTINGS, has_wildcard};
use super::walk::Reach;

/// A member, a folder of members, or a pattern for them.
#[derive(Clone, Debug)]
pub(super) struct Wanted {
    path: String,
    pattern: Option<glob::Pattern>,
}

/// A member's name without the steps that lead nowhere.
pub(super) fn tidy(name: &str) -> String {
    name.split(['/', '\\']).filter(|step| !matches!(*step, "" | ".")).collect::<Vec<_>>().join("/")
}

impl Wanted {
    pub fn new(path: &str) -> Self {
        let path = tidy(path);
        Self { pattern: glob::Pattern::new(&path).ok().filter(|_| has_wildcard(&path)), path }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    /// How this member is come upon, and what is wanted of it if the path leads on into it. None if it is not wanted.
    pub fn of(&self, member: &str) -> Option<(Reach, Option<Wanted>)> {
        fn below<'a>(path: &'a str, folder: &str) -> Option<&'a str> {
            path.strip_prefix(folder)?.strip_prefix('/')
        }
        let member = tidy(member);
        if member == self.path {
            Some((Reach::Named, None))
        } else if let Some(rest) = below(&self.path, &member) {
            Some((Reach::Named, Some(Wanted::new(rest))))
        } else if below(&member, &self.path).is_some() {
            Some((Reach::Contained, None))
        } else {
            let pattern = self.pattern.as_ref()?;
            let mut ends = member.match_indices('/').map(|(at, _)| at).chain([member.len()]);
            ends.any(|end| pattern.matches_with(&member[..end], SETTINGS)).then_some((Reach::Contained, None))
        }
    }
}
