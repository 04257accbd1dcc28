//! The fold operator: XQuery's aggregates, `distinct-values` and `group by`, share by share.
//!
//! It keeps XQuery's meaning, which is not that of `group`: keys are untrimmed, groups come in order of first
//! appearance, and doubles are added from left to right. Its groups stay in memory.

use hashbrown::HashMap;
use twigdex_base::texts::Texts;
use twigdex_base::{Error, Result};
use twigdex_planner::logical::{Fold, FoldAggregate, FoldForm};
use twigdex_xquery::{Accumulator, Atom, Item, Sequence, Tuples};

use super::share::{Addend, Keys, NO_KEY, Share};

/// One aggregate of one group.
enum State {
    Running(Accumulator),
    Collecting(Vec<Item>),
    Failed(Error),
}

impl State {
    fn new(aggregate: &FoldAggregate) -> State {
        if aggregate.function.is_some() {
            State::Running(Accumulator::default())
        } else {
            State::Collecting(Vec::new())
        }
    }

    #[inline]
    fn add(&mut self, aggregate: &FoldAggregate, addend: &Addend) {
        let outcome = match (&mut *self, aggregate.function, addend) {
            (State::Running(own), _, Addend::Count(items)) => return own.add_count(*items),
            (State::Running(own), Some(function), Addend::Double(number)) => own.add_double(function, *number),
            (State::Running(own), Some(function), Addend::Items(items)) => items
                .iter()
                .try_for_each(|item| if let Item::Atom(atom) = item { own.add(function, atom) } else { Ok(()) }),
            (State::Collecting(own), _, Addend::Items(items)) => items.check_size().map(|()| own.extend(items)),
            (State::Running(_) | State::Collecting(_), _, Addend::Failed(error)) => Err(error.duplicate()),
            _ => Ok(()),
        };
        if let Err(error) = outcome {
            *self = State::Failed(error.at(aggregate.value.span));
        }
    }

    fn finish(self, aggregate: &FoldAggregate) -> Result<Sequence> {
        match (self, aggregate.function) {
            (State::Running(own), Some(function)) => own.finish(function),
            (State::Collecting(items), _) => Ok(items.into()),
            (State::Failed(error), _) => Err(error),
            (State::Running(_), None) => unreachable!("only a function has an accumulator"),
        }
    }
}

/// The distinct values of one key, numbered in order of first appearance.
#[derive(Default)]
struct Dictionary {
    bytes: Texts,
    atoms: Vec<Option<Atom>>,
    /// Where there are several keys: the number of each pair of a combination of the keys before it and a value.
    pairs: HashMap<(u32, u32), u32>,
}

impl Dictionary {
    /// The number of each of a share's values.
    fn numbers(&mut self, keys: &Keys) -> Vec<u32> {
        let numbers = self.bytes.numbers((0..keys.bytes.len()).map(|place| keys.bytes.get(place)));
        for (atom, &number) in keys.atoms.iter().zip(&numbers) {
            self.atoms.extend((number as usize == self.atoms.len()).then(|| atom.clone()));
        }
        numbers
    }

    fn atom(&self, number: u32) -> Option<Atom> {
        let untyped = || (self.bytes.get(number) != NO_KEY).then(|| Atom::Untyped(self.bytes.text(number).into()));
        self.atoms.get(number as usize).cloned().unwrap_or_else(untyped)
    }
}

/// A fold of the shares so far.
pub(crate) struct Folder<'a> {
    fold: &'a Fold,
    dictionaries: Vec<Dictionary>,
    groups: usize,
    members: u64,

    /// For each group, the number of each key, where there are several.
    keys: Vec<u32>,
    /// For each group, one for each aggregate.
    states: Vec<State>,
}

/// What a pipeline gives.
pub(crate) enum Outcome {
    Items(Sequence),
    Groups(Tuples),
    /// The keys, the aggregates for each, and last those of no members.
    Table(Texts, Vec<Result<Sequence>>),
}

