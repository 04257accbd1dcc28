//! Folds recursion, which would otherwise give a path for every way in which elements can nest.
//!
//! An **anchor** is an outermost path with a child whose name occurs again further down. Below an anchor, each name
//! that recurs has one **home**, its shallowest place, where the children of all its elements are gathered.

use std::collections::{HashMap, HashSet};

use twigdex_base::Result;

use super::shelf::Shelf;
use super::tree::{Fold, PathTree};
use super::values::Values;

pub(super) struct Folded {
    pub(super) tree: PathTree,
    /// Each of its paths with each path that it gathers, in order.
    sources: Vec<(u32, u32)>,
}

impl Folded {
    pub(super) fn of(tree: &PathTree) -> Folded {
        let (recurs, count) = (recurring(tree), tree.len() as usize);
        let mut anchors: Vec<Option<u32>> = vec![None; count];
        let is_anchor =
            Vec::from_iter((0..tree.len()).map(|path| tree.children(path).any(|child| recurs[child as usize])));
        for number in 1..tree.len() {
            let parent = tree[number].parent;
            anchors[number as usize] = anchors[parent as usize].or(is_anchor[parent as usize].then_some(parent));
        }
        let anchored_name = |number: u32| Some((anchors[number as usize]?, tree.name(number)));
        let recursive: HashSet<_> =
            (0..tree.len()).filter(|&number| recurs[number as usize]).filter_map(anchored_name).collect();

        let mut sources = Vec::with_capacity(count);
        sources.extend(tree.preorder().map(|number| (0, number)));
        sources.sort_by_key(|&(_, number)| tree[number].depth);
        let (mut folded, mut homes) = (PathTree::with_capacity(count), HashMap::new());
        folded[0].count = tree[0].count;
        // For each path, the folded path that takes its children.
        let mut inside = vec![0; count];
        for &mut (ref mut own, number) in &mut sources {
            let path = &tree[number];
            *own = folded.child(inside[path.parent as usize], tree.name(number));
            let merged = &mut folded[*own];
            merged.count += path.count;
            merged.holders += path.holders;
            merged.leaves += path.leaves;
            merged.has_text |= path.has_text;
            merged.has_namespace |= path.has_namespace;
            inside[number as usize] = *own;
            let Some(key @ (anchor, _)) = anchored_name(number).filter(|key| recursive.contains(key)) else { continue };
            let (home, others) = homes.entry(key).or_insert((*own, 0));
            if home != own {
                merged.fold = Fold::Away;
                *others += path.count;
            }
            folded[*home].fold = Fold::Home { anchor: inside[anchor as usize], others: *others };
            folded[*home].has_namespace |= path.has_namespace;
            inside[number as usize] = *home;
        }
        folded.put_attributes_first();
        sources.sort_by_key(|&(own, _)| own);
        Folded { tree: folded, sources }
    }

    /// The values of all that a path gathers.
    pub(super) fn values(&self, number: u32, shelf: &Shelf) -> Result<Values> {
        let (mut all, first) = (Values::default(), self.sources.partition_point(|&(own, _)| own < number));
        for &(_, source) in self.sources[first..].iter().take_while(|(own, _)| *own == number) {
            all.merge(&*shelf.get(source)?);
        }
        Ok(all)
    }
}

/// For each path, whether its name occurs again below it, on more than a leaf.
fn recurring(tree: &PathTree) -> Vec<bool> {
    let mut recurs = vec![false; tree.len() as usize];
    // The names of the paths above, each with the path that had the name before it.
    let (mut above, mut nearest) = (Vec::<(&str, Option<u32>)>::new(), HashMap::<&str, u32>::new());
    for number in tree.preorder().filter(|&number| tree.children(number).next().is_some()) {
        for (name, outer) in above.drain(tree[number].depth as usize - 1..).rev() {
            match outer {
                Some(outer) => nearest.insert(name, outer),
                None => nearest.remove(name),
            };
        }
        let outer = nearest.insert(tree.name(number), number);
        outer.inspect(|&outer| recurs[outer as usize] = true);
        above.push((tree.name(number), outer));
    }
    recurs
}
