//! Dependencies and their paths: how they are written, and what they need of a scan.

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_store::{PathId, Summary};
use twigdex_syntax::{AxisStep, ExprKind, NodeTest, Start};

use super::source::Piece;
use crate::Options;

const ARROW: &str = "->";
const SHAPE: &str = "write PATH, ... -> PATH, as in /db/order/@customer -> /db/order/address";
const ONLY_DOWN: &str = "a path here goes down by names, as in /db/order/@id, //order/* or /db/note/text()";

/// A step down to elements or attributes.
#[derive(Clone, Debug)]
pub(super) struct Step {
    /// Whether it follows `//`.
    pub(super) deep: bool,
    pub(super) test: NodeTest,
    pub(super) written: String,
}

/// What a path's nodes are compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    /// All the text in them.
    Value,
    /// The text that stands directly in them. Without any, the node is missing.
    OwnText,
    /// Each differs from every other.
    Node,
}

#[derive(Clone, Debug)]
pub(super) struct Path {
    pub(super) steps: Vec<Step>,
    pub(super) reading: Reading,
}

#[derive(Clone, Debug)]
pub(super) struct Dependency {
    pub(super) written: String,
    pub(super) left: Vec<Path>,
    pub(super) right: Path,
}

pub(super) fn spell(steps: &[Step]) -> String {
    steps.iter().flat_map(|step| [if step.deep { "//" } else { "/" }, &step.written]).collect()
}

/// The paths of a summary that `steps` lead to, ascending.
pub(super) fn select(summary: &Summary, from: PathId, steps: &[Step]) -> Vec<PathId> {
    steps.iter().fold(vec![from], |above, step| {
        let (mut found, mut searched) = (Vec::new(), 0);
        for path in above {
            let last = path.0 + summary.path(path).below;
            if step.deep {
                found.extend((path.0.max(searched) + 1..=last).map(PathId));
            } else {
                found.extend(summary.children(path));
            }
            searched = searched.max(last);
        }
        found.retain(|&path| {
            let (entry, name) = (summary.path(path), summary.name(summary.path(path).name));
            step.test.passes(entry.kind, name.prefix(), name.local(), name.uri())
        });
        found.sort_unstable();
        found
    })
}

impl Path {
    /// Its steps as they were written, and `/text()` if it ends in that.
    pub(super) fn spelled(&self) -> String {
        spell(&self.steps) + if self.reading == Reading::OwnText { "/text()" } else { "" }
    }

    pub(super) fn parse(piece: Piece<'_>, options: &Options) -> Result<Path> {
        let inner = piece.text.strip_prefix("node(").and_then(|rest| rest.strip_suffix(')'));
        let inner = inner.map(|inner| piece.part("node(".len().."node(".len() + inner.len()));
        let (piece, mut reading) = inner.map_or((piece, Reading::Value), |inner| (inner, Reading::Node));
        if piece.text.is_empty() {
            return Err(piece.error(&format!("a path is missing; {SHAPE}")));
        }
        let ExprKind::Path(twigdex_syntax::Path { start: Start::Root | Start::Context, steps: parsed }) =
            piece.expr(options)?.kind
        else {
            return Err(piece.error(ONLY_DOWN));
        };
        let (mut steps, mut deep) = (Vec::new(), false);
        for (place, step) in parsed.iter().enumerate() {
            let twigdex_syntax::Step::Axis(AxisStep { axis, test, predicates, span }) = step else {
                return Err(piece.error(ONLY_DOWN));
            };
            if let Some(predicate) = predicates.first() {
                let message =
                    "a path here takes no predicate; to check within each value of a field, add it on the left";
                return Err(piece.error_at(predicate.span, message));
            }
            let is_last = place + 1 == parsed.len();
            match (axis, test) {
                (Axis::DescendantOrSelf, NodeTest::Any) if !is_last => deep = true,
                (Axis::Child, NodeTest::Kind(NodeKind::Text, _)) if is_last && !deep && reading == Reading::Value => {
                    reading = Reading::OwnText;
                }
                (Axis::Child, NodeTest::Kind(NodeKind::Element, _))
                | (Axis::Attribute, NodeTest::Kind(NodeKind::Attribute, _))
                    if is_last || *axis == Axis::Child =>
                {
                    let written = piece.text[span.start as usize..span.end as usize].to_owned();
                    steps.push(Step { deep: std::mem::take(&mut deep), test: test.clone(), written });
                }
                _ => return Err(piece.error_at(*span, ONLY_DOWN)),
            }
        }
        if steps.is_empty() { Err(piece.error(ONLY_DOWN)) } else { Ok(Path { steps, reading }) }
    }

    /// How many first steps two paths have in common.
    pub(super) fn shared(&self, other: &Path) -> usize {
        self.steps.iter().zip(&other.steps).take_while(|(a, b)| (a.deep, &a.test) == (b.deep, &b.test)).count()
    }

