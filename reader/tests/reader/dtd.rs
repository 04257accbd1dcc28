//! Entities, defaults and types, and which files a document may bring in.

use std::path::Path;

use tempfile::TempDir;
use twigdex_reader::{Mode, Options, Source};

use crate::trace::{Reading, events, in_mode, read, read_source, refused};

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn read_in(folder: &Path, xml: &str, options: &Options) -> Reading {
    std::fs::write(folder.join("in.xml"), xml).unwrap();
    read_source(Source::file(folder.join("in.xml")), options)
}

#[test]
fn entities_expand_as_content_and_as_values() {
    let dtd = "<!DOCTYPE a [<!ENTITY tag '&#60;b>&cr;</b>'><!ENTITY cr '&#13;&#10;\r\n'><!ENTITY cr 'later'>\
        <!ENTITY less '&#38;#60;'><!ENTITY % make '<!ENTITY made \"m\">'>%make;]>";
    assert_eq!(events(format!("{dtd}<a k='&cr;&less;'>&tag;&less;&made;</a>")), r#"(a @k="   <" (b "\r\n\n") "<m")"#);
}

#[test]
fn defaults_and_types() {
    let dtd = "<!DOCTYPE a [<!ATTLIST b i ID #IMPLIED r IDREFS ' x  y ' c CDATA #FIXED ' z ' xmlns CDATA 'urn:d'>\
        <!ATTLIST b c CDATA 'later'>]>";
    let written = r#"({urn:d}b @i#id="k" @r#ref="u v" @c=" z " ns:="urn:d")"#;
    let plain = r#"({urn:d}b @r#ref="x y" @c=" z " ns:="urn:d")"#;
    let xml = format!("{dtd}<a>{}</a>", "<b i=' k' r='u\n v'/><b/>".repeat(2));
    assert_eq!(events(xml), format!("(a {written} {plain} {written} {plain})"));
    let typed = "<!DOCTYPE p:a [<!ATTLIST p:a xmlns:p NMTOKEN #IMPLIED>]><p:a xmlns:p=' u '/>";
    assert_eq!(events(typed), r#"({u}p:a ns:p="u")"#);
}

#[test]
fn faulty_entities_and_declarations() {
    let cases = [
        ("<!ENTITY e '&f;'><!ENTITY f '&e;'>", "<a>&e;</a>", "refers to itself"),
        ("<!ENTITY e '<b>'>", "<a>&e;</b></a>", "ends inside an element (inside `&e;`)"),
        ("<!ENTITY e '</a><a>'>", "<a>&e;</a>", "did not open"),
        ("<!ENTITY e '<b/>'>", "<a k='&e;'/>", "attribute value"),
        ("<!ENTITY e '<a/>'>", "&e;", "outside the root"),
        ("<!ENTITY e ''>", "<a/>&e;", "outside the root"),
        ("<!ENTITY e SYSTEM 'e.gif' NDATA gif>", "<a>&e;</a>", "unparsed"),
        ("<!ENTITY % p '&#37;p;'>%p;", "<a/>", "refers to itself"),
        ("<!ENTITY % p 'ANY'><!ELEMENT a %p;>", "<a/>", "only in an external file"),
        ("<!ATTLIST a k CDATA '&e;'><!ENTITY e 'late'>", "<a/>", "not declared"),
        ("<!ELEMENT a (b,c|d)>", "<a/>", "in the DTD"),
        ("<!ELEMENT a (#PCDATA|b)>", "<a/>", "`*`"),
        ("<![INCLUDE[]]>", "<a/>", "a declaration"),
    ];
    for (subset, body, words) in cases {
        refused(read(format!("<!DOCTYPE a [{subset}]>{body}"), &Options::default()), &[words, "in.xml:1:"]);
    }
}

#[test]
fn a_long_prolog_is_read_whole() {
    for padding in 4060..4100 {
        let xml = format!(
            "<!--{}--><!DOCTYPE a [<!ENTITY e 'é{}'>]>\n<a>&e;</a>",
            "c".repeat(padding - 30),
            "e".repeat(13_000)
        );
        assert_eq!(crate::trace::read_once(xml, &Options::default()).unwrap().0.matches('e').count(), 13_000);
    }
}

#[test]
fn external_subsets_with_parameters_and_sections() {
    let folder = folder(&[
        (
            "dtd/main.dtd",
            "<?xml encoding='utf-8'?><!ENTITY % on 'INCLUDE'><!ENTITY % more SYSTEM 'more.ent'>%more;\
            <![%on;[<!ENTITY e 'in %word;'>]]><![IGNORE[<![x[ ]]> junk ]]><!ENTITY e 'out'><!ATTLIST a %atts;>",
        ),
        ("dtd/more.ent", "<!ENTITY % word 'side'><!ENTITY % atts 'k CDATA \"v\"'>"),
        ("dtd/broken.dtd", "<!ENTITY e 'x'>\n<!ELEMENT a>"),
    ]);
    let read = |xml: &str| read_in(folder.path(), xml, &Options::default());
    assert_eq!(read("<!DOCTYPE a SYSTEM 'dtd/main.dtd'><a>&e;</a>").unwrap().0, r#"(a @k="v" "in side")"#);
    let overruled = read("<!DOCTYPE a SYSTEM 'dtd/main.dtd' [<!ENTITY % on 'IGNORE'>]><a>&e;</a>");
    assert_eq!(overruled.unwrap().0, r#"(a @k="v" "out")"#);
    refused(read("<!DOCTYPE a SYSTEM 'dtd/broken.dtd'><a/>"), &["broken.dtd:2:12"]);
}

#[test]
fn a_remembered_dtd_is_dropped_when_its_file_changes() {
    let (folder, options) = (folder(&[("a.dtd", "<!ENTITY e 'one'>")]), Options::default());
    let read = |subset| {
        read_in(folder.path(), &format!("<!DOCTYPE a SYSTEM 'a.dtd' {subset}><a>&e;</a>"), &options).unwrap().0
    };
    assert_eq!([read(""), read("[<!ENTITY e 'own'>]"), read("")], [r#"(a "one")"#, r#"(a "own")"#, r#"(a "one")"#]);
    std::fs::write(folder.path().join("a.dtd"), "<!ENTITY e 'another'>").unwrap();
    assert_eq!(read(""), r#"(a "another")"#);
}

#[test]
fn only_dtd_files_in_the_folder_are_read() {
    let top = folder(&[("secret.dtd", "<!ENTITY e 'secret'>"), ("in/notes.txt", "<!ENTITY e 'notes'>")]);
    let (inner, secret) = (top.path().join("in"), top.path().join("secret.dtd"));
    let mut cases =
        vec![("../secret.dtd", "outside"), ("notes.txt", "not a .dtd"), ("urn:a.dtd", "URL"), ("no.dtd", "not found")];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&secret, inner.join("link.dtd")).unwrap();
        cases.extend([("link.dtd", "outside"), (secret.to_str().unwrap(), "outside")]);
    }
    for (system, words) in cases {
        let xml = format!("<!DOCTYPE a SYSTEM '{system}'><a>&e;</a>");
        refused(read_in(&inner, &xml, &Options::default()), &[words, "--dtd"]);
        assert_eq!(read_in(&inner, &xml, &Options::default().dtd(&secret)).unwrap().0, r#"(a "secret")"#);
    }
    assert_eq!(read("<a>&e;</a>", &Options::default().dtd(&secret)).unwrap().0, r#"(a "secret")"#);
    refused(read("<a/>", &in_mode(Mode::Lenient).dtd(inner.join("no.dtd"))), &["no.dtd"]);
}

#[test]
fn external_entities_need_the_option() {
    let top = folder(&[("in/part.xml", "<?xml encoding='utf-8'?><b/>x"), ("secret.txt", "secret")]);
    let read = |body: &str, allow| {
        let xml = format!("<!DOCTYPE a [<!ENTITY e SYSTEM 'part.xml'><!ENTITY s SYSTEM '../secret.txt'>]>{body}");
        read_in(&top.path().join("in"), &xml, &Options::default().allow_external_entities(allow))
    };
    refused(read("<a>&e;</a>", false), &["external", "--allow-external-entities"]);
    assert_eq!(read("<a>&e;</a>", true).unwrap().0, r#"(a (b) "x")"#);
    refused(read("<a>&s;</a>", true), &["outside"]);
    refused(read("<a k='&e;'/>", true), &["attribute value"]);
}

#[test]
fn html_names_stand_in_for_a_missing_dtd() {
    let xml = "<!DOCTYPE a SYSTEM 'gone.dtd'><a k='&auml;'>&ouml;</a>";
    let (trace, warnings) = read(xml, &Options::default()).unwrap();
    assert!(trace == r#"(a @k="ä" "ö")"# && warnings[0].contains("gone.dtd"), "{trace} {warnings:?}");
    refused(read(xml, &in_mode(Mode::Strict)), &["gone.dtd", "--dtd"]);
}
