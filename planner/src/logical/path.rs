//! Paths as steps on whole sets of nodes, with their predicates sorted by kind.

use std::collections::BTreeMap;

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{
    AxisStep, CompareOp, CompareStyle, Dialect, Expr, ExprKind, Function, Literal, Module, NodeTest, Start, VarId,
};

use crate::terms::axis_step;

/// A set of nodes: a start and the steps from it.
#[derive(Clone, Debug)]
pub struct Selection {
    /// Gives the first step's contexts. Without it they are the input's documents.
    pub input: Option<Expr>,
    /// The steps, in order.
    pub steps: Vec<Step>,
}

/// An axis and a test.
#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    /// The axis.
    pub axis: Axis,
    /// The test.
    pub test: NodeTest,
    /// Whether what comes next makes nothing of text nodes, so that they may be left out.
    pub ignores_text: bool,
}

impl Move {
    /// Whether it must give nodes that have no row of their own, from contexts that all have one.
    pub fn leaves_rows(&self) -> bool {
        let sideways = !matches!(self.axis, Axis::Itself | Axis::Attribute) && !self.is_upward();
        match &self.test {
            _ if self.axis == Axis::Namespace => true,
            NodeTest::Any => sideways && !self.ignores_text,
            NodeTest::Kind(kind, _) => *kind == NodeKind::Text,
            NodeTest::DocumentOf(_) => true,
            NodeTest::Nothing => false,
        }
    }

    /// Whether it stays on the way to the root.
    pub fn is_upward(&self) -> bool {
        matches!(self.axis, Axis::Itself | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
    }

    /// Whether it stays within the context's subtree.
    pub fn is_downward(&self) -> bool {
        matches!(self.axis, Axis::Itself | Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantOrSelf)
    }

    /// Whether it may go further than to a parent or a child.
    pub fn is_deep(&self) -> bool {
        !matches!(self.axis, Axis::Itself | Axis::Child | Axis::Attribute | Axis::Parent)
    }

    /// Whether it asks for elements of one name.
    pub(crate) fn is_named(&self) -> bool {
        matches!(&self.test, NodeTest::Kind(NodeKind::Element, name) if *name != twigdex_syntax::NameTest::Any)
    }

    /// Whether all that it gives are elements.
    pub(crate) fn gives_elements(&self) -> bool {
        matches!(self.test, NodeTest::Kind(NodeKind::Element, _))
    }
}

impl std::fmt::Display for Move {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}::{}", self.axis, self.test)
    }
}

/// A move and its predicates.
#[derive(Clone, Debug)]
pub struct Step {
    /// Where it goes.
    pub to: Move,
    /// Its predicates up to the last that may depend on position.
    pub positional: Option<Positional>,
    /// The rest, which each node passes or fails on its own.
    pub conditions: Vec<Condition>,
}

impl Step {
    pub(crate) fn bare(axis: Axis, test: NodeTest) -> Step {
        Step { to: Move { axis, test, ignores_text: false }, positional: None, conditions: Vec::new() }
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.positional.is_none() && self.conditions.is_empty()
    }
}

/// Predicates that must be evaluated for each context on its own.
#[derive(Clone, Debug)]
pub struct Positional {
    /// The step with these predicates, as a path from the context item.
    pub whole: Expr,
    /// The same as conditions and then one range of positions, where it has that form.
    pub simple: Option<(Vec<Condition>, PositionRange)>,
}

/// The positions from `first` to `last`, counted from 1 at either end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct PositionRange {
    pub from_end: bool,
    pub first: u32,
    pub last: u32,
}

/// A predicate, or a `where`, that does not depend on position.
#[derive(Clone, Debug)]
pub enum Condition {
    /// `and`
    All(Vec<Condition>),
    /// `or`
    Any(Vec<Condition>),
    /// `not`
    Not(Box<Condition>),
    /// Anything else.
    Test(Box<Test>),
}

impl Condition {
    fn negated(self) -> Condition {
        match self {
            Condition::Not(inner) => *inner,
            other => Condition::Not(Box::new(other)),
        }
    }
}

