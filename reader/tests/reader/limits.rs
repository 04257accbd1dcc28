//! Past a limit comes a refusal that names it; below, nothing is capped.

use twigdex_reader::{Chunks, Error, ErrorKind, Limit, Limits, Options, Source};

use crate::trace::{read, refused};

fn count_events(xml: &str, options: &Options) -> Result<usize, Error> {
    Chunks::new(Source::bytes("in.xml", xml.as_bytes()), options)?.map(|chunk| Ok(chunk?.events().len())).sum()
}

#[test]
fn each_limit_holds_exactly_and_names_its_flag() {
    let cases = [
        (Limit::Depth, 3, "<a><a/><a><a/></a></a>"),
        (Limit::NameLength, 5, "<a><b fives=''/></a>"),
        (Limit::Attributes, 2, "<a j=''><a k=''/><a j='' k=''          /></a>"),
        (Limit::EntityDepth, 2, "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '<b/>'>]><a>&e;</a>"),
    ];
    for (limit, needed, xml) in cases {
        let read = |value| read(xml, &Options::default().limits(Limits::default().with(limit, value)));
        read(needed).unwrap();
        let error = refused(read(needed - 1), &[&format!("--limit {}=", limit.name())]);
        assert_eq!((error.kind(), limit.name().parse()), (ErrorKind::Limit(limit), Ok(limit)));
    }
}

#[test]
fn entity_bombs_are_refused() {
    let levels: String = (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let leaf = "x".repeat(5000);
    let parameters = levels.replace("<!ENTITY ", "<!ENTITY % ").replace('&', "&#37;");
    let bombs = [
        format!("<!DOCTYPE a [<!ENTITY e0 '{leaf}'>{levels}]><a>&e11;</a>"),
        format!("<!DOCTYPE a [<!ENTITY e0 '{leaf}'>{levels}]><a k='&e11;'/>"),
        format!("<!DOCTYPE a [<!ENTITY e0 '{leaf}'>{levels}<!ATTLIST a k CDATA '&e11;'>]><a/>"),
        format!("<!DOCTYPE a [<!ENTITY % e0 '<?{leaf}?>'>{parameters}%e11;]><a/>"),
        format!("<!DOCTYPE a [<!ATTLIST b k CDATA '{}'>]><a>{}</a>", leaf.repeat(20), "<b/>".repeat(9000)),
        format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "<b/>".repeat(1000), "&e;".repeat(500)),
    ];
    for bomb in bombs {
        refused(count_events(&bomb, &Options::default()), &["--limit entity-ratio="]);
    }
}

#[test]
fn the_entity_limit_falls_at_one_place_and_can_be_raised() {
    let xml = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(10_000), "<b>&e;</b>".repeat(1000));
    let error = count_events(&xml, &Options::default()).unwrap_err();
    assert_eq!(count_events(&xml, &Options::default().chunk_size(50)), Err(error));
    let raised = Options::default().limits(Limits::default().with(Limit::EntityRatio, u64::MAX));
    count_events(&xml, &raised.clone().chunk_size(50)).unwrap();
    assert_eq!(count_events(&xml, &raised), Ok(2002));
}

#[test]
fn short_entities_cost_nothing() {
    // Together they are past what any document may expand to for free.
    let (name, text) = ("n".repeat(1000), "x".repeat(1000));
    let xml = format!("<!DOCTYPE a [<!ENTITY {name} '{text}'>]><a>{}</a>", format!("<b>&{name};</b>").repeat(9000));
    let none = Options::default().limits(Limits::default().with(Limit::EntityRatio, 0)).chunk_size(32 << 20);
    assert_eq!(count_events(&xml, &none), Ok(18_002));
}

#[test]
fn wide_and_deep_documents_are_read() {
    let options = Options::default();
    let attributes: String = (0..100_000).map(|n| format!(" k{n}=''")).collect();
    assert_eq!(count_events(&format!("<a{attributes}/>"), &options), Ok(100_002));
    refused(count_events(&format!("<a{attributes} k7=''/>"), &options), &["`k7` appears twice"]);
    assert_eq!(count_events(&("<a>".repeat(50_000) + &"</a>".repeat(50_000)), &options), Ok(100_000));
    refused(count_events(&"<a>".repeat(1_000_000), &options), &["--limit depth="]);
    let model = "(".repeat(50_000) + "b" + &")".repeat(50_000);
    assert_eq!(count_events(&format!("<!DOCTYPE a [<!ELEMENT a {model}>]><a/>"), &options), Ok(2));
}
