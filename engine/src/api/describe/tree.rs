//! A tree of paths with their counts. There can be millions, so each is small and owns no allocation.

use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Path 0 stands for the documents. A path comes after its parent.
pub(super) struct PathTree {
    paths: Vec<Path>,
    /// The last step of each path, end to end.
    names: String,
    /// Each path, by its parent and its name.
    numbers: HashTable<u32>,
    hasher: RandomState,
}

#[derive(Default)]
pub(super) struct Path {
    name_end: usize,
    pub(super) depth: u32,
    pub(super) parent: u32,
    /// These three are 0 where there is none.
    first_child: u32,
    last_child: u32,
    next_sibling: u32,
    pub(super) count: u64,
    pub(super) holders: u64,
    pub(super) leaves: u64,
    /// Whether any leaf is more than white space.
    pub(super) has_text: bool,
    pub(super) has_namespace: bool,
    pub(super) fold: Fold,
}

/// A path's part in the folding of recursion.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Fold {
    #[default]
    None,
    /// Its children are those of every element of its name below the path `anchor`, of which `others` stand elsewhere.
    Home { anchor: u32, others: u64 },
    /// Its children are listed at its home.
    Away,
}

impl Path {
    /// How many nodes its children can stand under.
    pub(super) fn population(&self) -> u64 {
        self.count + if let Fold::Home { others, .. } = self.fold { others } else { 0 }
    }

    pub(super) fn is_last_child(&self) -> bool {
        self.next_sibling == 0
    }
}

impl PathTree {
    pub(super) fn with_capacity(capacity: usize) -> PathTree {
        let mut paths = Vec::with_capacity(capacity);
        paths.push(Path::default());
        PathTree { paths, names: String::new(), numbers: HashTable::new(), hasher: RandomState::default() }
    }

    pub(super) fn len(&self) -> u32 {
        self.paths.len() as u32
    }

    /// A path's last step: `book` or `@id`.
    pub(super) fn name(&self, number: u32) -> &str {
        name_in(&self.paths, &self.names, number)
    }

    pub(super) fn is_element(&self, number: u32) -> bool {
        !self.name(number).starts_with('@')
    }

    /// The number of a path, which is made if it is new.
    pub(super) fn child(&mut self, parent: u32, name: &str) -> u32 {
        let key = |&number: &u32| (self.paths[number as usize].parent, name_in(&self.paths, &self.names, number));
        let hash = self.hasher.hash_one((parent, name));
        if let Some(&known) = self.numbers.find(hash, |number| key(number) == (parent, name)) {
            return known;
        }
        let number = self.paths.len() as u32;
        self.numbers.insert_unique(hash, number, |number| self.hasher.hash_one(key(number)));
        self.names.push_str(name);
        if self.paths.len() == self.paths.capacity() {
            self.paths.reserve_exact(self.paths.len() / 4 + 16);
        }
        self.paths.push(Path { name_end: self.names.len(), depth: self[parent].depth + 1, parent, ..Path::default() });
        self.link(number);
        number
    }

    fn link(&mut self, number: u32) {
        let parent = self[number].parent;
        match std::mem::replace(&mut self[parent].last_child, number) {
            0 => self[parent].first_child = number,
            last => self[last].next_sibling = number,
        }
    }

    /// Moves each path's attributes ahead of its elements.
    pub(super) fn put_attributes_first(&mut self) {
        self.paths.iter_mut().for_each(|path| (path.first_child, path.last_child, path.next_sibling) = (0, 0, 0));
        for is_element in [false, true] {
            for number in 1..self.len() {
                if self.is_element(number) == is_element {
                    self.link(number);
                }
            }
        }
    }

    pub(super) fn children(&self, number: u32) -> impl Iterator<Item = u32> {
        let some = |number| (number != 0).then_some(number);
        std::iter::successors(some(self[number].first_child), move |&child| some(self[child].next_sibling))
    }

    /// The numbers of all paths but the documents', depth first.
    pub(super) fn preorder(&self) -> impl Iterator<Item = u32> {
        let next = |&number: &u32| {
            let mut upward = std::iter::successors(Some(number), |&at| (at != 0).then(|| self[at].parent));
            self.children(number)
                .next()
                .or_else(|| upward.find_map(|at| Some(self[at].next_sibling).filter(|&next| next != 0)))
        };
        std::iter::successors(Some(0), next).skip(1)
    }
}

fn name_in<'a>(paths: &[Path], names: &'a str, number: u32) -> &'a str {
    &names[paths[number.saturating_sub(1) as usize].name_end..paths[number as usize].name_end]
}

impl Index<u32> for PathTree {
    type Output = Path;

    fn index(&self, number: u32) -> &Path {
        &self.paths[number as usize]
    }
}

impl IndexMut<u32> for PathTree {
    fn index_mut(&mut self, number: u32) -> &mut Path {
        &mut self.paths[number as usize]
    }
}
