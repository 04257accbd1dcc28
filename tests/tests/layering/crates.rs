//! The crates of the workspace, and the order of their layers.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The folders of each layer, the lowest first. A crate may depend only on those of earlier lines. A folder that is
/// listed need not exist.
const LAYERS: &[&[&str]] = &[
    &["reader"],
    &["labeling"],
    &["indexes/*"],
    &["planner/syntax"],
    &["planner"],
    &["engine/base"],
    &["engine/xquery"],
    &["engine/scan"],
    &["engine/sql"],
    &["engine/exec"],
    &["engine/output"],
    &["engine"],
    &["server"],
    &["cli"],
    &["python", "tests", "bench"],
];

pub struct Crate {
    /// From the root of the workspace.
    pub folder: String,
    /// The first files of its library and its binaries.
    pub roots: Vec<PathBuf>,
    /// The folders of the crates that it depends on, other than for its tests.
    pub needs: Vec<String>,
}

pub fn workspace() -> Vec<Crate> {
    let arguments = ["metadata", "--format-version=1", "--no-deps", "--offline"];
    let output = Command::new(env!("CARGO")).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let path = |value: &Value| PathBuf::from(value.as_str().unwrap());
    let list = |value: &Value| value.as_array().unwrap().clone().into_iter();
    let folder = |full: &Path| {
        full.strip_prefix(path(&metadata["workspace_root"])).unwrap().to_str().unwrap().replace('\\', "/")
    };
    let is_product = |target: &Value| !matches!(target["kind"][0].as_str(), Some("test" | "bench" | "example"));
    let is_sibling = |needed: &Value| needed["path"].is_string() && needed["kind"] != "dev";
    let describe = |package: Value| Crate {
        folder: folder(path(&package["manifest_path"]).parent().unwrap()),
        roots: list(&package["targets"]).filter(is_product).map(|target| path(&target["src_path"])).collect(),
        needs: list(&package["dependencies"]).filter(is_sibling).map(|needed| folder(&path(&needed["path"]))).collect(),
    };
    list(&metadata["packages"]).map(describe).collect()
}

fn layer(folder: &str) -> Option<usize> {
    let holds = |name: &&str| name.strip_suffix('*').map_or(*name == folder, |parent| folder.starts_with(parent));
    LAYERS.iter().position(|names| names.iter().any(holds))
}

/// A line for each crate that has no layer, and for each dependency on the same layer or a higher one.
pub fn against_the_order(crates: &[Crate]) -> Vec<String> {
    let faults = |Crate { folder, needs, .. }: &Crate| match layer(folder) {
        None => vec![format!("{folder} has no place in LAYERS")],
        own => {
            let upward = needs.iter().filter(|needed| layer(needed) >= own);
            upward.map(|needed| format!("{folder} depends on {needed}, which is not below it")).collect()
        }
    };
    crates.iter().flat_map(faults).collect()
}