    /// Whether it goes on from the nodes of `other`.
    pub(super) fn goes_through(&self, other: &Path) -> bool {
        self.shared(other) == other.steps.len()
            && (self.steps.len() > other.steps.len() || self.reading == Reading::OwnText)
    }

    pub(super) fn select(&self, summary: &Summary) -> Vec<PathId> {
        summary.children(PathId::ROOT).flat_map(|documents| select(summary, documents, &self.steps)).collect()
    }

    /// Paths to all the nodes that count towards the positions in its nodes' places.
    fn siblings(&self) -> impl Iterator<Item = String> {
        self.steps.iter().enumerate().map(|(at, step)| match step.deep {
            true => format!("{}//*", spell(&self.steps[..at])),
            false => spell(&self.steps[..=at]),
        })
    }

    /// A path that reads its nodes from those of its first `from` steps.
    pub(super) fn read_from(&self, from: usize) -> String {
        let (above, below) = (spell(&self.steps[..from]), spell(&self.steps[from..]));
        let above = if above.is_empty() { "(/)" } else { &above };
        match self.reading {
            // A test of the children keeps the node in one run, and so under one ordinal.
            Reading::Node if below.is_empty() => format!("{above}[*]"),
            Reading::Node => format!("{above}[.{below}[*]]"),
            _ => format!("{above}[.{below} = '']"),
        }
    }
}

impl Dependency {
    /// One for each line that is neither blank nor a comment.
    pub(super) fn parse_all(text: &str, options: &Options) -> Result<Vec<Dependency>> {
        let (whole, mut start, mut all) = (Piece::whole(text), 0, Vec::new());
        for line in text.split_inclusive('\n') {
            let piece = whole.part(start..start + line.len());
            start += line.len();
            if !piece.text.is_empty() && !piece.text.starts_with('#') {
                all.push(Dependency::parse(piece, options)?);
            }
        }
        if all.is_empty() { Err(whole.error(&format!("there is no dependency; {SHAPE}"))) } else { Ok(all) }
    }

    fn parse(line: Piece<'_>, options: &Options) -> Result<Dependency> {
        let pieces = split(line)?;
        let written = pieces.iter().map(|&piece| Path::parse(piece, options)).collect::<Result<Vec<_>>>()?;
        let shared = written.iter().map(|path| path.shared(&written[0])).min().unwrap_or(0);
        let mut paths = written.clone();
        for (path, piece) in paths.iter_mut().zip(pieces) {
            if path.steps[shared..].iter().any(|step| step.deep) {
                let message =
                    "`//` can stand only in the start that all paths share, as in //order/@id -> //order/date";
                return Err(piece.error(message));
            }
            if path.reading == Reading::Value && written.iter().any(|other| other.goes_through(path)) {
                path.reading = Reading::Node;
            }
        }
        let right = paths.pop().expect("a line is split in two at least");
        Ok(Dependency { written: line.text.to_owned(), left: paths, right })
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.left.iter().chain([&self.right])
    }

    /// Paths whose projection is all that it needs.
    pub(super) fn needs(&self) -> impl Iterator<Item = String> {
        let placed = self.left.iter().filter(|path| path.reading == Reading::Node).chain([&self.right]);
        let right = &self.right;
        let own = if right.reading == Reading::Node { spell(&right.steps) } else { right.read_from(right.steps.len()) };
        placed
            .flat_map(Path::siblings)
            .chain(self.left.iter().map(|path| path.read_from(path.shared(right))))
            .chain([own])
    }
}

/// Cuts a line at its commas and its arrow, outside any brackets.
fn split(line: Piece<'_>) -> Result<Vec<Piece<'_>>> {
    let (mut pieces, mut start, mut depth, mut has_arrow) = (Vec::new(), 0, 0usize, false);
    for (at, letter) in line.text.char_indices() {
        let length = match letter {
            '(' | '[' | '{' | ')' | ']' | '}' => {
                depth = if "([{".contains(letter) { depth + 1 } else { depth.saturating_sub(1) };
                continue;
            }
            ',' if depth == 0 => 1,
            '→' => letter.len_utf8(),
            '-' if line.text[at..].starts_with(ARROW) => ARROW.len(),
            _ => continue,
        };
        if has_arrow {
            let message = "the right side is one path; put each dependency on a line of its own";
            return Err(line.part(at..at + length).error(message));
        }
        pieces.push(line.part(start..at));
        (start, has_arrow) = (at + length, letter != ',');
    }
    pieces.push(line.part(start..line.text.len()));
    if has_arrow { Ok(pieces) } else { Err(line.error(&format!("the dependency has no `{ARROW}`; {SHAPE}"))) }
}
