//! Records by the names of their columns, and values as Rust types.

use twigdex::wrap::{Examples, Wrapper};
use twigdex::{Answer, Input, Options, Query, Record, Value, similar};

fn run(query: &str) -> Answer {
    let xml = "<a><r><k>x</k><n>1</n></r><r><k>x</k><n>2.5</n></r></a>";
    Query::new(query, &Options::new()).unwrap().run([Input::bytes("a.xml", xml)]).unwrap()
}

fn text<'a>(record: &'a Record, column: &str) -> Option<&'a str> {
    record.get(column)?.as_str()
}

#[test]
fn columns_and_levels_are_found_by_name() {
    let answer = run("group //r by k return (sum(n) as total then by n return (count()))");
    let (group, (level, _)) = (&answer.records()[0], &answer.schema().unwrap().levels()[0]);
    assert_eq!((text(group, "k"), group.get("total").and_then(Value::as_f64)), (Some("x"), Some(3.5)));
    let inner = &group.level(level).unwrap()[1];
    assert_eq!((text(inner, "n"), inner.get("count").and_then(Value::as_i64)), (Some("2.5"), Some(1)));
    assert_eq!((group.get("n"), inner.get("k"), group.level("k")), (None, None, None));
    for query in ["rows //r", "rows //r return (k, n)", "rows //r order by n return (n)"] {
        assert_eq!(text(&run(query).records()[1], "n"), Some("2.5"), "{query}");
    }
}

#[test]
fn names_do_not_tell_records_apart() {
    assert_eq!(run("rows //r return (n as a)").records(), run("rows //r return (n as b)").records());
    assert_ne!(run("rows //r return (n as a)").records(), run("rows //r return (k as a)").records());
}

#[test]
fn the_records_of_tools_have_names_too() {
    let page = || [Input::bytes("a.html", "<table><tr><td>Fig<td>3<tr><td>Plum<td>2</table>")];
    let (examples, options) =
        (Examples::new(["fruit", "price"]).with(["Fig", "3"]).with(["Plum", "2"]), Options::new());
    let learned = Wrapper::learn(page(), &examples, &options).unwrap();
    assert_eq!(text(&learned.first[0], "price"), Some("3"));
    assert_eq!(text(&learned.wrapper.run(page(), &options).unwrap().records()[1], "fruit"), Some("Plum"));
    let mut ranking = similar::Search::new("tr[td]", &options).unwrap().run(page()).unwrap();
    assert_eq!(text(&ranking.regions.remove(0).into(), "file"), Some("a.html"));
}

#[test]
fn an_accessor_gives_only_what_it_can_hold() {
    let answer = run("(7.0, 7e0, 7.5, 7.5e0, 9223372036854775808, 1e300, xs:double('NaN'), '7', true())");
    let whole: Vec<_> = answer.values().iter().map(Value::as_i64).collect();
    assert_eq!(whole, [Some(7), Some(7), None, None, None, None, None, None, None]);
    let [_, _, exact, double, .., text, truth] = answer.values() else { panic!("{answer:?}") };
    assert_eq!((exact.as_decimal().map(ToString::to_string), double.as_decimal()), (Some("7.5".to_owned()), None));
    assert_eq!((text.as_f64(), text.as_bool(), truth.as_bool(), truth.as_str()), (None, None, Some(true), None));
    let answer = run("rows /a return (list(r/n), absent)");
    let [list, null] = answer.records()[0].values() else { panic!("{answer:?}") };
    assert_eq!((list.as_list().map(<[_]>::len), null.as_list()), (Some(2), None));
    assert!(null.is_null() && !list.is_null());
}
