//! Watches for the names that a query tests, to warn of those that the input never has.

use std::collections::BTreeSet;

use parking_lot::Mutex;
use twigdex_base::{Notes, Result};
use twigdex_labeling::NodeKind;
use twigdex_planner::logical::LogicalPlan;
use twigdex_reader::{Chunk, EventKind};
use twigdex_store::Forest;
use twigdex_syntax::{Dialect, NameTest, NodeTest, nearest};

/// The most names that are kept to suggest from.
const MOST_SEEN: usize = 10_000;

#[derive(Debug)]
pub struct NameWatch(Mutex<Watch>);

#[derive(Debug)]
struct Watch {
    missing: Vec<(NodeKind, NameTest)>,
    /// Each as a query would write it, with its namespace.
    seen: BTreeSet<(String, String)>,
    /// Every test of the query.
    tests: Vec<(NodeKind, NameTest)>,
    /// The names in a namespace that a test asks for under some prefix: whether of an attribute, the namespace, and
    /// the name as it is written.
    prefixed: BTreeSet<(bool, String, String)>,
}

impl NameWatch {
    pub fn new(logical: &LogicalPlan) -> NameWatch {
        NameWatch::of(logical.projection.names().iter().map(|(test, _)| test), logical.module.dialect)
    }

    pub fn of<'a>(tests: impl Iterator<Item = &'a NodeTest>, dialect: Dialect) -> NameWatch {
        let mut missing = Vec::new();
        for test in tests.filter(|_| dialect != Dialect::Strict) {
            if let NodeTest::Kind(kind @ (NodeKind::Element | NodeKind::Attribute), name) = test
                && *name != NameTest::Any
                && !missing.contains(&(*kind, name.clone()))
            {
                missing.push((*kind, name.clone()));
            }
        }
        NameWatch(Mutex::new(Watch {
            tests: missing.clone(),
            missing,
            seen: BTreeSet::new(),
            prefixed: BTreeSet::new(),
        }))
    }

    /// Whether no name so far has passed this test.
    pub fn misses(&self, test: &NodeTest) -> bool {
        self.0.lock().missing.iter().any(|(kind, name)| *test == NodeTest::Kind(*kind, name.clone()))
    }

    /// Gives no warning of this test, as a name that is like it has been found.
    pub fn excuse(&self, test: &NodeTest) {
        self.0.lock().missing.retain(|(kind, name)| *test != NodeTest::Kind(*kind, name.clone()));
    }

    pub fn see_chunk(&self, chunk: &Chunk) {
        let (mut watch, names) = (self.0.lock(), chunk.names());
        for id in names.ids() {
            match (names.kind(id), names.get(id)) {
                (_, name) if watch.missing.is_empty() && name.uri().is_empty() => {}
                (EventKind::Start, name) => watch.see(NodeKind::Element, name.qualified(), name.uri()),
                (EventKind::Attribute, name) => watch.see(NodeKind::Attribute, name.qualified(), name.uri()),
                _ => {}
            }
        }
    }

    pub fn see_forest(&self, forest: &Forest) -> Result<()> {
        let mut watch = self.0.lock();
        // Names to suggest are gathered in a second pass, as mostly none is needed.
        let goes_by_prefix = watch.tests.iter().any(|(_, test)| is_written(test));
        for (see, sees_all) in [(Watch::tick_off as fn(&mut _, _, &_, &_), goes_by_prefix), (Watch::see, false)] {
            for number in 0..forest.segment_count() {
                if watch.missing.is_empty() && !sees_all {
                    return Ok(());
                }
                let summary = forest.segment(number)?.summary();
                for name in summary
                    .name_ids()
                    .filter(|&name| matches!(summary.kind(name), NodeKind::Element | NodeKind::Attribute))
                {
                    see(&mut watch, summary.kind(name), summary.name(name).qualified(), summary.name(name).uri());
                }
            }
        }
        Ok(())
    }

    /// Call it only after all the input has been seen.
    pub fn report(&self, notes: &Notes) {
        self.unmatched().into_iter().for_each(|(written, warning)| notes.warn(&written, || warning));
        self.report_prefixes(notes);
    }

    /// Warns of each test that has passed over a name like one that it matched, but for the prefix.
    pub fn report_prefixes(&self, notes: &Notes) {
        let Watch { tests, prefixed, .. } = &*self.0.lock();
        let passes = |(kind, test): &(NodeKind, NameTest), (is_attribute, uri, qualified): &(bool, String, String)| {
            let (prefix, local) = split(qualified);
            (*kind == NodeKind::Attribute) == *is_attribute && test.matches(prefix, local, uri)
        };
        for own @ (kind, test) in tests.iter().filter(|(_, test)| is_written(test)) {
            let found: Vec<_> = prefixed.iter().filter(|name| passes(own, name)).collect();
            let uris: BTreeSet<&String> = found.iter().map(|(_, uri, _)| uri).collect();
            let is_twin = |name @ (is_attribute, uri, qualified): &&(bool, String, String)| {
                let prefix =
                    if let NameTest::Written(prefix, _) | NameTest::WrittenPrefix(prefix) = test { prefix } else { "" };
                uris.contains(uri)
                    && (*kind == NodeKind::Attribute) == *is_attribute
                    && test.matches(prefix, split(qualified).1, uri)
                    && !tests.iter().any(|other| passes(other, name))
            };
            if let Some((_, uri, other)) = prefixed.iter().find(is_twin) {
                let (sigil, prefix) = (sigil(*kind), split(&found[0].2).0);
                notes.warn(&format!("prefix {sigil}{test}"), || {
                    format!("{sigil}{test} passes over {sigil}{other}, of the same namespace; --ns {prefix}={uri} finds both")
                });
            }
        }
    }

    /// Each test that no name so far has passed, as it is written, with its warning.
    pub fn unmatched(&self) -> Vec<(String, String)> {
        let Watch { missing, seen, .. } = &*self.0.lock();
        let written = missing.iter().map(|(kind, test)| format!("{}{test}", sigil(*kind)));
        written.map(|own| (own.clone(), format!("{own} matches nothing in the input{}", hint(&own, seen)))).collect()
    }
}

