//! The checks themselves, on made-up crates.

use std::fs;

use crate::crates::{Crate, against_the_order};
use crate::graph::Imports;

fn imports(files: &[(&str, &str)]) -> Imports {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    Imports::of(&folder.path().join("lib.rs"))
}

#[test]
fn a_circle_is_found_through_re_exports() {
    let found = imports(&[
        ("lib.rs", "mod a; mod b; mod outside; pub use a::A as Renamed; pub use b::*;"),
        ("a.rs", "use crate::B; pub struct A(B);"),
        ("b/mod.rs", "mod c; mod inner; pub use self::inner::B;"),
        ("b/inner.rs", "pub struct B(super::c::C);"),
        ("b/c.rs", "pub struct C(Box<crate::Renamed>);"),
        ("outside.rs", "use crate::{B, Renamed};"),
    ]);
    let expected = "a.rs, b/c.rs, b/inner.rs
  a.rs imports crate::B from b/inner.rs
  b/inner.rs imports super::c::C from b/c.rs
  b/c.rs imports crate::Renamed from a.rs";
    assert_eq!(found.circles(), [expected]);
}

#[test]
fn a_parent_that_uses_its_child_may_hold_nothing_for_it() {
    let circles =
        |parent, child| imports(&[("lib.rs", parent), ("child.rs", child), ("low.rs", "pub struct S;")]).circles();
    let (holder, passer) =
        ("mod child; struct S; fn f() { child::g() }", "mod child; mod low; use low::S; fn f() { child::g() }");
    assert_eq!(circles(holder, "pub fn g() -> super::S {}").len(), 1);
    assert_eq!(circles(passer, "pub fn g() -> super::S {}"), [""; 0]);
    assert_eq!(circles(holder, "pub fn g() {} #[cfg(test)] mod tests { use crate::S; }"), [""; 0]);
}

#[test]
fn every_way_to_name_an_item_counts() {
    let b = "pub fn b() {} pub enum E { V } made! { M } #[macro_export] macro_rules! m { () => {} }";
    let pairs = |a| {
        let found =
            imports(&[("lib.rs", "mod a; #[path = \"x/y.rs\"] mod b; pub use b::b;"), ("a.rs", a), ("x/y.rs", b)]);
        found.pairs().filter(|(from, _)| *from == "a.rs").map(|(_, to)| to.to_owned()).collect::<Vec<_>>()
    };
    for a in [
        "fn f() { crate::b() }",
        "fn f() { use super::b::E::V; }",
        "use crate::b::{self as other}; fn f() { other::b() }",
        "use crate::b::*; impl E {}",
        "use crate::b::E::*;",
        "fn f() { println!(\"{:?}\", [crate::b::E::V]) }",
        "macro_rules! own { () => { $crate::b() } }",
        "mod inner { type T = Vec<super::super::b::M>; }",
        "fn f() { crate::m!() }",
    ] {
        assert_eq!(pairs(a), ["x/y.rs"], "{a}");
    }
    for a in
        ["use std::b::E;", "/// See [`crate::b::E`].\npub(crate) fn f() {}", "use crate::b::*; struct E; impl E {}"]
    {
        assert_eq!(pairs(a), [""; 0], "{a}");
    }
}

#[test]
fn a_dependency_must_go_down() {
    let made =
        |folder: &str, needed: &str| Crate { folder: folder.into(), roots: Vec::new(), needs: vec![needed.into()] };
    let crates = [
        made("engine/output", "engine/base"),
        made("planner", "indexes/new"),
        made("engine/scan", "engine"),
        made("indexes/a", "indexes/b"),
        made("stray", "reader"),
    ];
    let expected = [
        "engine/scan depends on engine, which is not below it",
        "indexes/a depends on indexes/b, which is not below it",
        "stray has no place in LAYERS",
    ];
    assert_eq!(against_the_order(&crates), expected);
}