/// A condition with no connective.
#[derive(Clone, Debug)]
pub struct Test {
    /// As it is written.
    pub expr: Expr,
    /// Its path, if it asks whether a path from the context finds a node.
    pub path: Option<Vec<Step>>,
    /// What that node must satisfy.
    pub comparison: Option<Comparison>,
    /// The same as a question about a field, if its path is no field itself.
    pub probe: Option<Probe>,
}

/// A comparison of a node, on the left, with a constant.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Comparison {
    pub style: CompareStyle,
    pub op: CompareOp,
    pub constant: Expr,
    /// The constant's spelling, with its sign.
    pub spelling: String,
    pub is_number: bool,
}

/// A path that goes up and then down, with no predicate, so that the summary alone says where it leads.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// The moves up, to the *anchors*.
    pub up: Vec<Move>,
    /// The moves down from them.
    pub down: Vec<Move>,
}

impl Field {
    /// The field that a path from the context item is, if it is one.
    pub(crate) fn of_path(expr: &Expr) -> Option<Field> {
        Field::of(&Lowering::new().relative(expr)?)
    }

    /// The field that these steps are, if they are one.
    pub fn of(steps: &[Step]) -> Option<Field> {
        let moves = steps.iter().map(|step| (step.is_bare() && !step.to.leaves_rows()).then(|| step.to.clone()));
        let mut up = moves.collect::<Option<Vec<Move>>>()?;
        let down = up.split_off(up.iter().take_while(|to| to.is_upward()).count());
        down.iter().all(Move::is_downward).then_some(Field { up, down })
    }
}

/// Turns syntax into steps and conditions.
#[derive(Debug)]
pub(crate) struct Lowering {
    dialect: Dialect,
    /// The variables that the caller binds to text.
    parameters: BTreeMap<VarId, String>,
    /// Whether `//a` may become `descendant::a`.
    pub(crate) fuse: bool,
    pub(crate) fused: bool,
}

impl Lowering {
    pub(crate) fn new() -> Lowering {
        Lowering { dialect: Dialect::Default, parameters: BTreeMap::new(), fuse: true, fused: false }
    }

    pub(crate) fn of(module: &Module, parameters: &BTreeMap<VarId, String>) -> Lowering {
        Lowering { dialect: module.dialect, parameters: parameters.clone(), ..Lowering::new() }
    }

    /// A comparison with a constant, or with a variable that the caller binds, which is ordered as the number it spells.
    pub(super) fn compared(&self, style: CompareStyle, op: CompareOp, constant: &Expr) -> Option<Comparison> {
        let ExprKind::Variable(own) = constant.kind else { return comparison(style, op, constant) };
        let (text, is_equality) = (self.parameters.get(&own)?, matches!(op, CompareOp::Eq | CompareOp::Ne));
        let trimmed = text.trim_matches([' ', '\t', '\r', '\n']);
        let digits = trimmed.strip_prefix('-').unwrap_or(trimmed).replacen('.', "", 1);
        let is_number = !is_equality
            && !digits.is_empty()
            && digits.len() < 100
            && digits.bytes().all(|byte| byte.is_ascii_digit());
        let spelling = if is_number || style == CompareStyle::Member { trimmed } else { text }.to_owned();
        (is_equality || (is_number && self.dialect == Dialect::Default)).then(|| Comparison {
            style,
            op,
            constant: constant.clone(),
            spelling,
            is_number,
        })
    }

