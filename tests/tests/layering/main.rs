//! Imports point one way: between the crates of the workspace, and between the files of each crate.

mod checker;
mod crates;
mod graph;
mod modules;

use crates::{against_the_order, workspace};
use graph::Imports;

#[test]
fn a_crate_depends_only_on_lower_layers() {
    assert_eq!(against_the_order(&workspace()), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut faults = Vec::new();
    for own in workspace() {
        let circles = own.roots.iter().flat_map(|root| Imports::of(root).circles());
        faults.extend(circles.map(|circle| format!("in {}: {circle}", own.folder)));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
