//! The path join: matches a twig on classes, bottom-up and then top-down, before any node is read.

use bitvec::prelude::*;
use petgraph::graph::{DiGraph, NodeIndex};
use twigdex_labeling::{Candidates, Result};

use crate::ids::ones;
use crate::{Link, PathIndex, Twig};

/// How many words and pairs of classes one binary join may read for each class that it is given. Past that it keeps the
/// rest, which is always safe, so that irregular data cannot make the join quadratic.
const TRIES_A_CLASS: usize = 32;

/// The candidates that a path join left for each node of a twig. They include every node that is in a match.
#[derive(Clone, Debug)]
pub struct Pruned {
    graph: DiGraph<Vec<u32>, Link>,
    output: NodeIndex,
    work: u64,
}

impl Pruned {
    /// The candidates left for a twig node, ascending; none for a node that is not in the twig.
    pub fn candidates(&self, node: NodeIndex) -> &[u32] {
        self.graph.node_weight(node).map_or(&[], Vec::as_slice)
    }

    /// The twig with these candidates, for [`twig_stack`](crate::twig_stack()).
    ///
    /// # Errors
    /// Only if the index was read from forged bytes.
    pub fn twig(&self) -> Result<Twig<'_>> {
        let lists = self.graph.node_weights().map(|nodes| Candidates::among(nodes)).collect::<Result<Vec<_>>>()?;
        Twig::from_graph(self.graph.map(|node, _| lists[node.index()], |_, &link| link), self.output)
    }

    /// How many entries the path join touched.
    pub fn work(&self) -> u64 {
        self.work
    }
}

/// Which of the two lists a binary join thins out.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Upper,
    Lower,
}

impl PathIndex<'_> {
    /// Drops from each twig node the classes that cannot match, and lists the nodes of the others.
    ///
    /// For each link it sorts the lower classes, and gives up after about 32 reads for each class on either side.
    ///
    /// # Errors
    /// If a listed candidate is not in the tree.
    pub fn path_join(&self, twig: &Twig) -> Result<Pruned> {
        let mut work = 0;
        let classes = twig.graph.node_weights().map(|&candidates| self.classes(candidates, &mut work));
        let mut classes = classes.collect::<Result<Vec<_>>>()?;
        for (parent, link, child) in twig.arcs().rev() {
            let role = |class| self.members.iter(class).next().map(|node| self.nodes.names.role(node));
            classes[child].retain(|&class| role(class) == Some(link.role()));
            classes[parent] = self.join(&classes[parent], link, &classes[child], Side::Upper, &mut work);
        }
        for (parent, link, child) in twig.arcs() {
            classes[child] = self.join(&classes[parent], link, &classes[child], Side::Lower, &mut work);
        }
        let nodes =
            |node: NodeIndex, &candidates: &Candidates| self.expand(&classes[node.index()], candidates, &mut work);
        Ok(Pruned { graph: twig.graph.map(nodes, |_, &link| link), output: twig.output, work })
    }

    /// The classes that hold a candidate.
    fn classes(&self, candidates: Candidates, work: &mut u64) -> Result<Vec<u32>> {
        let classes: Vec<u32> = match candidates {
            Candidates::Any => (0..self.class_count() as u32).collect(),
            Candidates::Named(kind, tag) => {
                self.nodes.names.find(kind, tag).into_iter().flat_map(|name| self.classes_by_name.iter(name)).collect()
            }
            Candidates::Among(_) => {
                let list = self.nodes.names.resolve(&[], candidates)?;
                *work += list.len() as u64;
                let present = bitset(self.class_count(), list.iter().map(|node| self.class_of.at(node) as usize));
                present.iter_ones().map(|class| class as u32).collect()
            }
        };
        *work += classes.len() as u64;
        Ok(classes)
    }

    /// The candidates that are in `classes`, ascending.
    fn expand(&self, classes: &[u32], candidates: Candidates, work: &mut u64) -> Vec<u32> {
        if let Candidates::Among(list) = candidates {
            let live = bitset(self.class_count(), classes.iter().map(|&class| class as usize));
            return list.iter().filter(|&node| has(&live, self.class_of.at(node) as usize)).collect();
        }
        let count = self.class_of.len();
        let mut nodes: Vec<u32> = classes.iter().flat_map(|&class| self.members.iter(class)).take(count).collect();
        *work += nodes.len() as u64;
        nodes.sort();
        nodes
    }

    /// Whether a node of class `lower` can lie under one of class `upper`: the paths must allow it, and the upper path
    /// id must contain the lower.
    fn may_enclose(&self, upper: u32, link: Link, lower: u32, tries: &mut usize) -> bool {
        let (above, below) = (self.class_paths.at(upper), self.class_paths.at(lower));
        let placed = match link.is_direct() {
            true => self.path_parents.parent(below) == Some(above),
            false => above < below && below - above <= self.path_sizes.at(above),
        };
        placed && self.ids.contains(self.class_ids.at(upper), self.class_ids.at(lower), tries)
    }

    /// The classes of one side that have a partner on the other. An id contains another only if it has that one's
    /// first bit, so each upper class tries just the lower ones that are filed under its own bits.
    fn join(&self, uppers: &[u32], link: Link, lowers: &[u32], side: Side, work: &mut u64) -> Vec<u32> {
        let mut filed: Vec<(usize, u32)> =
            lowers.iter().map(|&class| (self.ids.first_bit(self.class_ids.at(class)), class)).collect();
        filed.sort_unstable();
        let first_bits = bitset(self.leaf_paths, filed.iter().map(|entry| entry.0));
        let shared = |(number, bits): (u32, u64)| {
            (number, bits & first_bits.as_raw_slice().get(number as usize).copied().unwrap_or(0))
        };
        let (mut kept, mut matched) = (Vec::new(), bitvec![0; filed.len()]);
        let (mut tries, budget) = (0, TRIES_A_CLASS * (uppers.len() + lowers.len()));
        for (done, &upper) in uppers.iter().enumerate() {
            if tries > budget {
                *work += tries as u64;
                return if side == Side::Upper { [&kept, &uppers[done..]].concat() } else { lowers.to_vec() };
            }
            let words = self.ids.words(self.class_ids.at(upper));
            tries += words.len();
            let bits = words.map(shared).flat_map(ones);
            let under =
                |bit| filed.partition_point(|entry| entry.0 < bit)..filed.partition_point(|entry| entry.0 <= bit);
            for index in bits.flat_map(under) {
                tries += 1;
                if !matched[index] && self.may_enclose(upper, link, filed[index].1, &mut tries) {
                    if side == Side::Upper {
                        kept.push(upper);
                        break;
                    }
                    matched.set(index, true);
                }
            }
        }
        *work += tries as u64;
        kept.extend(matched.iter_ones().map(|index| filed[index].1));
        kept
    }
}

/// A set of numbers below `len`; others are passed over.
fn bitset(len: usize, numbers: impl Iterator<Item = usize>) -> BitVec<u64> {
    let mut set = BitVec::repeat(false, len);
    numbers.filter(|&number| number < len).for_each(|number| set.set(number, true));
    set
}

fn has(set: &BitSlice<u64>, number: usize) -> bool {
    set.get(number).is_some_and(|bit| *bit)
}
