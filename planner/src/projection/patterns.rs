//! The trie of patterns.

use twigdex_syntax::{NodeTest, Span};

/// How much of a matching node is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keep {
    /// Only what other patterns need below it.
    Nothing,
    /// The node itself.
    Node,
    /// All that lies below it too.
    Content,
}

/// A set of nodes: those that pass a test and stand under a match of another pattern.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Whether they may stand any number of levels below it, not just one.
    pub deep: bool,
    /// Whether they are attributes.
    pub attribute: bool,
    /// What they must be.
    pub test: NodeTest,
    /// How much of them is needed.
    pub keep: Keep,
    /// Whether the query needs all that it reads below one of them at once, so that a scan must not cut inside it.
    pub held: bool,
    /// Whether that holds only from the first child on that matches a pattern under this one.
    pub held_from_child: bool,
    /// The patterns under this one.
    pub below: Vec<usize>,
    pub(super) parent: usize,
    /// The expression for whose sake it is held.
    pub(super) held_for: Span,
}

/// The patterns of a query.
#[derive(Clone, Debug)]
pub struct Projection {
    pub(super) patterns: Vec<Pattern>,
    pub(super) names: Vec<(NodeTest, Span)>,
}

impl Projection {
    /// The pattern that documents match.
    pub const DOCUMENT: usize = 0;

    pub(super) fn nothing() -> Projection {
        let (test, below) = (NodeTest::Any, Vec::new());
        let document = Pattern {
            deep: false,
            attribute: false,
            test,
            keep: Keep::Node,
            held: false,
            held_from_child: false,
            below,
            parent: 0,
            held_for: Span::default(),
        };
        Projection { patterns: vec![document], names: Vec::new() }
    }

    /// Keeps every node, and allows every cut.
    pub fn everything() -> Projection {
        let mut projection = Projection::nothing();
        projection.keep_everything();
        projection
    }

    /// Keeps every node, and allows cuts only between documents.
    pub fn whole_documents() -> Projection {
        let mut projection = Projection::everything();
        projection.patterns[Projection::DOCUMENT].held = true;
        projection
    }

    pub(crate) fn keep_everything(&mut self) {
        self.patterns[Projection::DOCUMENT].keep = Keep::Content;
    }

    /// Every pattern, by number.
    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// The name tests that the query makes of the input's nodes.
    pub fn names(&self) -> &[(NodeTest, Span)] {
        &self.names
    }

    /// The expression for whose sake a document, or its root element, is held.
    pub fn holds_root_for(&self, root_passes: impl Fn(&NodeTest) -> bool) -> Option<Span> {
        let is_root = |(place, own): &(usize, &Pattern)| {
            own.held && own.parent == Projection::DOCUMENT && (*place == Projection::DOCUMENT || root_passes(&own.test))
        };
        self.patterns.iter().enumerate().find(is_root).map(|(_, own)| own.held_for)
    }

    /// The outermost held patterns, written as paths.
    pub fn held_paths(&self) -> Vec<String> {
        let upward = |from: usize| std::iter::successors(Some(from), |&at| (at != 0).then(|| self.patterns[at].parent));
        let outermost = (0..self.patterns.len()).filter(|&at| upward(at).filter(|&up| self.patterns[up].held).eq([at]));
        let spell = |at: usize| {
            let steps: Vec<&Pattern> = upward(at).take_while(|&up| up != 0).map(|up| &self.patterns[up]).collect();
            let path: String =
                steps.iter().rev().map(|step| format!("{}{}", if step.deep { "//" } else { "/" }, step.test)).collect();
            if path.is_empty() { "/".to_owned() } else { path }
        };
        outermost.map(spell).collect()
    }
}
