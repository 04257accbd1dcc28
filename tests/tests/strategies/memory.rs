//! Past the memory budget work spills, with the same answer; and what would explode is refused or cheap.

use twigdex::{Options, Thresholds};

use crate::harness::{Data, forcing};

fn many_titles() -> Data {
    let record = |n: usize| format!("<e><t>title {}</t><c>{}</c></e>", n * 7919 % 3000, n % 97);
    Data::raw(format!("<r>{}</r>", (0..4000).map(record).collect::<String>()))
}

#[test]
fn groups_values_sorts_and_held_segments_spill() {
    let (data, roomy) = (many_titles(), Options::new().piece_sizes(4000, 4000).thresholds(Thresholds::LOW));
    let queries = [
        "group //e by t return (count(), median(c))",
        "group //e return (count(distinct(t)), median(string-length(t) * c))",
        "group //e by c window(40, 1) return (count(distinct(t)))",
        "rows //e order by t desc return (t, c)",
        "rows //e",
        "count(//e[1]/following::t[. > 'title 5'])",
    ];
    for query in queries {
        let tight = roomy.clone().memory(32 << 10);
        assert_eq!(data.analyze(query, &roomy).analysis.unwrap().spilled_bytes, 0, "{query}");
        assert!(data.analyze(query, &tight).analysis.unwrap().spilled_bytes > 0, "{query}");
        assert_eq!(data.answer(query, &tight).unwrap(), data.answer(query, &forcing(&["plain"])).unwrap(), "{query}");
    }
}

#[test]
fn a_limit_keeps_only_its_best_records() {
    let explanation =
        many_titles().analyze("rows //e order by t desc limit 3 return (t, c)", &Options::new().memory(1));
    assert_eq!(explanation.analysis.unwrap().spilled_bytes, 0);
}

#[test]
fn windows_over_huge_numbers_cost_only_those_that_hold_a_value() {
    let data = Data::raw("<r><e>1</e><e>999999999999</e></r>");
    for options in [forcing(&["window-roll"]), forcing(&["window-repeat"])] {
        assert_eq!(
            data.answer("group //e by . window(1) as v return (count())", &options).unwrap(),
            "v_from v_before count\n1 2 1\n999999999999 1000000000000 1\n"
        );
        let refusal =
            data.answer("group //e by . window(1, 1, cumulative) return (count())", &options).unwrap_err().to_string();
        assert!(refusal.contains("999999999999 windows") && refusal.contains("10000000"), "{refusal}");
    }
}

#[test]
fn keys_that_combine_to_too_many_groups_are_refused() {
    let data = Data::raw(format!("<e>{}</e>", (0..300).map(|n| format!("<k>{n}</k>")).collect::<String>()));
    let refusal =
        data.answer("group /e by k as a, k as b, k as c return (count())", &Options::new()).unwrap_err().to_string();
    assert!(refusal.contains("27000000") && refusal.contains("10000000"), "{refusal}");
}
