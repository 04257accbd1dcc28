//! Compares descriptions with what is known of generated documents.

use std::collections::HashMap;

use twigdex::{Description, Input, Options, Query, describe};

fn described(xml: &str, piece_bytes: usize) -> Description {
    describe([Input::bytes("t.xml", xml)], &Options::new().piece_sizes(piece_bytes, piece_bytes)).unwrap()
}

#[test]
fn frequent_values_are_found_among_many_rare_ones() {
    // The frequent ones start only once there is no room left.
    let value = |n: u64| if n > 3000 && n.is_multiple_of(10) { format!("-{}.5", n % 20) } else { n.to_string() };
    let xml = format!("<t>{}</t>", (1..=9000).map(|n| format!("<v>{}</v>", value(n))).collect::<String>());
    for piece_bytes in [300, 30_000, 1 << 20] {
        let path = &described(&xml, piece_bytes).paths[1];
        let (least, greatest) = path.range.as_ref().unwrap();
        assert_eq!((format!("{least} {greatest}"), path.distinct), ("-10.5 8999".to_owned(), None));
        let mut found: Vec<_> = path.commonest.iter().map(|(text, _)| text.as_str()).collect();
        found.sort_unstable();
        assert_eq!(found, ["-0.5", "-10.5"]);
        assert!(path.commonest.iter().all(|(_, count)| (291..=300).contains(count)), "{path:?}");
    }
}

#[test]
fn long_values_that_start_alike_are_told_apart() {
    let long = "é".repeat(300);
    let path = &described(&format!("<t><v>{long}a</v><v>{long}b</v><v> {long}a</v></t>"), 100).paths[1];
    assert_eq!((path.distinct, &path.commonest[0]), (Some(2), &("é".repeat(200), 2)));
}

fn random_tree(state: &mut u64, depth: usize, out: &mut String) {
    *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    let (name, children) = (["a", "b", "c", "d", "e"][(*state >> 33) as usize % 5], (*state >> 50) % 4);
    *out += &format!("<{name} n='{}'>", *state >> 58);
    (0..if depth == 0 { 0 } else { children }).for_each(|_| random_tree(state, depth - 1, out));
    *out += &format!("</{name}>");
}

#[test]
fn folding_counts_every_node_once_and_its_queries_find_what_it_counts() {
    for mut seed in 0..40 {
        let (mut xml, is_one_fold) = ("<t>".to_owned(), seed % 2 == 0);
        (0..3).for_each(|_| random_tree(&mut seed, 6, &mut xml));
        // A root that recurs puts the whole document in one fold.
        xml += if is_one_fold { "<t><z/></t></t>" } else { "</t>" };
        let Description { paths, outline, queries, .. } = described(&xml, 500);
        let [whole, folded] = [&paths, &outline].map(|paths| {
            let mut totals = HashMap::<&str, [u64; 3]>::new();
            for path in paths {
                let [count, holders, numbers] = totals.entry(&path.name).or_default();
                (*count, *holders, *numbers) = (*count + path.count, *holders + path.holders, *numbers + path.numbers);
            }
            totals
        });
        assert_eq!(whole, folded, "{xml}");
        // Every element has the attribute, so it shows whether the parents are counted rightly.
        let attributes: Vec<_> = outline.iter().filter(|path| path.name == "@n").collect();
        assert!(attributes.iter().all(|path| path.count == path.parents), "{xml}");
        if is_one_fold {
            let mut above = Vec::new();
            for path in &paths {
                above.truncate(path.depth - 1);
                let places = outline.iter().filter(|place| place.name == path.name && !place.is_folded);
                assert!(!above.contains(&&path.name) || places.count() == 1, "{} in {xml}", path.name);
                above.push(&path.name);
            }
        }
        let members =
            Query::new(&format!("count({})", queries[0].split(' ').nth(1).unwrap()), &Options::new()).unwrap();
        let found = members.run([Input::bytes("t.xml", xml.as_str())]).unwrap().values()[0].to_string();
        assert_eq!(found, attributes.iter().map(|path| path.count).max().unwrap().to_string(), "{xml}");
    }
}

#[test]
fn a_leaf_with_the_name_of_an_ancestor_is_no_recursion() {
    let outline = described("<t><r><t>1</t></r><r><t>2</t></r></t>", 100).outline;
    assert!(outline.iter().all(|path| path.holders == path.parents && !path.is_folded), "{outline:?}");
}

#[test]
fn values_that_go_to_disk_are_described_the_same() {
    let record = |n: usize| {
        let (name, day) = (n % 40, 1 + n % 28);
        format!(
            "<e k='{}'><n{name}>{n}.5</n{name}><e><d>2024-02-{day:02}</d><e><t>t{}</t></e></e><t/></e>",
            n % 3,
            n * n % 2999
        )
    };
    let xml = format!("<r>{}</r>", (0..3000).map(record).collect::<String>());
    let [roomy, tight, none] = [1 << 30, 200_000, 1].map(|memory| {
        let options = Options::new().piece_sizes(4000, 4000).memory(memory);
        format!("{:?}", describe([Input::bytes("t.xml", xml.as_str())], &options).unwrap())
    });
    assert!(roomy.contains("distinct: None") && roomy.contains("is_folded: true"));
    assert!(roomy == tight && roomy == none);
}
