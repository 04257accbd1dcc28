//! Dead space is given back, at no risk to readers, and at a small cost to appends.

#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use twigdex::{Collection, Input, Options, Query, append, index, verify, view};
use twigdex_store::{DraftFolder, Forest, Probe, Step};

use crate::{Folder, ask, document, inputs, refused, run};

const MARKS: &str = "/s/@n/string()";

fn length(file: &Path) -> u64 {
    file.metadata().unwrap().len()
}

fn hidden(folder: &Folder) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.file_name().unwrap().as_encoded_bytes().starts_with(b".")).collect()
}

#[test]
fn many_small_appends_take_little_more_than_one_build() {
    let (folder, options) = (Folder::new(), Options::new().threads(1));
    let (file, mut held) = (folder.path("all.twx"), vec![folder.write("first.xml", document(0, 1))]);
    index(inputs(&held), &file, &options.clone().with("value").unwrap()).unwrap();
    view::add(&file, "odd", "//b[@y = 1]", &options).unwrap();
    let (early, mut largest) = (Collection::open(inputs([&file]), &options).unwrap(), 0);
    for mark in 1..300 {
        let source = folder.write(&format!("{}.xml", mark % 280), document(mark, 2));
        append(inputs([&source]), &file, &options).unwrap();
        held.retain(|path| *path != source);
        held.push(source);
        largest = largest.max(length(&file));
    }
    verify(&file).unwrap();
    for query in ["/", "/id('i1')/p", "group //b by document-uri(root()) return (sum(p))"] {
        assert_eq!(ask(query, [&file]), ask(query, &held), "{query}");
    }
    assert_eq!(view::list(&file).unwrap()[0].nodes(), 280);
    assert_eq!(run(&Query::new(MARKS, &options).unwrap(), vec![early.input()]).unwrap(), ["0"]);
    let forest = Forest::open(&file).unwrap();
    assert!(forest.segment_count() < 24 && forest.segment(0).unwrap().attachment(6).is_some());
    index(inputs(&held), folder.path("once.twx"), &options.with("value").unwrap()).unwrap();
    assert!(largest < 3 * length(&folder.path("once.twx")), "{largest} and {}", length(&folder.path("once.twx")));
    assert!(hidden(&folder).is_empty());
}

#[test]
fn small_appends_never_copy_a_large_index() {
    let (folder, options) = (Folder::new(), Options::new());
    let file = folder.path("all.twx");
    index([Input::bytes("large", document(0, 8000))], &file, &options).unwrap();
    let (before, built) = (file.metadata().unwrap(), fs::read(&file).unwrap());
    (1..40).for_each(|mark| drop(append([Input::bytes("small", document(mark, 1))], &file, &options).unwrap()));
    assert!(
        file.metadata().unwrap().ino() == before.ino() && fs::read(&file).unwrap()[1536..].starts_with(&built[1536..])
    );
    assert!(length(&file) - before.len() < 39 * 2000, "{}", length(&file) - before.len());
}

/// An index whose next append of the source leaves most of it dead.
fn mostly_dead(folder: &Folder) -> (PathBuf, PathBuf) {
    let (file, sources) = (folder.path("all.twx"), [("a", 1, 1), ("b", 2, 1500)]);
    index(inputs(sources.map(|(name, mark, books)| folder.write(name, document(mark, books)))), &file, &Options::new())
        .unwrap();
    (file, folder.write("b", document(3, 1)))
}

