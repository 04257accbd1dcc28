//! The examples of Tang and Zhou's paper, and what is left of a path once a view stands in it.

use twigdex_syntax::{Dialect, StaticContext, parse};

use super::containment::maps;
use super::pattern::Pattern;
use super::*;

fn view(text: &str) -> ViewPath {
    ViewPath::new(&parse(text, &StaticContext::default()).unwrap()).unwrap()
}

fn contains(general: &str, special: &str) -> bool {
    let (general, special) = (view(general).pattern, view(special).pattern);
    maps(&general, &special, Pattern::root(), &[(general.output().unwrap(), special.output().unwrap())])
}

/// Figure 1. The root of p has a descendant `a` (node 2), and a child `*` with a descendant `a` (4). q is `//a/a`
/// (6 and 7).
#[test]
fn two_of_the_papers_three_return_node_mappings_are_correct() {
    let (mut p, q) = (view("/*//a").pattern, view("//a/a").pattern);
    let four = p.output().unwrap();
    let two = p.graph.add_node(p.graph[four].clone());
    p.graph.add_edge(Pattern::root(), two, pattern::Edge::Descendant);
    let [six, seven] = [q.spine[0].unwrap(), q.spine[1].unwrap()];
    let is_correct = |of_two, of_four| maps(&p, &q, Pattern::root(), &[(two, of_two), (four, of_four)]);
    assert_eq!([is_correct(six, seven), is_correct(six, six), is_correct(seven, seven)], [true, false, true]);
}

/// Definition 3, on paths like those of figure 4.
#[test]
fn a_relay_takes_unbranched_stars_with_a_descendant_edge() {
    assert!(contains("/a/b/*/*//f", "/a/b//c/d/e/f") && contains("/a//*/f", "/a/b//f"));
    assert!(!contains("/a/b/*/d//f", "/a/b//c/d/e/f"), "no descendant edge takes up the slack");
    assert!(!contains("/a/b/*[d]//f", "/a/b//c[d]/f"), "the star branches");
    assert!(!contains("/a/*/*//f", "/a//c/f"), "the path is too short");
}

#[test]
fn attributes_are_no_elements() {
    assert!(contains("//a[*]", "//a[.//b]") && contains("//@v", "/a/b/@v") && contains("//a[.//@v]", "//a[@v]"));
    assert!(!contains("//a[*]", "//a[.//@v]") && !contains("//*", "//@v") && !contains("//a[@v]", "//a[.//@v]"));
}

#[test]
fn a_comparison_implies_another_just_where_its_values_are_among_the_others() {
    type Holds = fn(&i32, &i32) -> bool;
    let ops: [(&str, Holds); 6] =
        [("=", i32::eq), ("!=", i32::ne), ("<", i32::lt), ("<=", i32::le), (">", i32::gt), (">=", i32::ge)];
    let all: Vec<_> = ops.iter().flat_map(|op| [2, 4].map(|constant| (op.0, op.1, constant))).collect();
    for ((op, holds, a), (other, other_holds, b)) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        let expected = (0..7).all(|value| !holds(&value, a) || other_holds(&value, b));
        assert_eq!(
            contains(&format!("/a[. {other} {b}]"), &format!("/a[. {op} {a}]")),
            expected,
            "{op} {a} {other} {b}"
        );
    }
    assert!(!contains("/a[. = 2]", "/a[. = '2']") && !contains("/a[b[. > 1][. < 3]]", "/a[b > 1][b < 3]"));
}

#[test]
fn the_path_keeps_only_what_the_view_does_not_prove() {
    let left = |stored: &str, query: &str| {
        let found = rewritings(&view(stored), &view(query).steps, &[], Dialect::Default).unwrap();
        let Rewriting { before, conditions, after, .. } = &found[0];
        (before.iter().map(|step| step.conditions.len()).collect::<Vec<_>>(), conditions.len(), after.len())
    };
    assert_eq!(left("//a[b][c]", "//a[c][b]"), (vec![], 0, 0));
    assert_eq!(left("//a[b > 1]", "//a[b > 2][c]/d"), (vec![], 2, 1));
    assert_eq!(left("//a[b]", "//a/b"), (vec![], 0, 1));
    assert_eq!(left("//a[b]//*", "//a[b]//c"), (vec![], 0, 1));
    assert_eq!(left("//a[b]/c", "/r/a[b][d]/c"), (vec![0, 1, 0], 0, 0));
    // The `a` with a `b` may be another than the one under `r`.
    assert_eq!(left("//a[b]//c", "/r/a[b]//c"), (vec![0, 1, 0], 0, 0));
}
