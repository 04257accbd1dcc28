//! Imports point one way: between the crates of the workspace, and between the files of each crate.

mod checker;
mod crates;
mod graph;
mod modules;

use crates::{against_the_order, workspace};
use graph::Imports;

/// The folders of the crates that still have files in a circle. This list may only shrink.
const WITH_CIRCLES: &[&str] = &["planner", "engine"];

#[test]
fn a_crate_depends_only_on_lower_layers() {
    assert_eq!(against_the_order(&workspace()), [""; 0]);
}

/// With `--nocapture`, it prints the circles that are still allowed.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let (crates, mut faults) = (workspace(), Vec::new());
    for own in &crates {
        let circles: Vec<String> = own.roots.iter().flat_map(|root| Imports::of(root).circles()).collect();
        let report = format!("in {}:\n{}", own.folder, circles.join("\n"));
        match (circles.is_empty(), WITH_CIRCLES.contains(&own.folder.as_str())) {
            (true, true) => faults.push(format!("{} has no circle: take it out of WITH_CIRCLES", own.folder)),
            (true, false) => {}
            (false, true) => println!("{report}"),
            (false, false) => faults.push(report),
        }
    }
    let gone = WITH_CIRCLES.iter().filter(|folder| !crates.iter().any(|own| own.folder == **folder));
    faults.extend(gone.map(|folder| format!("{folder} is no crate: take it out of WITH_CIRCLES")));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
