//! Every answer from a view is the plain evaluator's, and a view is taken where it pays.

use std::cell::Cell;

use proptest::prop_assert_eq;
use twigdex::{Input, Options, Thresholds, view};

use crate::documents::{self, NAMES};
use crate::harness::{Data, Dice, for_seeds, forcing, operators, work_of};

/// A step of a path: what leads to it, its test, and its predicates.
type Step = (&'static str, &'static str, Vec<String>);

fn name(dice: &mut Dice) -> &'static str {
    if dice.one_in(2) { "*" } else { dice.pick(NAMES) }
}

fn comparison(dice: &mut Dice) -> String {
    let op = dice.pick(&["=", "!=", "<", "<=", ">", ">="]);
    format!("{op} {}", dice.pick(&["1", "2", "2", "2.0", "3", "7", "-1", "'2'", "'3'"]))
}

fn predicate(dice: &mut Dice) -> String {
    match dice.below(8) {
        0 => format!("{} {}", dice.pick(&[".", "*", "a", ".//@v"]), comparison(dice)),
        1 | 2 => format!("@v {}", comparison(dice)),
        3 => format!("{}{}{}", name(dice), dice.pick(&["/", "//"]), name(dice)),
        4 => format!("{}[{}]", name(dice), predicate(dice)),
        5 => format!(".//{}", name(dice)),
        6 => dice.pick(&["@v", "@n", "@*"]).to_owned(),
        _ => name(dice).to_owned(),
    }
}

fn path(dice: &mut Dice) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for place in 0..dice.pick(&[1, 2, 2, 3]) {
        let edge = dice.pick(&["/", "//"]);
        let test = if place == 0 && edge == "/" { dice.pick(&["r", "*"]) } else { name(dice) };
        steps.push((edge, test, (0..dice.pick(&[0, 0, 1, 1, 2])).map(|_| predicate(dice)).collect()));
    }
    if dice.one_in(8) {
        steps.push((dice.pick(&["/", "//"]), dice.pick(&["@v", "@*"]), Vec::new()));
    }
    steps
}

/// Changes a path a little. Most changes narrow it, and the others must not be taken for that.
fn vary(dice: &mut Dice, steps: &mut Vec<Step>) {
    let at = dice.below(steps.len());
    let (edge, test, predicates) = &mut steps[at];
    match dice.below(11) {
        0 => *edge = dice.pick(&["/", "//"]),
        1 | 2 if *test == "*" => *test = dice.pick(NAMES),
        1 => *test = "*",
        3 => drop(predicates.pop()),
        4 => {
            for own in predicates.iter_mut().filter(|own| own.starts_with("@v")) {
                *own = format!("@v {}", comparison(dice));
            }
        }
        5 => {
            let other = dice.pick(&["1", "last()", "not(a)", "a or @v", "..[b]", "contains(., '2')", "text()"]);
            predicates.insert(dice.below(predicates.len() + 1), other.to_owned());
        }
        6 => steps.insert(at, (dice.pick(&["/", "//"]), "*", Vec::new())),
        7 => steps.push(("/", dice.pick(&["*", "a", "..", "following-sibling::*", "text()", "*[1]"]), Vec::new())),
        // A branch becomes the way on.
        8 if predicates.last().is_some_and(|own| own.len() == 1) => {
            let own = predicates.pop().unwrap();
            steps.truncate(at + 1);
            steps.push(("/", NAMES.iter().find(|name| **name == own).unwrap_or(&"*"), Vec::new()));
        }
        _ => predicates.push(predicate(dice)),
    }
}

fn written(steps: &[Step]) -> String {
    let step = |(edge, test, predicates): &Step| {
        predicates.iter().fold(format!("{edge}{test}"), |step, predicate| format!("{step}[{predicate}]"))
    };
    steps.iter().map(step).collect()
}

fn query(dice: &mut Dice, mut steps: Vec<Step>, has_records: bool) -> String {
    (0..dice.below(4)).for_each(|_| vary(dice, &mut steps));
    let path = written(&steps);
    match dice.below(if has_records { 7 } else { 4 }) {
        0 => format!("count({path})"),
        1 => format!("count({path}/@n | {path}/..)"),
        4 => format!("group {path} by name() return (count(), list(@n))"),
        5 => format!("rows {path} return (name(), @n)"),
        6 => {
            let condition =
                steps.last_mut().unwrap().2.pop().filter(|own| own.contains('@')).unwrap_or("@v".to_owned());
            format!("rows {} where {condition} return (name(), @n)", written(&steps))
        }
        _ => path,
    }
}

