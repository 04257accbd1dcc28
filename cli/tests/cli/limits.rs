//! Bombs are refused, and what is merely large is read.

use super::{Place, Ran, many_rows};

#[test]
fn bombs_are_refused_with_the_flag_that_lets_them_in() {
    let entities: String =
        (1..10).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    // A zstd frame: a raw block of `<a>`, then blocks of 128 KB of spaces.
    let packed = [&b"\x28\xb5\x2f\xfd\0\x58\x18\0\0<a>"[..], &b"\x02\0\x10 ".repeat(8000)].concat();
    let place = Place::new()
        .with("entity-ratio", format!("<!DOCTYPE a [<!ENTITY e0 'ha ha'>{entities}]><a>&e9;</a>"))
        .with("unpack-ratio", packed)
        .with("depth", "<a>".repeat(1_000_000));
    for limit in ["entity-ratio", "unpack-ratio", "depth"] {
        let flag = format!("--limit {limit}=");
        place.run(&["query", "count(//a)", limit]).fails(1, &[&flag]);
        place.run(&["index", limit, "-o", "out.twx"]).fails(1, &[&flag]);
    }
    assert_eq!(place.files(), ["depth", "entity-ratio", "shop.xml", "unpack-ratio"]);
}

#[test]
fn a_deep_and_a_wide_document_are_read_raw_and_indexed() {
    let deep = format!("{}x{}", "<a>".repeat(10_000), "</a>".repeat(10_000));
    let wide = format!("<a{}>x</a>", (0..100_000).map(|n| format!(" k{n}=\"v\"")).collect::<String>());
    for (xml, count) in [(deep, "10000\n"), (wide, "100001\n")] {
        let place = Place::new().with("in.xml", &xml);
        place.run(&["index", "in.xml", "-o", "in.twx"]).answer();
        for input in ["in.xml", "in.twx"] {
            assert_eq!(place.run(&["query", "count(//a) + count(//@*)", input]).answer(), count);
            assert!(place.run(&["query", "/", input]).answer().trim_end() == xml);
        }
    }
}

#[test]
fn warnings_are_shown_when_the_run_fails() {
    let place = Place::new().with("odd.xml", "<?xml version='1.0' encoding='utf-16'?><a/>").with("cut.xml", "<a>");
    place.run(&["query", "count(//a)", "odd.xml", "cut.xml"]).fails(1, &["warning: odd.xml", "error: cut.xml"]);
}

#[cfg(unix)]
#[test]
fn spilling_needs_few_descriptors_and_a_failure_names_its_cause() {
    let place = Place::new().with("in.xml", many_rows(20_000) + "</t>");
    let run = |setting: &str, query: &str| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("{setting}; exec \"$@\""), "sh", env!("CARGO_BIN_EXE_twigdex")]);
        shell.args(["query", "--memory", "16K", "--threads", "4", query, "in.xml"]).current_dir(&place.0);
        Ran::of(shell.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped()), "")
    };
    let descending: String = (0..20_000).rev().map(|n| format!("{n}\n")).collect();
    for query in ["rows //r order by n desc return (n)", "group //r by n order by n desc return (count())"] {
        let answer = run("ulimit -n 16", query).answer().replace(",1\n", "\n");
        assert!(answer.split_once('\n').unwrap().1 == descending, "{query}");
        run("export TMPDIR=missing", query).fails(1, &["temporary data in missing", "a folder that you can write to"]);
    }
}
