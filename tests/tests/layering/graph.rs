//! Which files of a crate import which, and the circles among them.
//!
//! A file imports another if it names, by `use` or by a path, an item that the other defines. Re-exports on the way do
//! not count, so a file that defines nothing is in no circle. Calls of methods are not followed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use petgraph::algo::{astar, tarjan_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::modules::{self, Module};

/// For each file and a file that it imports, one of the paths by which it does.
pub struct Imports(BTreeMap<(String, String), String>);

/// What a name stands for, by the number of a module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Module(usize),
    ItemOf(usize),
}

struct Resolver<'a> {
    modules: &'a [Module],
    /// The look-ups under way, since imports may lead back to themselves.
    open: Vec<(usize, &'a str)>,
}

impl<'a> Resolver<'a> {
    /// Nothing, if the path leads out of the crate or names a local. A function and a module may share a name.
    fn resolve(&mut self, from: usize, path: &'a [String]) -> BTreeSet<Meaning> {
        let mut meanings = BTreeSet::from([Meaning::Module(from)]);
        for (place, name) in path.iter().enumerate() {
            // The rest of a path names a variant or a method of its item.
            let Some(&Meaning::Module(at)) = meanings.first() else { break };
            meanings = match name.as_str() {
                "crate" => [Meaning::Module(0)].into(),
                "self" => [Meaning::Module(at)].into(),
                "super" => [Meaning::Module(self.modules[at].parent)].into(),
                _ => {
                    // A name that a module must have, and does not show, comes from a macro in it.
                    let from_macro = (place > 0 && !self.open.contains(&(at, name))).then_some(Meaning::ItemOf(at));
                    self.look_up(at, name).unwrap_or(from_macro.into_iter().collect())
                }
            };
        }
        meanings
    }

    /// `None` if the module shows no such name.
    fn look_up(&mut self, at: usize, name: &'a str) -> Option<BTreeSet<Meaning>> {
        let (modules, own) = (self.modules, &self.modules[at]);
        let children = own.children.iter().filter(|(child, _)| child == name).map(|(_, child)| Meaning::Module(*child));
        let mut meanings: BTreeSet<_> =
            children.chain(own.defined.contains(name).then_some(Meaning::ItemOf(at))).collect();
        meanings.extend(
            (0..modules.len()).filter(|&other| at == 0 && modules[other].exported.contains(name)).map(Meaning::ItemOf),
        );
        let mut is_known = !meanings.is_empty();
        if !self.open.contains(&(at, name)) {
            self.open.push((at, name));
            for (_, path) in own.imports.iter().filter(|(imported, _)| imported == name) {
                is_known = true;
                meanings.extend(self.resolve(at, path));
            }
            if !is_known && let Some(found) = own.globs.iter().find_map(|glob| self.through_glob(at, glob, name)) {
                (is_known, meanings) = (true, found);
            }
            self.open.pop();
        }
        is_known.then_some(meanings)
    }

    fn through_glob(&mut self, at: usize, glob: &'a [String], name: &'a str) -> Option<BTreeSet<Meaning>> {
        let Meaning::Module(source) = *self.resolve(at, glob).first()? else { return None };
        self.look_up(source, name)
    }
}

impl Imports {
    /// Files are named from the folder of `root`.
    pub fn of(root: &Path) -> Imports {
        let (modules, mut imports) = (modules::read(root), BTreeMap::new());
        let name = |module: &Module| {
            module.file.strip_prefix(root.parent().unwrap()).unwrap().to_str().unwrap().replace('\\', "/")
        };
        let mut resolver = Resolver { modules: &modules, open: Vec::new() };
        for (at, own) in modules.iter().enumerate() {
            for path in own.imports.iter().map(|(_, path)| path).chain(&own.globs).chain(&own.named) {
                // A glob opens a module, and not the function of the same name.
                let most = if own.globs.iter().any(|glob| std::ptr::eq(glob, path)) { 1 } else { usize::MAX };
                for meaning in resolver.resolve(at, path).into_iter().take(most) {
                    if let Meaning::ItemOf(other) = meaning
                        && modules[other].file != own.file
                    {
                        imports.entry((name(own), name(&modules[other]))).or_insert_with(|| path.join("::"));
                    }
                }
            }
        }
        Imports(imports)
    }

    /// Each file, with a file that it imports.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.keys().map(|(from, to)| (from.as_str(), to.as_str()))
    }

    /// For each set of files that all reach one another, their names, and then the imports of a shortest circle.
    pub fn circles(&self) -> Vec<String> {
        let files = Vec::from_iter(BTreeSet::from_iter(self.pairs().flat_map(|(from, to)| [from, to])));
        let node = |file| NodeIndex::new(files.partition_point(|other| *other < file));
        let edges: Vec<(NodeIndex, NodeIndex)> = self.pairs().map(|(from, to)| (node(from), node(to))).collect();
        let graph = DiGraph::<(), ()>::from_edges(&edges);
        let describe = |mut nodes: Vec<NodeIndex>| {
            nodes.sort_unstable();
            let inner = edges.iter().filter(|(from, to)| nodes.contains(from) && nodes.contains(to));
            let ways_back = inner.filter_map(|&(from, to)| astar(&graph, to, |node| node == from, |_| 1, |_| 0));
            let (_, shortest) = ways_back.min().unwrap();
            let step = |(from, to): (&NodeIndex, &NodeIndex)| {
                let (from, to) = (files[from.index()], files[to.index()]);
                format!("\n  {from} imports {} from {to}", self.0[&(from.to_owned(), to.to_owned())])
            };
            let names: Vec<_> = nodes.iter().map(|node| files[node.index()]).collect();
            names.join(", ") + &shortest.iter().zip(shortest.iter().cycle().skip(1)).map(step).collect::<String>()
        };
        tarjan_scc(&graph).into_iter().filter(|nodes| nodes.len() > 1).map(describe).collect()
    }
}