impl<'a> Folder<'a> {
    pub(crate) fn new(fold: &'a Fold) -> Folder<'a> {
        let dictionaries = fold.keys.iter().map(|_| Dictionary::default()).collect();
        let mut folder = Folder { fold, dictionaries, groups: 0, members: 0, keys: Vec::new(), states: Vec::new() };
        if fold.keys.is_empty() {
            folder.open(0);
        }
        folder
    }

    /// Starts a group if it is the next one, and says whether it was.
    #[inline]
    fn open(&mut self, group: u32) -> bool {
        let is_new = group as usize == self.groups;
        if is_new {
            self.groups += 1;
            self.states.extend(self.fold.aggregates.iter().map(State::new));
        }
        is_new
    }

    pub(crate) fn add(&mut self, share: Share) {
        let aggregates = &self.fold.aggregates;
        let (order, keys, addends) = match share {
            Share::Members(count) => return self.states[0].add(&aggregates[0], &Addend::Count(count)),
            Share::Values { order, keys, addends } => (order, keys, addends),
        };
        let members = keys.first().map_or_else(|| addends[0].of.len(), |keys| keys.places.members());
        let numbers: Vec<_> = self.dictionaries.iter_mut().zip(&keys).map(|(own, keys)| own.numbers(keys)).collect();
        self.members += members as u64;
        if let [only] = self.dictionaries.as_slice() {
            (self.groups..only.bytes.len()).for_each(|group| _ = self.open(group as u32));
        }
        let mut groups = vec![0];
        for place in (0..members).filter(|_| !aggregates.is_empty() || keys.len() > 1) {
            let member = order.as_ref().map_or(place, |order| order[place] as usize);
            match keys.as_slice() {
                [] => {}
                [only] => {
                    groups.clear();
                    groups.extend(only.places.of(place).iter().map(|&own| numbers[0][own as usize]));
                    if groups.len() > 1 {
                        groups.sort_unstable();
                        groups.dedup();
                    }
                }
                _ => {
                    groups[0] =
                        self.find(keys.iter().zip(&numbers).map(|(keys, own)| own[keys.places.of(place)[0] as usize]))
                }
            }
            for &group in &groups {
                let states = &mut self.states[group as usize * aggregates.len()..];
                for ((state, aggregate), addends) in states.iter_mut().zip(aggregates).zip(&addends) {
                    state.add(aggregate, &addends.values[addends.of[member] as usize]);
                }
            }
        }
    }

    /// The group of a member, from the number of each of its keys.
    fn find(&mut self, numbers: impl Iterator<Item = u32>) -> u32 {
        let (before, mut group) = (self.keys.len(), 0);
        for (dictionary, number) in self.dictionaries.iter_mut().zip(numbers) {
            let next = dictionary.pairs.len() as u32;
            group = *dictionary.pairs.entry((group, number)).or_insert(next);
            self.keys.push(number);
        }
        if !self.open(group) {
            self.keys.truncate(before);
        }
        group
    }

    /// How many members have been put into groups.
    pub(crate) fn members(&self) -> u64 {
        self.members
    }

    pub(crate) fn groups(&self) -> usize {
        self.groups
    }

    pub(crate) fn finish(self) -> Result<Outcome> {
        let Folder { fold, mut dictionaries, groups, keys, states, .. } = self;
        let mut values =
            states.into_iter().zip(fold.aggregates.iter().cycle()).map(|(own, aggregate)| own.finish(aggregate));
        Ok(match fold.form {
            FoldForm::Total => Outcome::Items(values.next().expect("a total has one group")?),
            FoldForm::Distinct => {
                Outcome::Items((0..groups as u32).filter_map(|own| dictionaries[0].atom(own)).collect())
            }
            FoldForm::Lookup => {
                let of_nothing = fold.aggregates.iter().map(|own| State::new(own).finish(own));
                Outcome::Table(dictionaries.swap_remove(0).bytes, values.chain(of_nothing).collect())
            }
            FoldForm::Groups => {
                let (mut tuples, width) = (Tuples::default(), dictionaries.len());
                for group in 0..groups {
                    let number = |key: usize| keys.get(group * width + key).copied().unwrap_or(group as u32);
                    let own = dictionaries.iter().enumerate().map(|(key, own)| Ok(own.atom(number(key)).into()));
                    tuples.push(own.chain(values.by_ref().take(fold.aggregates.len())));
                }
                Outcome::Groups(tuples)
            }
        })
    }
}