#[test]
fn a_kill_or_a_failure_at_any_step_of_the_copy_loses_nothing() {
    let folder = Folder::new();
    let (file, source) = mostly_dead(&folder);
    let (old, seen) = (fs::read(&file).unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (list, same_file, same_source) = (seen.clone(), file.clone(), source.clone());
    let watch = move |step| {
        verify(&same_file).unwrap();
        refused(append(inputs([&same_source]), &same_file, &Options::new()), "being written by another");
        list.lock().unwrap().push((step, ask(MARKS, [&same_file]) == ["1", "3"]));
        Ok(())
    };
    append(inputs([&source]), &file, &Options::new().probe(Probe(Arc::new(watch)))).unwrap();
    assert!(length(&file) < 8000 && old.len() > 100_000 && ask(MARKS, [&file]) == ["1", "3"]);
    let steps = seen.lock().unwrap().clone();
    let copy = steps.iter().position(|(step, _)| *step == Step::Write(0)).unwrap();
    assert!(steps[copy..].iter().all(|(_, is_new)| *is_new) && steps[steps.len() - 1].0 == Step::Sync);
    for failing in copy..steps.len() {
        let (file, taken) = (folder.write("full.twx", &old), AtomicUsize::new(0));
        let fail = move |_| match taken.fetch_add(1, Relaxed) < failing {
            true => Ok(()),
            false => Err(std::io::ErrorKind::StorageFull.into()),
        };
        append(inputs([&source]), &file, &Options::new().probe(Probe(Arc::new(fail)))).unwrap();
        verify(&file).unwrap();
        assert!(ask(MARKS, [&file]) == ["1", "3"] && length(&file) > 100_000 && hidden(&folder).is_empty());
    }
}

#[test]
fn the_copy_keeps_the_owner_the_permissions_and_links() {
    let folder = Folder::new();
    let ((file, source), [soft, hard]) = (mostly_dead(&folder), ["soft", "hard"].map(|name| folder.path(name)));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give it away.
    let _ = std::os::unix::fs::chown(&file, Some(1234), Some(1234));
    let owner = || file.metadata().map(|about| (about.uid(), about.gid())).unwrap();
    let first_owner = owner();
    fs::hard_link(&file, &hard).unwrap();
    append(inputs([&source]), &file, &Options::new()).unwrap();
    assert_eq!(file.metadata().unwrap().ino(), hard.metadata().unwrap().ino());
    fs::remove_file(hard).unwrap();
    std::os::unix::fs::symlink(&file, &soft).unwrap();
    view::add(&soft, "all", "//b", &Options::new()).unwrap();
    assert!(soft.is_symlink() && length(&file) < 8000 && file.metadata().unwrap().mode() & 0o777 == 0o640);
    verify(&file).unwrap();
    assert_eq!(owner(), first_owner);
    index(inputs([&source]), &file, &Options::new()).unwrap();
    assert_eq!(owner(), first_owner);
}

#[test]
fn the_next_write_reclaims_what_dead_writers_left_and_nothing_else() {
    let (folder, options) = (Folder::new(), Options::new());
    let (file, source) = (folder.path("all.twx"), folder.write("a", document(1, 1)));
    let live = DraftFolder::new(&folder.path("")).unwrap();
    fs::create_dir(folder.path(".twigdex-mine")).unwrap();
    let mut spared = hidden(&folder);
    spared.sort();
    let writes: [&dyn Fn() -> bool; 3] = [
        &|| index(inputs([&source]), &file, &options).is_ok(),
        &|| append(inputs([&source]), &file, &options).is_ok(),
        &|| view::add(&file, "all", "//b", &options).is_ok(),
    ];
    for write in writes {
        // A kill leaves the files of a live folder, without the lock.
        fs::create_dir(folder.path(".twigdex-killed")).unwrap();
        for name in fs::read_dir(live.path()).unwrap().map(|entry| entry.unwrap().file_name()) {
            fs::write(folder.path(".twigdex-killed").join(name), "").unwrap();
        }
        folder.write(".twigdex-killed/draft", "half");
        folder.write("all.twx", fs::read(&file).map_or(Vec::new(), |bytes| [bytes, vec![7; 30_000]].concat()));
        assert!(write());
        let mut left = hidden(&folder);
        left.sort();
        assert!(left == spared && length(&file) < 10_000, "{left:?}");
    }
}
