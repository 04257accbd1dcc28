//! The kinds of query in "Grouping in XML" by Paparizos and others, and in May and Moerkotte's "Main Memory
//! Implementations for Binary Grouping".

use twigdex::{Options, Query};

use super::{forcing, joins, raw};

const LIBRARY: &str = "<library>\
    <article><title>Moss</title><author><name>Ida</name><institution>North</institution></author>\
                                <author><name>Per</name><institution>South</institution></author></article>\
    <article><title>Fern</title><author><name>Ida</name><institution>North</institution></author></article>\
    <book><title>Oak</title><author><name>Ulf</name><institution>North</institution></author></book>\
    <person><name>Ida</name><capital>50</capital></person><person><name>Per</name><capital>5</capital></person>\
    <country><gdp>7</gdp></country><country><gdp>49</gdp></country><country><gdp>50</gdp></country>\
    </library>";

fn check(query: &str, rewrite: &str, wanted: &[&str]) {
    for options in [Options::new(), forcing("plain")] {
        let answer = Query::new(query, &options).unwrap().run([raw(LIBRARY)]).unwrap();
        assert_eq!(answer.values().iter().map(ToString::to_string).collect::<Vec<_>>(), wanted);
    }
    let found = joins(query, &Options::new(), raw(LIBRARY));
    assert!(found.rewrites.contains(&rewrite) && found.work > 0, "{found:?}");
    assert!(!found.strategies.contains(&"join-loop"), "{found:?}");
}

#[test]
fn titles_by_author() {
    let wanted = ["IdaNorthMossFern", "PerSouthMoss", "UlfNorth"];
    let nested = "for $a in distinct-values(//author)
                  return <works>{$a}{for $b in //article where $a = $b/author return $b/title}</works>";
    check(nested, "unnest-group", &wanted);
    let flat =
        "for $a in distinct-values(//author) let $t := //article[author = $a]/title return <works>{$a}{$t}</works>";
    check(flat, "unnest-group", &wanted);
}

#[test]
fn titles_by_institution() {
    let query = "for $i in distinct-values(//institution)
                 return <works>{$i}{for $b in //article where $i = $b/author/institution return $b/title}</works>";
    check(query, "unnest-group", &["NorthMossFern", "SouthMoss"]);
}

#[test]
fn titles_by_institution_and_author() {
    let query = "for $i in distinct-values(//institution) return <place>{$i}{
                   for $a in distinct-values(//author[institution = $i]/name)
                   return <works>/{$a}{for $b in //article where $a = $b/author/name return $b/title}</works>
                 }</place>";
    check(query, "unnest-group", &["North/IdaMossFern/Ulf", "South/PerMoss"]);
}

#[test]
fn counts_by_author() {
    let query = "for $a in distinct-values(//author) let $t := //article[author = $a]/title
                 return <works>{$a}{count($t)}</works>";
    check(query, "binary-group", &["IdaNorth2", "PerSouth1", "UlfNorth0"]);
}

#[test]
fn countries_poorer_than_each_person() {
    let query = "for $p in //person return <result>{$p/name}{
                   count(for $c in //country where xs:decimal($p/capital) gt xs:decimal($c/gdp) return $c)
                 }</result>";
    check(query, "binary-group", &["Ida2", "Per0"]);
}
