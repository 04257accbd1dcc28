//! What is refused, where and in which words, and what the lenient mode makes of it.

use twigdex_reader::{Mode, Options};

use crate::trace::{events, in_mode, read, refused};

#[test]
fn each_fault_has_its_place() {
    // The bar marks the place. Each comes after tags of the same names, so that the fast path sees it first.
    let cases = [
        ("<a>|</b>", "does not match"),
        ("<a>|</ab>", "does not match"),
        ("<a k='1' |k='2'/>", "appears twice"),
        ("<a k='|<'/>", "attribute value"),
        ("<a k='x|&y'/>", "bare `&`"),
        ("<a k=|1/>", "quoted value"),
        ("<a k|/>", "`=`"),
        ("<a k='1'|j='2'/>", "white space"),
        ("<a/| >", "`>` after `/`"),
        ("<|1a/>", "a name"),
        ("<a></a |k>", "`>`"),
        ("é|]]>", "CDATA"),
        ("<!-- a |-- b -->", "comment"),
        ("|<!ELEMENT a ANY>", "neither"),
        ("<?|?>", "target"),
        ("|<?XML x?>", "declaration"),
        ("|&#xD800;", "does not allow"),
        ("|&#99999999999999999999;", "does not allow"),
        ("|&#X41;", "bare"),
        ("|&nbsp;", "not declared"),
        ("<!--|\u{B}-->", "U+000B"),
        ("|\u{FFFE}", "U+FFFE"),
        ("<a xmlns:p='u'/>|<p:a/>", "not bound"),
        ("<|a:b:c/>", "colon"),
        ("|<a xmlns:p=''/>", "empty namespace"),
        ("|<a xmlns:xml='u'/>", "only to each other"),
        ("<b xmlns:p='u'>|<a xmlns:q='u' p:k='' q:k=''/></b>", "two prefixes"),
        ("</r>|<r>", "second root"),
        ("</r> |x", "outside the root"),
        ("</r>|<![CDATA[ ]]>", "outside the root"),
        ("</r>|<![CDATA[]]>", "outside the root"),
        ("</r>|&#32;", "outside the root"),
        ("</r>|</r>", "closes nothing"),
        ("|<z:a/></b>&\u{1}", "not bound"),
    ];
    for (case, words) in cases {
        let xml = format!("<r><a k='' j=''></a>\n{}</r>", case.replace('|', ""));
        let error = refused(read(&xml, &Options::default()), &[words, "help: "]);
        let (place, column) = (error.place().unwrap(), case.chars().position(|c| c == '|').unwrap() as u64 + 1);
        assert_eq!((place.line(), place.column()), (2, column), "{error}");
    }
}

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let error =
        read("<?xml version='1.0'?>\r\n<a>\r\n\t<b>Ölund & Co\u{1B}</b>\r\n</a>", &Options::default()).unwrap_err();
    let lines = [
        "in.xml:3:11: a bare `&` starts no reference",
        "  | <b>Ölund & Co\u{FFFD}</b>",
        "  |          ^",
        "  help: write `&amp;`, or let --lenient keep it as text",
    ];
    assert_eq!(error.to_string(), lines.join("\n"));
}

#[test]
fn every_cut_of_a_document_is_refused() {
    let xml = "<?xml version='1.0'?><!DOCTYPE a [<!ENTITY e 'x'>]><a k='é'><!--c--><?p q?><![CDATA[d]]>&e;é<b/></a>";
    for len in 0..xml.len() {
        let cut = &xml.as_bytes()[..len];
        refused(read(cut, &Options::default()), &["in.xml:1:"]);
        assert_eq!(read(cut, &in_mode(Mode::Lenient)).is_ok(), len > xml.find("<!--").unwrap() - 1, "{len}");
    }
}

#[test]
fn lenient_repairs_and_tells() {
    let cases = [
        ("<a k='&'>x & y &z</a>", r#"(a @k="&" "x & y &z")"#, "bare `&` as text (3 times, first at line 1, column 7)"),
        ("<a>\nx\u{1}\u{FFFF}y</a>", r#"(a "\nxy")"#, "illegal character (2 times, first at line 2, column 2)"),
        ("<a>xx&l\u{1}t;x\r\u{1}\nx</a>", r#"(a "xx<x\nx")"#, "illegal character"),
        ("<a>x&#1;y</a>", r#"(a "xy")"#, "reference to an illegal character (once"),
        ("<a>&uuml;</a>", r#"(a "ü")"#, "HTML name"),
        ("<a>&what;</a>", r#"(a "&what;")"#, "undeclared entity as text"),
        ("<a>]]></a>", r#"(a "]]>")"#, "stray"),
        ("<p:a q:k=''/>", r#"(p:a @q:k="")"#, "unbound prefix as written (2 times"),
        ("<a:b:c/>", "(a:b:c)", "misplaced colon"),
        ("<a/>\n<b/>", "(a) (b)", "further root"),
        ("<a/><?xml version='1.0'?><!DOCTYPE b [<!ELEMENT b ANY>]><b/>", "(a) (b)", "misplaced declaration (2 times"),
        ("<a><b>x<c k='", r#"(a (b "x"))"#, "cut-off end"),
        ("<?xml encoding='utf-8'?><a/>", "(a)", "broken XML declaration"),
        ("<!DOCTYPE a [<!ELEMENT a (b,><!ENTITY e 'x'>]><a>&e;</a>", r#"(a "x")"#, "broken declaration (once"),
        ("<!DOCTYPE a PUBLIC 'no system'><a/>", "(a)", "broken declaration"),
    ];
    for (xml, trace, words) in cases {
        refused(read(xml, &Options::default()), &["--lenient"]);
        let (found, warnings) = read(xml, &in_mode(Mode::Lenient)).unwrap();
        assert_eq!(found, trace);
        assert!(warnings[0].contains(words), "{warnings:?}");
    }
}

#[test]
fn strict_forgives_nothing() {
    for xml in ["\n<?xml version='1.0'?><a/>", "<?p:q?><a/>", "<!DOCTYPE a [<!ENTITY p:q 'x'>]><a/>"] {
        assert!(events(xml).ends_with("(a)"));
        refused(read(xml, &in_mode(Mode::Strict)), &["in.xml:"]);
    }
}

#[test]
fn references_to_the_halves_of_a_character_are_joined() {
    let xml = format!("<a b='&#55357;&#56832;'>{}&#xD83D;x&#xDE00;</a>", "&#xD83D;&#xDE00;".repeat(20));
    let (trace, warnings) = read(&xml, &in_mode(Mode::Lenient)).unwrap();
    assert_eq!(trace, format!("(a @b=\"😀\" \"{}x\")", "😀".repeat(20)));
    assert!(warnings[0].starts_with("dropped a reference to an illegal character (2 times"), "{warnings:?}");
    assert!(warnings[1].contains("halves of one character (21 times"), "{warnings:?}");
    refused(read(&xml, &in_mode(Mode::Default)), &["&#x1F600;", "--lenient"]);
}

#[test]
fn text_outside_the_root_is_passed_over() {
    let xml =
        "Notice: one\n<!DOCTYPE a [<!ENTITY e 'long enough<!--c-->more'>]><a>&e;</a>two &e;<![CDATA[x]]><b/>three";
    let (trace, warnings) = read(xml, &in_mode(Mode::Lenient)).unwrap();
    assert_eq!(trace, r#"(a "long enough" !"c" "more") !"c" (b)"#);
    assert_eq!(warnings[1], "passed over text outside the root element (3 times, first at line 1, column 1)");
}
