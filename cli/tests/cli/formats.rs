//! Each output format, byte for byte.

use super::*;

const NESTED: &str = "group //book[by] by by return (count() then by year return (count()) then by @id as id limit 1)";

#[test]
fn csv_flattens_levels_that_stand_side_by_side() {
    let expected = "by,count,year,by_year.count,id\nAnn,2,999,1,\nAnn,2,2005,1,\nAnn,2,,,a\nBo,2,2005,2,\nBo,2,,,a\n";
    assert_eq!(Place::new().run(&["query", NESTED, "shop.xml"]).answer(), expected);
    assert_eq!(Place::new().ask("tsv", NESTED), expected.replace(',', "\t"));
}

#[test]
fn csv_loses_no_row() {
    let place = Place::new();
    assert_eq!(place.ask("csv", "group //book return (count() then by year having count() > 9)"), "count,year\n4,\n");
    assert_eq!(place.ask("csv", "rows //book[4] return (by)"), "by\n\"\"\n");
    assert_eq!(place.ask("csv", "rows //book[5] return (by, year)"), "by,year\n");
}

#[test]
fn csv_quotes_and_keeps_text_from_running() {
    let (place, query) = (Place::new(), "rows //book return (title, list(by) as by, -price as less)");
    let ran = place.run(&["query", query, "shop.xml"]);
    assert_eq!(ran.err.matches("--raw-cells").count(), 1);
    let expected = r#"title,by,less
Trees,"[""Ann"",""Bo""]",-10.1
'=1+1,"[""Bo""]",-20.2
"Say ""hi"", <XML>","[""Ann"",""Ann""]",
"",[],-5
"#;
    assert_eq!(ran.answer(), expected);
    assert_eq!(place.run(&["query", "--raw-cells", query, "shop.xml"]).answer(), expected.replace('\'', ""));
    assert_eq!(place.ask("csv", "'-5', '-x', '@a', '+1e3'"), "value\n-5\n'-x\n'@a\n+1e3\n");
}

#[test]
fn json_keeps_every_digit() {
    let place = Place::new();
    let query = "group //book return (sum(price) + 12345678901234567890 as n then by year limit 1)";
    let record = r#"{"n":12345678901234567925.3,"by_year":[{"year":"999"}]}"#;
    assert_eq!(place.ask("json", query), format!("[{record}]\n"));
    assert_eq!(place.ask("jsonl", query), format!("{record}\n"));
    assert_eq!(place.ask("json", "rows //book[5]"), "[]\n");
    assert_eq!(place.ask("jsonl", "//book[2]/by, 1.5, true(), 1e0 div 0"), "\" Bo \"\n1.5\ntrue\n\"INF\"\n");
}

#[test]
fn xml_holds_any_column_name() {
    let query = "group //book[3] by none return (title as '1 \"st\"' then by year)";
    let expected = "<result><group><column name=\"1 &quot;st&quot;\"><value>Say \"hi\", &lt;XML&gt;</value></column>\
                    <by_year><group><year>999</year></group></by_year></group></result>\n";
    assert_eq!(Place::new().ask("xml", query), expected);
}

#[test]
fn items_are_xml_unless_text_is_asked_for() {
    let (place, query) = (Place::new(), "//book[1]/(@id, year), 'a<b'");
    assert_eq!(place.run(&["query", query, "shop.xml"]).answer(), "id=\"a\"\n<year>2005</year>\na<b\n");
    assert_eq!(place.run(&["query", "--format=text", "-0", query, "shop.xml"]).answer(), "a\x002005\0a<b\0");
    assert_eq!(place.ask("text", "rows //book[1] return (@id, year)"), "a\t2005\n");
}

#[test]
fn a_table_nests_and_lines_up_numbers() {
    let expected = "\
by      year  sum_price
──────  ────  ─────────
Ann      999        0
        2005       10.1
Bo      2005       30.3
(null)  2011        5
";
    assert_eq!(Place::new().ask("table", "group //book by by return (then by year return (sum(price)))"), expected);
}

