//! An append that is killed, or finds the disk full, at each of its steps.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::{fs, io};

use twigdex::{Input, Options, append, index, verify};
use twigdex_store::{Probe, Step};

use crate::{Folder, ask, document, inputs, tiny};

const HEADER: u64 = 1536;

/// An index of three files, of which the middle one has changed since.
struct Scene {
    folder: Folder,
    changed: PathBuf,
    bytes: Vec<u8>,
    old: Vec<String>,
    new: Vec<String>,
}

impl Scene {
    fn new() -> Scene {
        let folder = Folder::new();
        let [a, b, c] = [("a", 1), ("b", 8), ("c", 1)].map(|(name, books)| folder.write(name, document(1, books)));
        index(inputs([&a, &b, &c]), folder.path("old.twx"), &tiny(300).with("value").unwrap()).unwrap();
        let (bytes, old) = (fs::read(folder.path("old.twx")).unwrap(), ask("/", [&a, &b, &c]));
        let changed = folder.write("b", document(2, 5));
        Scene { new: ask("/", [&a, &c, &changed]), folder, changed, bytes, old }
    }

    /// Each step of the append on a file of these bytes, with what a kill just before it would leave.
    fn kills(&self, bytes: &[u8]) -> Vec<(Step, Vec<u8>)> {
        let (file, seen) = (self.folder.write("watched.twx", bytes), Arc::new(Mutex::new(Vec::new())));
        let (watched, list) = (file.clone(), seen.clone());
        let watch = move |step| fs::read(&watched).map(|bytes| list.lock().unwrap().push((step, bytes)));
        append(inputs([&self.changed]), &file, &tiny(300).probe(Probe(Arc::new(watch)))).unwrap();
        std::mem::take(&mut seen.lock().unwrap())
    }

    /// Whether a file is in the new state. It must be whole, and take a further append.
    fn is_new(&self, file: &Path) -> bool {
        verify(file).unwrap();
        let found = ask("/", [file]);
        assert!(found == self.old || found == self.new);
        append([Input::bytes("next", "<next/>")], file, &Options::new()).unwrap();
        verify(file).unwrap();
        assert_eq!(ask("/", [file]), [&found[..], &["<next/>".to_owned()]].concat());
        found == self.new
    }

    fn states(&self, kills: &[(Step, Vec<u8>)]) -> Vec<bool> {
        kills.iter().map(|(_, bytes)| self.is_new(&self.folder.write("killed.twx", bytes))).collect()
    }
}

#[test]
fn a_kill_at_any_step_leaves_the_old_state_or_the_new() {
    let scene = Scene::new();
    let states = scene.states(&scene.kills(&scene.bytes));
    assert!(states.len() > 20 && states.is_sorted() && !states[0] && states[states.len() - 1], "{states:?}");
}

#[test]
fn a_kill_while_recovering_from_a_kill_never_goes_back() {
    let scene = Scene::new();
    let kills = scene.kills(&scene.bytes);
    let first_new = scene.states(&kills).iter().position(|&is_new| is_new).unwrap();
    for (killed, was_new) in [(first_new - 1, false), (first_new, true)] {
        let states = scene.states(&scene.kills(&kills[killed].1));
        assert!(states.is_sorted() && states[0] == was_new, "{states:?}");
    }
}

/// A power cut may keep any of the writes since the last sync, so no two that depend on each other may be among them.
#[test]
fn content_and_each_commit_record_reach_the_disk_one_after_another() {
    let scene = Scene::new();
    let area = |(step, _): (Step, _)| match step {
        Step::Write(HEADER..) => "content",
        Step::Write(1024..) => "second",
        Step::Write(_) => "first",
        Step::Sync => "sync",
        Step::Truncate => "truncate",
    };
    let mut areas: Vec<&str> = scene.kills(&scene.bytes).into_iter().map(area).collect();
    areas.dedup();
    assert_eq!(areas, ["content", "sync", "first", "sync", "second", "sync"]);
}

#[test]
fn a_disk_that_fails_from_any_step_on_loses_nothing() {
    let scene = Scene::new();
    let steps = scene.kills(&scene.bytes);
    let commit = steps.iter().position(|(step, _)| matches!(step, Step::Write(..HEADER))).unwrap();
    for (failing, (failed, _)) in steps.iter().enumerate() {
        let (file, taken) = (scene.folder.write("full.twx", &scene.bytes), AtomicUsize::new(0));
        let fail = move |step| match taken.fetch_add(1, Relaxed) < failing || step == Step::Truncate {
            true => Ok(()),
            false => Err(io::ErrorKind::StorageFull.into()),
        };
        let result = append(inputs([&scene.changed]), &file, &tiny(300).probe(Probe(Arc::new(fail))));
        assert!(failing >= commit || (result.is_err() && fs::read(&file).unwrap() == scene.bytes));
        // Only if the sync of a whole commit record fails is it unknown which state the disk holds.
        let is_unknown = failing > commit && *failed == Step::Sync && result.is_err();
        assert_eq!(scene.is_new(&file), result.is_ok() || is_unknown, "step {failing}");
    }
}
