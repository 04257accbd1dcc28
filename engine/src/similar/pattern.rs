//! A pattern: a tree of names, written as a path with predicates.

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{AxisStep, Expr, ExprKind, NameTest, NodeTest, Path, Start, Step};

use crate::Options;
use crate::check::source::Piece;

const SHAPE: &str = "a pattern is a tree of names, as in article[@id][author/name][title]";

/// Some nodes of a pattern, a bit for each.
pub(super) type NodeSet = u64;

#[derive(Clone, Debug)]
pub(super) struct PatternNode {
    pub(super) written: String,
    pub(super) local: String,
    pub(super) test: NodeTest,
    /// The root's is 1.
    pub(super) level: u64,
}

/// Its nodes in preorder.
#[derive(Clone, Debug)]
pub(super) struct Pattern(pub(super) Vec<PatternNode>);

impl Pattern {
    pub(super) fn parse(text: &str, options: &Options) -> Result<Pattern> {
        let (piece, mut pattern) = (Piece::whole(text), Pattern(Vec::new()));
        pattern.add(piece, &piece.expr(options)?, 1)?;
        if pattern.0.is_empty() { Err(piece.error(SHAPE)) } else { Ok(pattern) }
    }

    fn add(&mut self, piece: Piece<'_>, expr: &Expr, mut level: u64) -> Result<()> {
        let steps = match &expr.kind {
            ExprKind::And(all) if level > 1 => return all.iter().try_for_each(|own| self.add(piece, own, level)),
            ExprKind::Path(Path { start: Start::Context | Start::Root, steps }) => steps,
            ExprKind::Path(Path { start: Start::Expr(start), steps })
                if matches!(start.kind, ExprKind::ContextItem) =>
            {
                steps
            }
            _ => return Err(piece.error_at(expr.span, SHAPE)),
        };
        for step in steps {
            let AxisStep { axis, test, predicates, span } = match step {
                Step::Axis(step) => step,
                Step::Expr(other) => return Err(piece.error_at(other.span, SHAPE)),
            };
            let local = match (axis, test) {
                (Axis::DescendantOrSelf | Axis::Itself, NodeTest::Any) if predicates.is_empty() => continue,
                (
                    Axis::Child | Axis::Descendant | Axis::Attribute,
                    NodeTest::Kind(
                        NodeKind::Element | NodeKind::Attribute,
                        NameTest::Written(_, local) | NameTest::Expanded(_, local) | NameTest::Local(local),
                    ),
                ) => local.clone(),
                _ => return Err(piece.error_at(*span, SHAPE)),
            };
            if self.0.len() == NodeSet::BITS as usize {
                return Err(piece.error_at(*span, &format!("a pattern has at most {} names", NodeSet::BITS)));
            }
            let written = if *axis == Axis::Attribute { format!("@{local}") } else { local.clone() };
            self.0.push(PatternNode { written, local, test: test.clone(), level });
            level += 1;
            predicates.iter().try_for_each(|predicate| self.add(piece, predicate, level))?;
        }
        Ok(())
    }
}
