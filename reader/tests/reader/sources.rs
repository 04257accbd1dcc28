//! Folders, globs, packed files and archives.

use std::path::Path;

use twigdex_reader::{Entry, Error, INDEX_MAGIC, Options, Sources};

use crate::dtd::folder;
use crate::trace::{read_source, refused};

/// Each entry as its name after `base` and its trace. All are gathered first, and then read last to first.
pub fn list(sources: &mut Sources, base: &Path, options: &Options) -> Result<Vec<String>, Error> {
    let short = |name: &str| Path::new(name).strip_prefix(base).unwrap().display().to_string().replace('\\', "/");
    let describe = |entry| match entry {
        Entry::Document(source) => Ok(format!("{} {}", short(source.name()), read_source(source, options)?.0)),
        Entry::Index(path) => Ok(format!("{} index", short(path.to_str().unwrap()))),
    };
    let mut lines =
        sources.collect::<Result<Vec<_>, _>>()?.into_iter().rev().map(describe).collect::<Result<Vec<_>, Error>>()?;
    lines.reverse();
    Ok(lines)
}

#[test]
fn folders_and_globs_come_in_order_of_name() {
    let long = format!("<c>{}</c>", " ".repeat(9000));
    let folder = folder(&[
        ("b.xml", "<b/>"),
        ("a/z", "<z/>"),
        ("c.xml", &long),
        ("a/a.dtd", "<!-- c --><!ENTITY e 'x'>"),
        ("page.html", "<!DOCTYPE html><p>"),
        ("notes.txt", &"words ".repeat(2000)),
        (".git/x.xml", "<x/>"),
    ]);
    let (base, options) = (folder.path(), Options::default());
    std::fs::write(base.join("i.twx"), INDEX_MAGIC).unwrap();
    let long = format!("c.xml (c {:?})", " ".repeat(9000));
    let mut sources = Sources::path(base, &options);
    let total = sources.total_bytes();
    assert_eq!(list(&mut sources, base, &options).unwrap(), ["a/z (z)", "b.xml (b)", &long]);
    assert!(sources.take_warnings()[0].message().starts_with("passed over 5 files"));
    assert_eq!(Some(sources.progress().consumed()), total);
    let listed = |pattern| list(&mut Sources::path(base.join(pattern), &options), base, &options);
    assert_eq!(listed("*").unwrap(), ["a/z (z)", "b.xml (b)", &long, "i.twx index"]);
    assert_eq!(listed("**/*").unwrap(), listed("*").unwrap());
    assert_eq!(listed("**").unwrap(), listed("*").unwrap());
    assert_eq!(listed(".*").unwrap(), [".git/x.xml (x)"]);
    assert_eq!(listed("i.twx").unwrap(), ["i.twx index"]);
    refused(listed("*.json"), &["no file matches"]);
    refused(listed("*.txt"), &["no XML document", "notes.txt"]);
    refused(listed("gone.xml"), &["gone.xml", "no such file"]);
}

pub fn piped(bytes: &[u8], options: &Options) -> Result<Vec<String>, Error> {
    list(
        &mut Sources::from_reader("in", Box::new(std::io::Cursor::new(bytes.to_vec())), options),
        Path::new(""),
        options,
    )
}

#[cfg(target_os = "linux")]
#[test]
fn a_glob_finds_each_file_once_whatever_stands_beside_it() {
    use std::os::unix::{ffi::OsStrExt, fs::symlink};

    let folder = folder(&[("d/a.xml", "<a/>"), ("d/e/b.xml", "<b/>"), ("d/.c.xml", "<c/>")]);
    let (base, options) = (folder.path(), Options::default());
    for (link, to) in [("d/loop", "."), ("d/e/up", ".."), ("d/twin", "e")] {
        symlink(to, base.join(link)).unwrap();
    }
    std::fs::write(base.join(std::ffi::OsStr::from_bytes(b"d/\xE9.xml")), "<e/>").unwrap();
    let listed = |pattern| list(&mut Sources::path(base.join(pattern), &options), base, &options).unwrap();
    for pattern in ["d/**/*.xml", "d/**", "**/*", "**/**/*.xml", "**/*/*.xml"] {
        assert_eq!(
            listed(pattern)[listed(pattern).len() - 3..],
            ["d/a.xml (a)", "d/e/b.xml (b)", "d/\u{FFFD}.xml (e)"]
        );
        assert_eq!(listed(pattern).len(), if pattern == "**/*" { 4 } else { 3 }, "{pattern}");
    }
    assert_eq!(listed("d/.*.xml"), ["d/.c.xml (c)"]);
    assert_eq!(listed("d/tw*/b.xml"), ["d/twin/b.xml (b)"]);
}

#[test]
fn a_dtd_may_lie_anywhere_within_the_input() {
    let folder = folder(&[
        ("d/x y é.dtd", "<!ENTITY e 'in'>"),
        ("out.dtd", "<!ENTITY e 'out'>"),
        ("d/sub/a.xml", "<!DOCTYPE a SYSTEM '../x%20y%20%C3%A9.dtd'><a>&e;</a>"),
        ("e/b.xml", "<!DOCTYPE a SYSTEM '%2E%2E%2Fout.dtd'><a>&e;</a>"),
    ]);
    let (base, options) = (folder.path(), Options::default());
    let listed = |path| list(&mut Sources::path(base.join(path), &options), base, &options);
    assert_eq!(listed("d").unwrap(), ["d/sub/a.xml (a \"in\")"]);
    assert_eq!(listed("d/*/a.xml"), listed("d"));
    refused(listed("d/sub"), &["outside the input's folder"]);
    refused(listed("e"), &["outside the input's folder"]);
}

#[test]
fn a_lenient_reading_finds_a_root_after_other_text() {
    let lenient = Options::default().mode(twigdex_reader::Mode::Lenient);
    assert_eq!(piped(b"Warning: no date\n<a/>", &lenient).unwrap(), ["in (a)"]);
    refused(piped(b"a,b\n1,2", &lenient), &["CSV"]);
}

#[test]
fn a_named_input_that_is_not_xml_is_described() {
    let cases: [(&[u8], &str); 6] = [
        (b"", "empty"),
        (b" [1]", "JSON"),
        (b"a,b\n1,2", "CSV"),
        (b"%PDF-1.7", "PDF"),
        (b"<!ELEMENT a ANY>", "--dtd"),
        (&INDEX_MAGIC, "index"),
    ];
    for (bytes, words) in cases {
        refused(piped(bytes, &Options::default()), &[words]);
    }
}
