//! Runs a projection's patterns down a document, as an automaton whose states are made when they are first met.

use std::collections::HashMap;

use twigdex_labeling::NodeKind;
use twigdex_planner::projection::{Keep, Pattern, Projection};
use twigdex_syntax::NodeTest;

/// What is known inside one element: the patterns that its children and attributes can match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State(pub(crate) u32);

/// Inside a node whose whole content is kept.
const CONTENT: State = State(0);

/// What to do with an element or a document.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entered {
    pub(crate) state: State,
    /// Whether it is kept even if nothing inside it is.
    pub(crate) keep: bool,
    /// Whether a scan must not cut inside it.
    pub(crate) held: bool,
    /// Whether that is so once it has a child that is [awaited](Automaton::is_awaited).
    pub(crate) waits: bool,
    /// Whether its text, comments and instructions are kept. Then so are all its children, which part the texts.
    pub(crate) text: bool,
    /// Whether any of its attributes may be kept, and whether anything below it may.
    pub(crate) attributes: bool,
    pub(crate) children: bool,
}

pub(crate) struct Automaton<'p> {
    patterns: &'p [Pattern],
    states: Vec<Vec<usize>>,
    numbers: HashMap<Vec<usize>, State>,
}

impl<'p> Automaton<'p> {
    pub(crate) fn new(projection: &'p Projection) -> Automaton<'p> {
        Automaton { patterns: projection.patterns(), states: vec![Vec::new()], numbers: HashMap::new() }
    }

    pub(crate) fn document(&mut self) -> Entered {
        self.entered(&[Projection::DOCUMENT], Vec::new())
    }

    pub(crate) fn element(&mut self, state: State, name: SplitName<'_>) -> Entered {
        if state == CONTENT {
            return Entered {
                state,
                keep: true,
                held: false,
                waits: false,
                text: true,
                attributes: true,
                children: true,
            };
        }
        let active = &self.states[state.0 as usize];
        let matches =
            |&at: &usize| !self.patterns[at].attribute && name.passes(NodeKind::Element, &self.patterns[at].test);
        let matched: Vec<usize> = active.iter().copied().filter(matches).collect();
        let (inherited, parts_text) =
            (active.iter().copied().filter(|&at| self.patterns[at].deep).collect(), self.keeps_text(active));
        let entered = self.entered(&matched, inherited);
        Entered { keep: entered.keep || parts_text, ..entered }
    }

    /// Whether a child element matches a pattern under one that is held from such a child on.
    pub(crate) fn is_awaited(&self, state: State, name: SplitName<'_>) -> bool {
        let mut awaited = self.patterns.iter().filter(|own| own.held_from_child).flat_map(|own| &own.below);
        awaited.any(|at| {
            name.passes(NodeKind::Element, &self.patterns[*at].test) && self.states[state.0 as usize].contains(at)
        })
    }

    pub(crate) fn keeps_attribute(&self, state: State, name: SplitName<'_>) -> bool {
        let keeps = |pattern: &Pattern| {
            pattern.attribute && pattern.keep != Keep::Nothing && name.passes(NodeKind::Attribute, &pattern.test)
        };
        state == CONTENT || self.states[state.0 as usize].iter().any(|&at| keeps(&self.patterns[at]))
    }

    fn keeps_text(&self, active: &[usize]) -> bool {
        let no_element = |test: &NodeTest| !matches!(test, NodeTest::Kind(NodeKind::Element, _) | NodeTest::Nothing);
        active
            .iter()
            .map(|&at| &self.patterns[at])
            .any(|pattern| !pattern.attribute && pattern.keep != Keep::Nothing && no_element(&pattern.test))
    }

    fn entered(&mut self, matched: &[usize], mut active: Vec<usize>) -> Entered {
        let matched = || matched.iter().map(|&at| &self.patterns[at]);
        let (keep, held) = (
            matched().map(|pattern| pattern.keep).max().unwrap_or(Keep::Nothing),
            matched().any(|pattern| pattern.held),
        );
        let waits = matched().any(|pattern| pattern.held_from_child);
        if keep == Keep::Content {
            return Entered {
                state: CONTENT,
                keep: true,
                held: held || waits,
                waits,
                text: true,
                attributes: true,
                children: true,
            };
        }
        active.extend(matched().flat_map(|pattern| &pattern.below));
        active.sort_unstable();
        active.dedup();
        let any = |test: fn(&Pattern) -> bool| active.iter().any(|&at| test(&self.patterns[at]));
        let (attributes, children) =
            (any(|pattern| pattern.attribute), any(|pattern| pattern.deep || !pattern.attribute));
        let text = self.keeps_text(&active);
        let state = *self.numbers.entry(active).or_insert_with_key(|active| {
            self.states.push(active.clone());
            State(self.states.len() as u32 - 1)
        });
        Entered { state, keep: keep == Keep::Node, held, waits, text, attributes, children }
    }
}

/// The depth of the first held node on the way down from a document, at 0, through elements of these names and
/// namespaces.
pub fn outermost_held<'a>(
    projection: &Projection,
    elements: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Option<usize> {
    let (mut automaton, mut elements) = (Automaton::new(projection), elements.into_iter());
    let document = automaton.document();
    let below = |above: &Entered| {
        elements.next().map(|(qualified, uri)| automaton.element(above.state, SplitName { qualified, uri }))
    };
    std::iter::successors(Some(document), below).position(|entered| entered.held || entered.waits)
}

/// A name as it is written, and its namespace.
#[derive(Clone, Copy)]
pub(crate) struct SplitName<'a> {
    pub(crate) qualified: &'a str,
    pub(crate) uri: &'a str,
}

impl SplitName<'_> {
    fn passes(self, kind: NodeKind, test: &NodeTest) -> bool {
        let (prefix, local) = self.qualified.split_once(':').unwrap_or(("", self.qualified));
        test.passes(kind, prefix, local, self.uri)
    }
}

impl<'a> From<twigdex_reader::Name<'a>> for SplitName<'a> {
    fn from(name: twigdex_reader::Name<'a>) -> SplitName<'a> {
        SplitName { qualified: name.qualified(), uri: name.uri() }
    }
}