#[test]
fn every_answer_from_a_view_is_the_plain_evaluators() {
    let [tried, served, filled] = [(); 3].map(|()| Cell::new(0));
    for_seeds(30, |dice| {
        let (words, is_old) = (dice.one_in(2), dice.one_in(6));
        let dialect = |options: Options| if is_old { options.xpath1() } else { options };
        let pieces = Options::new()
            .piece_sizes(dice.pick(&[1, 60]), dice.pick(&[1, 80, 400, 100_000]))
            .thresholds(Thresholds::LOW);
        let mut documents = documents::collection(dice, words);
        let (indexed, paths) = (Data::Raw(documents.clone()).indexed(&pieces), [path(dice), path(dice)]);
        let Data::Indexed(file, _) = &indexed else { unreachable!() };
        for (name, path) in ["one", "two"].iter().zip(&paths) {
            view::add(file, name, &written(path), &dialect(pieces.clone())).unwrap();
        }
        if dice.one_in(2) {
            documents.push(documents::collection(dice, words).remove(0));
            twigdex::append([Input::bytes("more", documents.last().unwrap().as_str())], file, &pieces).unwrap();
        }
        for round in 0..10 {
            let query = query(dice, paths[round % 2].clone(), !is_old);
            let Ok(expected) = indexed.answer(&query, &dialect(forcing(&["plain"]))) else { continue };
            let other = dice.pick(&["summary", "navigate", "staircase", "twigstack"]);
            for forced in [&["view"][..], &["view", other], &[]] {
                let found = indexed.answer(&query, &dialect(forcing(forced))).map_err(|error| error.to_string());
                let views = paths.each_ref().map(|path| written(path));
                prop_assert_eq!(
                    found.as_ref(),
                    Ok(&expected),
                    "\n{}\n{:?} {:?}\n{:?}",
                    query,
                    views,
                    forced,
                    documents
                );
            }
            let analysis = indexed.analyze(&query, &dialect(forcing(&["view"])));
            tried.set(tried.get() + 1);
            served.set(served.get() + u32::from(operators(&analysis.plan).iter().any(|own| own.operator == "view")));
            filled.set(filled.get() + u32::from(work_of(&analysis, "view") > 0));
        }
        Ok(())
    });
    let [tried, served, filled] = [tried, served, filled].map(Cell::into_inner);
    println!("of {tried} queries {served} read a view, and {filled} found nodes there");
    assert!(tried > 250 && served * 2 > tried && filled * 3 > tried, "{tried} {served} {filled}");
}

#[test]
fn in_xpath1_a_view_orders_by_the_number_that_its_text_spells() {
    let data = Data::raw("<r><a v='2'/><a v='9'/><a v='10'/><a v='x'/></r>").indexed(&Options::new());
    let Data::Indexed(file, _) = &data else { unreachable!() };
    view::add(file, "small", "//a[@v < ' 10 ']", &Options::new().xpath1()).unwrap();
    view::add(file, "empty", "//a[@v < '1e3']", &Options::new().xpath1()).unwrap();
    let forced = forcing(&["view"]).xpath1();
    for (test, count, read) in
        [("< ' 10 '", 2, 2), ("< '9'", 1, 2), ("<= 9", 2, 2), ("<= '10'", 3, 0), ("< 1000", 3, 0)]
    {
        let query = format!("count(//a[@v {test}])");
        assert_eq!(data.answer(&query, &forced).unwrap(), data.answer(&count.to_string(), &forced).unwrap(), "{query}");
        assert_eq!(work_of(&data.analyze(&query, &forced), "view"), read, "{query}");
    }
}

fn shop() -> Data {
    let book =
        |n: usize| format!("<book><year>{}</year><price>{}</price><tag>t{}</tag></book>", 2000 + n % 9, n % 100, n % 7);
    let data = Data::raw(format!("<shop>{}</shop>", (0..1000).map(book).collect::<String>())).indexed(&Options::new());
    let Data::Indexed(file, _) = &data else { unreachable!() };
    for (name, path) in [("all", "//book"), ("dear", "//book[price > 89]"), ("tags", "//shelf//tag")] {
        view::add(file, name, path, &Options::new()).unwrap();
    }
    data
}

#[test]
fn the_cheapest_view_serves_paths_members_and_aggregates_unasked() {
    let shop = shop();
    for query in [
        "//book[price > 89]",
        "sum(/shop/book[price >= 95]/year)",
        "for $b in //book[price > 89] order by $b/year return $b/tag",
        "group //book[price > 89][tag = 't1'] by year return (count())",
        "rows //book where price > 95 return (year)",
    ] {
        let analysis = shop.analyze(query, &Options::new());
        let read = operators(&analysis.plan).into_iter().find(|own| own.operator == "view").expect(query);
        assert_eq!((read.detail.as_str(), work_of(&analysis, "view")), ("dear", 100), "{query}");
        assert_eq!(shop.answer(query, &Options::new()).unwrap(), shop.answer(query, &forcing(&["plain"])).unwrap());
        assert_eq!(work_of(&shop.analyze(query, &Options::new().disable("view").unwrap()), "view"), 0);
    }
}

#[test]
fn explain_says_of_each_view_why_it_is_not_used() {
    let shop = shop();
    let reasons = |query: &str| {
        let analysis = shop.analyze(query, &Options::new());
        assert_eq!(work_of(&analysis, "view"), 0);
        let all = operators(&analysis.plan).into_iter().flat_map(|own| &own.alternatives);
        all.filter(|other| other.strategy == "view").map(|other| other.cost.clone().unwrap_err()).collect::<Vec<_>>()
    };
    let found = reasons("//book/tag");
    assert!(found[0].starts_with("all applies, at "), "{found:?}");
    assert!(found[1..].iter().all(|reason| reason.contains("asks for an ancestor or a branch")) && found.len() == 3);
    let found = reasons("//book[price > 80]");
    assert!(
        found[1].starts_with("dear has a comparison") && found[2].starts_with("tags holds other nodes"),
        "{found:?}"
    );
}
