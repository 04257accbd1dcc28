//! The questions. Each writes the body of a query, and leaves the spelling of its parts to a [`Speller`].

use crate::speller::{Speller, path};
use crate::subject::Subject;

pub type Question = fn(&mut Speller, &Subject) -> String;

/// Each must take linear work.
pub const LINEAR: &[Question] = &[
    at_the_maximum,
    share_of_the_total,
    look_up_in_rows,
    look_up_in_a_key,
    look_up_in_a_loop,
    look_up_by_either,
    sibling_positions,
    first_of_each_key,
    by_position,
    under_each_heading,
];

const OTHERS: &[Question] =
    &[filter, filter, group, group_by, group_by, group_by_two_keys, ordered, distinct, cells, neighbours, semi_join];

pub fn all() -> Vec<Question> {
    [OTHERS, LINEAR].concat()
}

/// Variant 0 of this and the next two is the benchmark's.
pub fn filter(s: &mut Speller, on: &Subject) -> String {
    let (constant, is_bound) = (s.constant(on.wanted), s.either(&[false, true]));
    let (wanted, records) = (if is_bound { "$wanted" } else { &constant }, s.records(on));
    let values = s.select(&records, &|s, r| s.has(r, on.key, on.wanted, wanted), &|s, r| s.number(r, on.value));
    let total = s.same(format!("{}({values})", on.one_of(&["sum", "count", "avg", "min", "max", "exists", "empty"])));
    if is_bound { format!("let $wanted := {constant} return {total}") } else { total }
}

pub fn group(s: &mut Speller, on: &Subject) -> String {
    let (records, key, value) = (s.records(on), s.text(".", on.key), s.number(".", on.value));
    let aggregate = on.one_of(&["sum", "count", "avg", "min", "max", "median", "spread"]);
    let clause = on.one_of(&["", "having count() > 1", "order by count() desc limit 2"]);
    format!("group {records} by {key} as key {clause} return (count(), {aggregate}({value}) as total)")
}

/// A constructor around a FLWOR, or an aggregate, or nothing.
fn around(on: &Subject, flwor: &str) -> String {
    let (open, close) = on.one_of(&[
        ("<all>{", "}</all>"),
        ("", ""),
        ("<all xmlns:q='urn:q' q:a='1'><first/>text{", "}<last/></all>"),
        ("<q:all xmlns:q='urn:q' n='{1 + 1}'><in>{0, ", "}</in>{1}</q:all>"),
        ("element all { attribute a { 1 }, ", "}"),
        ("count(", ")"),
        ("<all xmlns:p='urn:other'>{", "}{2}</all>"),
        ("string-join((", ") ! string(), '|')"),
        ("document { <all>{", "}</all> }"),
        ("<all of='{", "}'/>"),
        ("let $all := (", ") return <all xmlns='urn:d'>{$all}</all>"),
    ]);
    format!("{open}{flwor}{close}")
}

pub fn group_by(s: &mut Speller, on: &Subject) -> String {
    let (records, way) = (s.records(on), s.way(5, 0));
    let values = match way {
        1 => "$values".to_owned(),
        _ => format!("($r ! {})", s.number(".", on.value)),
    };
    let total = match on.one_of(&["sum", "count", "avg", "min", "max", "exists", "", "join", "distinct", "first"]) {
        "" => format!("{values} ! string()"),
        "join" => format!("string-join({values}, ',')"),
        "distinct" => format!("count(distinct-values({values}))"),
        "first" => format!("string({})", s.first(&values, 1)),
        aggregate => format!("{aggregate}({values})"),
    };
    let clauses = match way {
        0 => format!("for $r in {records} group by $key := {}", s.text("$r", on.key)),
        1 => {
            let (value, key) = (s.number("$r", on.value), s.text("$r", on.key));
            format!("for $r in {records} let $values := {value} group by $key := {key}")
        }
        2 => format!("for $r in {records} let $key := {} group by $key", s.text("$r", on.key)),
        _ => {
            let keys = format!("distinct-values({records}/{})", on.key);
            let members = s.select(&records, &|s, r| s.matches(r, on.key, "$key"), &|_, r| r.to_owned());
            format!("for $key in {keys} let $r := {members}")
        }
    };
    let order = on.one_of(&["order by $key", "where count($r) > 1 order by count($r) descending, $key", ""]);
    around(on, &format!("{clauses} {order} return <g key=\"{{$key}}\">{{count($r), {total}}}</g>"))
}