    pub(crate) fn steps<'a>(&mut self, written: impl IntoIterator<Item = &'a AxisStep>) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        for written in written {
            let mut step = self.step(written);
            let any_below =
                |last: &Step| last.is_bare() && last.to.axis == Axis::DescendantOrSelf && last.to.test == NodeTest::Any;
            let (axis, fusable) = (step.to.axis, self.fuse && step.positional.is_none());
            if fusable
                && matches!(axis, Axis::Child | Axis::Descendant)
                && steps.pop_if(|last| any_below(last)).is_some()
            {
                (step.to.axis, self.fused) = (Axis::Descendant, true);
            } else if let Some(last) = steps.last_mut().filter(|last| last.is_bare()) {
                let below = matches!(axis, Axis::Child | Axis::Descendant | Axis::Attribute);
                last.to.ignores_text = below || (step.to.is_downward() && step.to.gives_elements());
            }
            steps.push(step);
        }
        steps
    }

    fn step(&mut self, written: &AxisStep) -> Step {
        let count = written.predicates.iter().rposition(Expr::is_positional).map_or(0, |last| last + 1);
        let (leading, rest) = written.predicates.split_at(count);
        let positional = leading.split_last().map(|(last, before)| {
            let step = twigdex_syntax::Step::Axis(AxisStep { predicates: leading.to_vec(), ..written.clone() });
            let kind = ExprKind::Path(twigdex_syntax::Path { start: Start::Context, steps: vec![step] });
            let range = position_range(last).filter(|_| !before.iter().any(Expr::is_positional));
            Positional {
                whole: Expr::new(kind, written.span),
                simple: range.map(|range| (self.conditions(before), range)),
            }
        });
        Step { positional, conditions: self.conditions(rest), ..Step::bare(written.axis, written.test.clone()) }
    }

    /// Each conjunct is a condition of its own.
    pub(crate) fn conditions(&mut self, predicates: &[Expr]) -> Vec<Condition> {
        let conjuncts = |condition| if let Condition::All(all) = condition { all } else { vec![condition] };
        predicates.iter().map(|predicate| self.condition(predicate)).flat_map(conjuncts).collect()
    }

    fn condition(&mut self, expr: &Expr) -> Condition {
        let (path, comparison) = match &expr.uncached().kind {
            ExprKind::And(all) => return Condition::All(self.conditions(all)),
            ExprKind::Or(any) => return Condition::Any(any.iter().map(|part| self.condition(part)).collect()),
            ExprKind::Call(Function::Boolean, arguments) => return self.condition(&arguments[0]),
            ExprKind::Call(Function::Not, arguments) => return self.condition(&arguments[0]).negated(),
            ExprKind::Call(Function::Empty, arguments) if is_steps(&arguments[0]) => {
                return self.condition(&arguments[0]).negated();
            }
            ExprKind::Call(Function::Exists, arguments) => (self.relative(&arguments[0]), None),
            ExprKind::Compare(style @ (CompareStyle::General | CompareStyle::Member), op, a, b) => {
                let sides = self
                    .compared(*style, *op, b)
                    .map(|c| (a, c))
                    .or_else(|| Some((b, self.compared(*style, op.flipped(), a)?)));
                sides.and_then(|(path, c)| Some((self.relative(path)?, c))).unzip()
            }
            _ => (self.relative(expr), None),
        };
        let probe = self.probe(expr.uncached(), path.as_deref(), comparison.as_ref());
        Condition::Test(Box::new(Test { expr: expr.clone(), path, comparison, probe }))
    }

    /// The steps of a path from the context node.
    pub(crate) fn relative(&mut self, expr: &Expr) -> Option<Vec<Step>> {
        let path = match &expr.uncached().kind {
            ExprKind::ContextItem => return Some(Vec::new()),
            ExprKind::Path(path) => path,
            _ => return None,
        };
        match &path.start {
            Start::Context => {}
            Start::Expr(start) if matches!(start.kind, ExprKind::ContextItem) => {}
            _ => return None,
        }
        let is_dot = |step: &&twigdex_syntax::Step| {
            matches!(step, twigdex_syntax::Step::Expr(Expr { kind: ExprKind::ContextItem, .. }))
        };
        let steps = path.steps.iter().filter(|step| !is_dot(step)).map(axis_step).collect::<Option<Vec<_>>>()?;
        Some(self.steps(steps))
    }
}

/// Whether it is a path that ends in an axis step.
fn is_steps(expr: &Expr) -> bool {
    matches!(&expr.uncached().kind, ExprKind::Path(path) if path.steps.last().and_then(axis_step).is_some())
}

