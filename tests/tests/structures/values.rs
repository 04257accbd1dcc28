//! The value index against filtering every node.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::{Bound, RangeBounds};

use proptest::prelude::*;
use twigdex_labeling::{Axis, NodeKind, NodeList, Tag};
use twigdex_value::{RoaringBitmap, ValueIndex, Values};

use crate::laws::damage;
use crate::model::{Model, check, picks, trees};

/// Texts, and the number that each is.
const TEXTS: [(&str, Option<f64>); 14] = [
    ("1", Some(1.0)),
    (" 1.0\n", Some(1.0)),
    ("-0", Some(0.0)),
    ("0", Some(0.0)),
    ("-2.5", Some(-2.5)),
    ("-10", Some(-10.0)),
    ("1e1", Some(10.0)),
    ("INF", Some(f64::INFINITY)),
    ("inf", None),
    ("NaN", None),
    ("", None),
    ("a", None),
    (" a", None),
    ("é", None),
];

struct Source {
    /// For each node, an index into `TEXTS`; past its end the node has no value.
    rolls: Vec<usize>,
    ids: Vec<u32>,
    members: Vec<u32>,
}

impl Source {
    fn value(&self, node: u32) -> Option<(&'static str, Option<f64>)> {
        TEXTS.get(self.rolls[node as usize]).copied()
    }
}

impl Values for Source {
    fn text(&self, node: u32) -> Option<Cow<'_, str>> {
        self.value(node).map(|(text, _)| text.into())
    }

    fn is_id(&self, node: u32) -> bool {
        self.ids.contains(&node)
    }

    fn is_member(&self, node: u32) -> bool {
        self.members.contains(&node)
    }
}

fn for_each_index(test: impl Fn(&Model, &Source, &ValueIndex)) {
    let rolls = prop::collection::vec(0..TEXTS.len() + 2, 49);
    check(128, (trees(), rolls, picks(), picks()), |(model, rolls, ids, members)| {
        let source = Source { rolls, ids: ids.of(&model), members: members.of(&model) };
        let shifted = [&[0], &ValueIndex::build(&model, &source).unwrap().to_bytes()[..]].concat();
        test(&model, &source, &ValueIndex::from_bytes(&shifted[1..]).unwrap());
    });
}

const NAMES: [(NodeKind, Tag); 3] =
    [(NodeKind::Element, Tag(0)), (NodeKind::Attribute, Tag(0)), (NodeKind::Text, Tag(9))];

#[test]
fn texts_give_their_nodes_and_members() {
    for_each_index(|model, source, index| {
        for (kind, tag) in NAMES {
            let (column, nodes) = (index.column(kind, tag), model.named(kind, tag));
            let with = |text| nodes.iter().copied().filter(move |&node| source.value(node).map(|v| v.0) == text);
            let member = |node| model.walk(node, Axis::Ancestor).into_iter().rfind(|&up| source.is_member(up));
            assert_eq!(column.missing() as usize, with(None).count());
            for (text, _) in TEXTS {
                assert!(column.equal(text).unwrap().iter().eq(with(Some(text))), "{text:?}");
            }
            let texts: BTreeSet<&str> = nodes.iter().filter_map(|&node| Some(source.value(node)?.0)).collect();
            assert_eq!(column.values().len(), texts.len());
            let (some, mut groups): (RoaringBitmap, _) = ((0..model.count()).step_by(2).collect(), Vec::new());
            for (value, text) in column.values().zip(texts) {
                let members: RoaringBitmap = with(Some(text)).filter_map(member).collect();
                assert_eq!((value.text(), value.members()), (Ok(text), Ok(members.clone())));
                let enclosing = value.enclosing(model, NodeList::new(&source.ids).unwrap()).unwrap().nodes;
                assert_eq!(enclosing, model.step(&Vec::from_iter(with(Some(text))), Axis::AncestorOrSelf, &source.ids));
                groups.extend(Some((text, members & &some)).filter(|group| !group.1.is_empty()));
            }
            let split = column.split(&some).map(Result::unwrap).map(|(value, group)| (value.text().unwrap(), group));
            assert_eq!(split.collect::<Vec<_>>(), groups);
        }
    });
}

#[test]
fn ranges_compare_as_doubles_do() {
    let numbers = [-2.5, -0.0, 1.0, 3.0, f64::INFINITY, f64::NAN];
    let bounds = numbers.into_iter().flat_map(|n| [Bound::Included(n), Bound::Excluded(n)]).chain([Bound::Unbounded]);
    for_each_index(|model, source, index| {
        let (column, nodes) = (index.column(NodeKind::Element, Tag(0)), model.named(NodeKind::Element, Tag(0)));
        for range in bounds.clone().flat_map(|low| bounds.clone().map(move |high| (low, high))) {
            let is_in = |node: &u32| source.value(*node).and_then(|value| value.1).is_some_and(|n| range.contains(&n));
            assert!(column.range(range).unwrap().iter().eq(nodes.iter().copied().filter(is_in)), "{range:?}");
        }
    });
}

#[test]
fn an_identifier_gives_its_first_owner() {
    for_each_index(|model, source, index| {
        let owner =
            |&node: &u32| if model.node(node).kind.is_attached() { model.node(node).parent } else { Some(node) };
        for (text, _) in TEXTS {
            let same = source.ids.iter().filter(|&&node| source.value(node).is_some_and(|v| v.0.trim() == text.trim()));
            assert_eq!(index.id(text), same.filter_map(owner).min(), "{text:?}");
        }
    });
}

#[test]
fn damaged_bytes() {
    let source = Source { rolls: (0..49).map(|node| node % 3).collect(), ids: vec![1, 2], members: vec![0, 1, 4] };
    let (table, all) = (Model::chain(9), (0..49).collect());
    damage(
        |model| ValueIndex::build(model, &source).unwrap().to_bytes(),
        |bytes| {
            let index = ValueIndex::from_bytes(bytes)?;
            let column = index.column(NodeKind::Element, Tag(0));
            let _ = (index.id("1"), column.equal("1"), column.range(..), column.split(&all).count());
            column.values().for_each(|value| _ = (value.text(), value.enclosing(&table, NodeList::all(9))));
            Ok(())
        },
    );
}
