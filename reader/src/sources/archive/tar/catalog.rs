//! The names that a tar archive has had so far: which members are replaced, and where links lead.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use foldhash::HashMap;

use super::headers::{Entry, Kind};
use crate::sources::wanted::tidy;

/// As many links to links as Linux follows.
const MOST_HOPS: usize = 40;

/// Stands for a name within one archive of the stream. It is short, as there may be millions, and too long to collide.
type Key = [u64; 2];

#[derive(Clone, Copy)]
enum Target {
    /// The number of the entry that has the bytes.
    File(u64),
    Name(Key),
    Nothing,
}

#[derive(Default)]
pub(super) struct Catalog {
    hasher: RandomState,
    /// The number of the last entry of each name, and where that leads.
    names: HashMap<Key, (u64, Target)>,
    links: Vec<(u64, Key, String)>,
}

impl Catalog {
    fn key(&self, archive: u64, name: &str) -> Key {
        let name = tidy(name);
        [0, 1].map(|half: u8| self.hasher.hash_one((half, archive, &name)))
    }

    /// Notes the entry with this number. Gives the number of the one that it replaces.
    pub fn add(&mut self, number: u64, entry: &Entry) -> Option<u64> {
        let key = self.key(entry.archive, &entry.name);
        let target = match &entry.kind {
            Kind::File | Kind::Sparse(..) => Target::File(number),
            Kind::HardLink(to) => match self.key(entry.archive, to) {
                // A file that was given to `tar` twice is stored as a link to itself.
                to if to == key => return None,
                to => self.names.get(&to).map_or(Target::Nothing, |&(_, target)| target),
            },
            Kind::SoftLink(to) => {
                resolve(&entry.name, to).map_or(Target::Nothing, |to| Target::Name(self.key(entry.archive, &to)))
            }
            Kind::Continued | Kind::Other => return None,
        };
        if matches!(entry.kind, Kind::HardLink(_) | Kind::SoftLink(_)) {
            self.links.push((number, key, entry.name.clone()));
        }
        let older = self.names.insert(key, (number, target))?;
        matches!(older, (number, Target::File(own)) if number == own).then_some(older.0)
    }

    /// The names of the links, by the number of the entry that they lead to. None stands for no file of the archive.
    pub fn links(&mut self) -> BTreeMap<Option<u64>, Vec<String>> {
        let mut links = BTreeMap::<_, Vec<_>>::new();
        for (number, key, name) in std::mem::take(&mut self.links) {
            if self.names.get(&key).is_some_and(|&(last, _)| last == number) {
                links.entry(self.follow(key)).or_default().push(name);
            }
        }
        links
    }

    fn follow(&self, mut key: Key) -> Option<u64> {
        for _ in 0..MOST_HOPS {
            match self.names.get(&key)?.1 {
                Target::File(number) => return Some(number),
                Target::Name(next) => key = next,
                Target::Nothing => break,
            }
        }
        None
    }
}

/// The name that a soft link leads to, unless that lies outside the archive.
fn resolve(link: &str, to: &str) -> Option<String> {
    let path = tidy(&format!("{link}/../{}", Some(to).filter(|to| !to.starts_with('/'))?));
    let mut steps = Vec::new();
    for step in path.split('/') {
        match step {
            ".." => _ = steps.pop()?,
            _ => steps.push(step),
        }
    }
    Some(steps.join("/"))
}