fn group_by_two_keys(s: &mut Speller, on: &Subject) -> String {
    let (records, key, value) = (s.records(on), s.text("$r", on.key), s.field("$r", on.value));
    let second = format!("count($r/preceding-sibling::{}[1]) + count($r/*) mod 2", on.heading);
    let keys = match s.way(2, 0) {
        0 => format!("group by $a := {key}, $b := {second}"),
        _ => format!("let $b := {second}, $a := {key} group by $a, $b"),
    };
    let after = on.one_of(&["", "order by $b descending, $a empty greatest", "count $n where $n mod 2 = 1"]);
    let result = on.one_of(&["$r", "sum($at), $v ! string()", "$r[last()]", "max($at), count($v)", "$one"]);
    let lets = format!("let $v := {value} let $one := 1");
    around(on, &format!("for $r at $at in {records} {lets} {keys} {after} return ($a, $b, {result})"))
}

fn ordered(s: &mut Speller, on: &Subject) -> String {
    let (records, key, value) = (s.records(on), s.text("$r", on.key), s.field("$r", on.value));
    let direction = on.one_of(&["", "descending", "empty greatest", "descending empty greatest"]);
    let order = match s.way(2, 0) {
        0 => format!("stable order by {key} {direction}, number({value})"),
        _ => format!("let $a := {key} let $b := number({value}) stable order by $a {direction}, $b"),
    };
    let result = on.one_of(&["$r", "($n, $r/@* ! string())", "<e n=\"{$n}\">{$r/node()}</e>"]);
    let flwor = format!("for $r in {records} {order} count $n return {result}");
    match on.one_of(&[0, 1, 0, 3, 0]) {
        0 => around(on, &flwor),
        count => s.first(&flwor, count),
    }
}

fn distinct(s: &mut Speller, on: &Subject) -> String {
    let (records, key) = (s.records(on), s.text(".", on.key));
    let keys = s.same(format!("distinct-values({records} ! {key})"));
    match on.one_of(&[0, 1, 2, 3]) {
        0 => around(on, &keys),
        1 => s.first(&keys, 2),
        2 => s.first(&records, 1),
        _ => around(on, &format!("for $key in {keys} order by $key descending return $key")),
    }
}

fn cells(s: &mut Speller, on: &Subject) -> String {
    let (records, wanted) = (s.records(on), s.constant(on.wanted));
    let [key, id, value] = [on.key, on.id, on.value].map(|field| s.field(".", field));
    let cell = match on.one_of(&[0, 1, 2, 3, 4, 5, 6]) {
        0 => format!("{value} * {key} - {id}"),
        1 => format!("{value} div {key}"),
        2 => format!("upper-case(concat({key}, '-', {value}))"),
        3 => format!("count(*[. > {wanted}]) + string-length({value})"),
        4 => "*[last()][not(*)]".to_owned(),
        5 => format!("if ({key} > 2) then string({value}) else name()"),
        _ => format!("string-join(*[position() < 3] ! name(), substring-before({value}, '.'))"),
    };
    let test = s.condition(".", &|s, r| s.has(r, on.key, on.wanted, &wanted));
    let test = on.one_of(&["", &format!("where not({test})")]).to_owned();
    match on.one_of(&[0, 1, 2, 3, 4]) {
        0 | 1 => format!("rows {records} {test} return ({cell} as cell, list({key}) as keys)"),
        2 => format!("rows {records} {test} order by {cell} desc limit 5 return ({id} as id)"),
        3 => format!("group {records} {test} by ({cell}) as key return (count(), sum({value}) as total)"),
        _ => format!("group {records} {test} by {key} as key return (max({cell}) as most, list({cell}) as each)"),
    }
}

fn neighbours(s: &mut Speller, on: &Subject) -> String {
    let axis = on.one_of(&["preceding-sibling", "following-sibling", "preceding", "following", "ancestor"]);
    let (records, others) = (s.records(on), format!("$outer/{axis}::{}", on.name));
    s.each(&records, &|s, _| {
        let key = s.field("$outer", on.key);
        let found = s.select(&others, &|s, r| s.matches(r, on.key, &key), &|_, r| r.to_owned());
        match on.one_of(&[0, 1, 2]) {
            0 => format!("count({found})"),
            1 => format!("{}/path()", s.first(&found, 1)),
            _ => format!("{others}[{} = {key}][1]/path()", on.key),
        }
    })
}

fn semi_join(s: &mut Speller, on: &Subject) -> String {
    let records = s.records(on);
    let is_referred_to = |s: &mut Speller, r: &str| {
        let others = s.records_around("$o", on);
        let both = |s: &mut Speller, other: &str| {
            let id = s.matches(other, on.reference, &path("$outer", on.id));
            format!("{id} and {}", on.one_of(&["true()", &format!("not({other} is $outer)"), &path(other, on.value)]))
        };
        let found = s.select(&others, &both, &|_, other| other.to_owned());
        format!("(let $o := {r} let $outer := $o return {}({found}))", on.one_of(&["exists", "empty"]))
    };
    // This test binds `$outer` itself, so no function may be made of it.
    format!("{records}[{}]/path()", is_referred_to(s, "."))
}