impl Watch {
    fn tick_off(&mut self, kind: NodeKind, qualified: &str, uri: &str) {
        let (prefix, local) = split(qualified);
        let asks = |(wanted, test): &(NodeKind, NameTest)| {
            *wanted == kind
                && (matches!(test, NameTest::Written(_, own) if own == local)
                    || matches!(test, NameTest::WrittenPrefix(_)))
        };
        if !uri.is_empty() && self.prefixed.len() < MOST_SEEN && self.tests.iter().any(asks) {
            self.prefixed.insert((kind == NodeKind::Attribute, uri.to_owned(), qualified.to_owned()));
        }
        self.missing.retain(|(wanted, test)| *wanted != kind || !test.matches(prefix, local, uri));
    }

    fn see(&mut self, kind: NodeKind, qualified: &str, uri: &str) {
        self.tick_off(kind, qualified, uri);
        if !self.missing.is_empty() && self.seen.len() < MOST_SEEN {
            self.seen.insert((format!("{}{qualified}", sigil(kind)), uri.to_owned()));
        }
    }
}

fn sigil(kind: NodeKind) -> &'static str {
    if kind == NodeKind::Attribute { "@" } else { "" }
}

fn hint(written: &str, seen: &BTreeSet<(String, String)>) -> String {
    fn local(name: &str) -> &str {
        name.rsplit(['@', ':', '}']).next().unwrap_or(name)
    }
    if let Some((_, uri)) = seen.iter().find(|(name, _)| name == written) {
        return format!("; the input has it in the namespace {uri}, which --ns can bind");
    }
    let names = || seen.iter().map(|(name, _)| name.as_str());
    let mut near: Vec<&str> = names().filter(|name| local(name) == local(written)).take(3).collect();
    if near.is_empty() {
        near = nearest(written, names());
    }
    near.dedup();
    if near.is_empty() {
        "; `twigdex describe` lists its names".to_owned()
    } else {
        format!("; did you mean {}?", near.join(" or "))
    }
}

/// A prefix, perhaps empty, and a local name.
fn split(qualified: &str) -> (&str, &str) {
    qualified.split_once(':').unwrap_or(("", qualified))
}

/// Whether it goes by the prefix that the file writes.
fn is_written(test: &NameTest) -> bool {
    matches!(test, NameTest::Written(..) | NameTest::WrittenPrefix(_))
}
