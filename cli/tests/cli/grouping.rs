//! The rules of `group` and `rows`, with answers worked out from the manual, under the planner and the plain evaluator.

use super::*;

/// The rows of the answer, joined by `;`.
#[track_caller]
fn check(document: &str, query: &str, expected: &str) {
    let place = Place::new().with("in.xml", document);
    for options in [&[][..], &["--force", "plain"]] {
        let answer = place.run(&[&["query", "--format=text", query, "in.xml"], options].concat()).answer();
        assert_eq!(answer.lines().collect::<Vec<_>>().join(";").replace('\t', " "), expected, "{query} {options:?}");
    }
}

#[test]
fn a_member_joins_each_of_its_groups_once() {
    check(SHOP, "group //book by by return (count(), sum(price))", "Ann 2 10.1;Bo 2 30.3; 1 5");
    check(SHOP, "group //book by by, year return (count())", "Ann 999 1;Ann 2005 1;Bo 2005 2; 2011 1");
    check(SHOP, "group //book where by = 'Bo' by count(by) > 1 return (@id)", r#"false ["b"];true ["a"]"#);
    check(SHOP, "group //book where year = 0 return (count(), sum(price), avg(price), list(by))", "0 0  []");
}

#[test]
fn every_aggregate() {
    let document = "<t><r><v>4</v><v>2</v></r><r><v>4</v><v/></r><r><v>10</v></r><r/></t>";
    check(
        document,
        "group //r return (count(v), sum(v), avg(v), spread(v), median(v), percentile(v, 25))",
        "5 20 5 8 4 3.5",
    );
    check(document, "group //r return (min(v), max(v), minN(v, 3), maxN(v, 2), mode(v))", "2 10 [2,4,4] [10,4] 4");
    check(document, "group //r return (distinct(v), sum(distinct(v)), min(count(v)))", r#"["2","4","10",""] 16 0"#);
    check(document, "group //r return (avg(max(v)), stddev(count(v[. > 3]) * 2))", "6 1");
}

#[test]
fn order_puts_null_last_and_rank_keeps_ties() {
    check(SHOP, "group //book by year order by avg(price) desc", "2005;2011;999");
    check(SHOP, "group //book by year order by avg(price) limit 2", "2011;2005");
    check(SHOP, "group //book by by order by count() desc rank <= 1", "Ann;Bo");
    check(SHOP, "group //book by by having by = 'Ann' return (then by year order by year desc limit 1)", "Ann 2005");
    check(SHOP, "rows //book order by year desc limit 3 return (@id)", "d;a;b");
}

#[test]
fn windows() {
    let document =
        "<t><r k='a'><x>10</x><x>11</x></r><r k='a'><x>14</x></r><r k='b'><x>15</x><x>21</x></r><r k='b'/></t>";
    check(document, "group //r by x window(10, 5) return (count())", "10 20 3;15 25 1;20 30 1;  1");
    check(document, "group //r[x] by x window(5, cumulative) return (count())", "10 15 2;10 20 3;10 25 3");
    check(document, "group //r[x] by x window(2, active) return (count())", "10 11 1;14 15 2;21 21 1");
    check(document, "group //r by x window(1, 7, from 14) return (count())", "14 15 1;21 22 1;  1");
    check(document, "group //r[x] by @k return (then by x window(4))", "a 10 14;a 14 18;b 14 18;b 18 22");
}

#[test]
fn rows_finds_its_own_columns() {
    let place = Place::new().with("in.xml", "<t><r n='1'><n>2</n><deep><x/></deep></r><r><v>3</v><v>4</v></r></t>");
    let expected = "{\"n\":\"1\",\"n_2\":\"2\",\"v\":[]}\n{\"n\":null,\"n_2\":null,\"v\":[\"3\",\"4\"]}\n";
    for options in [&[][..], &["--force", "plain"]] {
        assert_eq!(
            place.run(&[&["query", "--format=jsonl", "rows //r", "in.xml"], options].concat()).answer(),
            expected
        );
    }
}

#[test]
fn an_explosion_of_groups_is_refused() {
    let values: String = (0..300).map(|n| format!("<v>{n}</v>")).collect();
    let place = Place::new().with("in.xml", format!("<r>{values}<v>999999999999</v></r>"));
    let refuses = |query, count| place.run(&["query", "--force=plain", query, "in.xml"]).fails(1, &[count, "10000000"]);
    refuses("group /r by v, v, v", "27270901");
    refuses("group /r by v window(1, cumulative)", "1000000000000");
}