fn at_the_maximum(s: &mut Speller, on: &Subject) -> String {
    let records = s.records(on);
    let is_largest = |s: &mut Speller, r: &str| {
        let (all, value) = (s.records_around(r, on), s.number(".", on.value));
        format!("{} = {}({all}/{value})", s.field(r, on.value), on.one_of(&["max", "min"]))
    };
    format!("count({})", s.select(&records, &is_largest, &|_, r| r.to_owned()))
}

fn share_of_the_total(s: &mut Speller, on: &Subject) -> String {
    let (records, value, all) = (s.records(on), s.field(".", on.value), s.records_around(".", on));
    format!("rows {records} return ({} as id, {value} div sum({all}/{}) as share)", on.id, on.value)
}

/// The value of the record to which `node` refers.
fn referred(s: &mut Speller, node: &str, on: &Subject) -> String {
    let (reference, all) = (s.field(node, on.reference), s.records_around(node, on));
    let found = s.select(&all, &|s, r| s.matches(r, on.id, "$key"), &|_, r| path(r, on.value));
    let found = if on.one_of(&[false, true]) { s.first(&found, 1) } else { found };
    format!("(let $key := {reference} return {found})")
}

fn look_up_in_rows(s: &mut Speller, on: &Subject) -> String {
    format!("rows {} return ({} as id, {} as found)", s.records(on), on.id, referred(s, ".", on))
}

fn look_up_in_a_key(s: &mut Speller, on: &Subject) -> String {
    format!("group {} by {} as found return (count())", s.records(on), referred(s, ".", on))
}

fn look_up_in_a_loop(s: &mut Speller, on: &Subject) -> String {
    let records = s.records(on);
    s.each(&records, &|s, outer| {
        let (all, reference) = (s.records_around(outer, on), path("$outer", on.reference));
        let found = s.select(&all, &|s, r| s.matches(r, on.id, &reference), &|_, r| path(r, on.value));
        format!("{found} ! string()")
    })
}

fn look_up_by_either(s: &mut Speller, on: &Subject) -> String {
    let (records, [reference, key]) = (s.records(on), [on.reference, on.key].map(|field| path("$outer", field)));
    let either = |s: &mut Speller, r: &str| {
        format!("{} {} {}", s.matches(r, on.id, &reference), on.one_of(&["or", "and"]), s.matches(r, on.key, &key))
    };
    s.each(&records, &|s, outer| {
        let all = s.records_around(outer, on);
        format!("count({})", s.select(&all, &either, &|_, r| r.to_owned()))
    })
}

fn sibling_positions(s: &mut Speller, on: &Subject) -> String {
    let axis = on.one_of(&[["preceding-sibling", "preceding"], ["following-sibling", "following"]]);
    let (records, axis) = (s.records(on), s.either(&axis));
    let others = s.same(format!("{axis}::{}", on.name));
    format!("rows {records} return ({} as id, count({others}) as others, path() as path)", on.id)
}

fn first_of_each_key(s: &mut Speller, on: &Subject) -> String {
    let axis = on.one_of(&[["preceding-sibling", "preceding"], ["following-sibling", "following"]]);
    let (records, axis) = (s.records(on), s.either(&axis));
    let is_new = |s: &mut Speller, r: &str| {
        let others = s.same(path(r, &format!("{axis}::{}/{}", on.name, on.key)));
        format!("not({} = {others})", s.field(r, on.key))
    };
    format!("count({})", s.select(&records, &is_new, &|_, r| r.to_owned()))
}

fn by_position(s: &mut Speller, on: &Subject) -> String {
    let records = s.records(on);
    let (before, record) = match s.way(5, 0) {
        0 => (String::new(), format!("{}[$i]", s.top(on.records))),
        1 => (String::new(), format!("({records})[$i]")),
        2 => (String::new(), format!("{}[position() = $i]", s.top(on.records))),
        3 => (format!("let $all := {records}"), "$all[$i]".to_owned()),
        _ => (format!("let $all := {records}"), "subsequence($all, $i, 1)".to_owned()),
    };
    format!("{before} for $i in 1 to count({records}) return {record}/{} ! string()", on.value)
}

fn under_each_heading(s: &mut Speller, on: &Subject) -> String {
    let headings = s.top(&format!("//{}", on.heading));
    s.each(&headings, &|s, heading| {
        let after = format!("{heading}/{}::{}", s.either(&["following-sibling", "following"]), on.name);
        let is_under = |s: &mut Speller, r: &str| {
            let nearest = path(r, &format!("preceding-sibling::{}[1]", on.heading));
            s.either(&[&format!("{nearest} is $outer"), &format!("$outer is {nearest}")]).clone()
        };
        format!("count({})", s.select(&after, &is_under, &|_, r| r.to_owned()))
    })
}