#[test]
fn a_table_fits_the_width_and_runs_no_escapes() {
    let place = Place::new().with("t.xml", "<t><r a='日本語の本と雑誌' n='12345678'/><r a='x&#10;&#x9b;' n='1'/></t>");
    let table =
        |columns| Ran::of(place.command(&["query", "--format=table", "rows //r", "t.xml"]).env("COLUMNS", columns), "");
    let narrow = table("21");
    assert!(narrow.err.contains("cut"));
    assert_eq!(
        narrow.answer(),
        "a                   n\n───────────  ────────\n日本語の本…  12345678\nx\\n\\u{9b}           1\n"
    );
    assert!(table("12").answer().starts_with("a  日本語の本と雑誌\nn  12345678\n\n"));
}

#[test]
fn a_chart_draws_the_numbers_that_are_no_key() {
    let (place, query) = (Place::new(), "group //book by year return (count(), sum(price) as total)");
    let chart = |option| Ran::of(place.command(&["query", option, query, "shop.xml"]).env("COLUMNS", "32"), "");
    let expected = "\
year  count  total  count
────  ─────  ─────  ────────────
 999      1    0    ██████
2005      2   30.3  ████████████
2011      1    5    ██████
";
    assert_eq!(chart("--chart").answer(), expected);
    assert!(chart("--chart=total").answer().ends_with("0\n2005      2   30.3  ████████████\n2011      1    5    ██\n"));
    chart("--chart=sum").fails(2, &["`sum`", "year, count, total"]);
    place.run(&["query", "--chart", "--format=csv", query, "shop.xml"]).fails(2, &["table or html"]);
    place.run(&["query", "--chart", "//book", "shop.xml"]).fails(2, &["`group`"]);
    assert!(place.run(&["query", "--chart", "rows //book return (title)", "shop.xml"]).err.contains("no chart"));
}

#[test]
fn xml_is_well_formed_or_refused() {
    let place = Place::new();
    let run =
        |query, text: &str| place.run(&["query", "--format=xml", "--var", &format!("v={text}"), query, "shop.xml"]);
    let (records, nested) = ("rows //book[1] return ($v as v)", "group //book return (then by year return (list($v)))");
    for query in [records, nested, "<a>{$v}</a>", "<a b='{$v}'/>"] {
        run(query, "a\u{1}").fails(1, &["U+0001", "SERE0006", "--format json"]);
        run(query, "a\u{FFFF}").fails(1, &["U+FFFF", "SERE0006"]);
    }
    let expected = "<result><group><v>a&#133;&#8232;&#13;é</v></group></result>\n";
    assert_eq!(run(records, "a\u{85}\u{2028}\ré").answer(), expected);
}

#[test]
fn a_piped_query_may_have_a_clause_on_each_line() {
    let script =
        "group //book\r\nby year\r\nlimit 1\r\nreturn (count())\r\ncount(//book)\nrows //book[1]\nreturn (@id)";
    let ran = Ran::of(&mut Place::new().command(&["shell", "shop.xml"]), script);
    assert_eq!(ran.answer(), "year,count\n999,1\n4\nid\na\n");
}

/// Without a limit, workers encode column batches. With one, the writer gets each record.
#[test]
fn rows_are_written_alike_from_batches_and_from_records() {
    let member = |n: usize| {
        let name = ["r", "s"][n % 2];
        format!("<{name}><n>{n}</n><t> {} </t><l>a</l><l>{n}</l></{name}>", ["=1+1", "a,\"b\"", ""][n % 3])
    };
    let place = Place::new().with("many.xml", format!("<t>{}</t>", (0..70_000).map(member).collect::<String>()));
    let cells = "(n, t, absent, list(l) as l, n * 0.5 as half, n > 5 as late)";
    for name in ["a.csv", "a.json", "a.parquet"] {
        let [batched, single] = ["", " limit 70000"].map(|limit| {
            let run = place.run(&["query", &format!("rows /t/*{limit} return {cells}"), "many.xml", "-o", name]);
            assert_eq!(run.err.contains("before 23334 cells"), name == "a.csv", "{}", run.err);
            fs::read(place.0.path().join(name)).unwrap()
        });
        assert!(batched == single && batched.len() > 70_000, "{name}");
    }
}