pub(crate) fn comparison(style: CompareStyle, op: CompareOp, constant: &Expr) -> Option<Comparison> {
    let number = |expr: &Expr| match &expr.kind {
        ExprKind::Literal(Literal::Integer(n) | Literal::Decimal(n) | Literal::Double(n)) => Some(n.clone()),
        _ => None,
    };
    let (spelling, is_number) = match &constant.kind {
        ExprKind::Literal(Literal::String(text)) => (text.clone(), false),
        ExprKind::Sign(_, true, operand) => (format!("-{}", number(operand)?), true),
        _ => (number(constant)?, true),
    };
    Some(Comparison { style, op, constant: constant.clone(), spelling, is_number })
}

fn position_range(predicate: &Expr) -> Option<PositionRange> {
    let is_position = |expr: &Expr| matches!(expr.kind, ExprKind::Call(Function::Position, _));
    match &predicate.kind {
        ExprKind::Compare(CompareStyle::General | CompareStyle::Value, op, a, b) => {
            let (op, bound) = if is_position(a) { (*op, b) } else { is_position(b).then_some((op.flipped(), a))? };
            let (from_end, at) = position(bound)?;
            let (first, last) = match if from_end { op.flipped() } else { op } {
                CompareOp::Eq => (at, at),
                CompareOp::Lt => (1, at.saturating_sub(1)),
                CompareOp::Le => (1, at),
                CompareOp::Gt => (at + 1, u32::MAX),
                CompareOp::Ge => (at, u32::MAX),
                CompareOp::Ne => return None,
            };
            Some(PositionRange { from_end, first: first.max(1), last })
        }
        // Inside `and`, a bare number is a truth value and no position.
        ExprKind::And(all) if all.iter().all(|part| matches!(part.kind, ExprKind::Compare(..))) => {
            all.iter().map(position_range).reduce(|a, b| {
                let (a, b) = a.zip(b).filter(|(a, b)| a.from_end == b.from_end)?;
                Some(PositionRange { from_end: a.from_end, first: a.first.max(b.first), last: a.last.min(b.last) })
            })?
        }
        _ => position(predicate).map(|(from_end, at)| PositionRange { from_end, first: at.max(1), last: at }),
    }
}

/// `k`, `last()` or `last() - k`: whether it counts from the end, and which position it is from there.
fn position(expr: &Expr) -> Option<(bool, u32)> {
    match &expr.kind {
        ExprKind::Literal(Literal::Integer(digits)) => Some((false, digits.parse().ok().filter(|&k| k < 1 << 30)?)),
        ExprKind::Call(Function::Last, _) => Some((true, 1)),
        ExprKind::Arithmetic(_, twigdex_syntax::ArithmeticOp::Subtract, a, b) => match (position(a)?, position(b)?) {
            ((true, 1), (false, k)) => Some((true, k + 1)),
            _ => None,
        },
        _ => None,
    }
}

/// The axis that leads back, from any node but an attribute.
pub(crate) fn inverse(axis: Axis) -> Axis {
    match axis {
        Axis::Child | Axis::Attribute | Axis::Namespace => Axis::Parent,
        Axis::Parent => Axis::Child,
        Axis::Descendant => Axis::Ancestor,
        Axis::Ancestor => Axis::Descendant,
        Axis::DescendantOrSelf => Axis::AncestorOrSelf,
        Axis::AncestorOrSelf => Axis::DescendantOrSelf,
        Axis::FollowingSibling => Axis::PrecedingSibling,
        Axis::PrecedingSibling => Axis::FollowingSibling,
        Axis::Following => Axis::Preceding,
        Axis::Preceding => Axis::Following,
        Axis::Itself => Axis::Itself,
    }
}

/// A question about a field. Where its columns do not settle it, the test is evaluated as it is written.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Probe {
    pub field: Field,
    pub asks: Asks,
}

/// What a [`Probe`] asks.
#[derive(Clone, Debug)]
pub enum Asks {
    /// How the number of the field's nodes compares with this one.
    Count(CompareOp, u32),
    /// Whether one of them has a text child, which passes the comparison if there is one.
    Text(Option<Comparison>),
    /// Whether the value of the only one contains this, starts with it, or ends with it, as the function says.
    Substring(Function, String),
}
