//! Turns nested queries into joins and groupings.
//!
//! A subquery is *correlated* when a loop around it changes its condition but not the sequence that it searches. Each
//! is brought to one form, `for $v in SOURCE ... where INNER op OUTER return $v`, and marked `ExprKind::Joined`. The
//! engine indexes the source by the inner key once, and looks the outer key up at each turn of the loop. What the
//! mark holds is still plain XQuery, so the engine can always fall back on it.

mod binary_group;
mod group_by;
mod push_where;
mod scope;
mod subquery;
mod unnest_group;
mod unnest_join;

pub use self::group_by::GroupBy;
pub(crate) use self::push_where::push_where;
use twigdex_syntax::*;

use self::scope::{Depth, Scope};
use crate::logical::Field;
use crate::strategy::{Preferences, Strategy};

/// A correlated subquery.
#[derive(Clone, Debug)]
pub struct Join {
    /// The rewrite that found it.
    pub rewrite: Strategy,
    /// Its condition, if that compares a key of the source's items with a key from outside.
    pub keys: Option<JoinKeys>,
    /// The aggregate that is taken of its matches.
    pub total: Option<JoinTotal>,
    /// The variables that the source, the inner key and the aggregated value depend on.
    pub variables: Vec<VarId>,
    /// What they take from the focus.
    pub focus: FocusPart,
    /// Whether they may reach the input in some other way.
    pub opens_input: bool,
    /// The source and the condition as they are written, and what the loop around them runs over.
    pub(crate) source: Expr,
    pub(crate) condition: Span,
    pub(crate) outer_loop: Option<Expr>,
    /// The depth of the loop whose turns change the source.
    depth: Depth,
}

/// The comparison of a join, with the inner key on the left.
#[derive(Clone, Debug)]
pub struct JoinKeys {
    /// General or value.
    pub style: CompareStyle,
    /// The operator.
    pub op: CompareOp,
    /// Whether it is written the other way round.
    pub is_flipped: bool,
    /// The key of the item in the subquery's variable.
    pub inner: Expr,
    /// The same as a field of that item, if it is one and its nodes are untyped.
    pub field: Option<Field>,
}

/// An aggregate over the matches of a join.
#[derive(Clone, Debug)]
pub struct JoinTotal {
    /// `count`, `exists`, `empty`, `sum`, `avg`, `min` or `max`.
    pub function: Function,
    /// What each match adds, if not itself.
    pub value: Option<Expr>,
    /// Whether the aggregate meets the values in the order of the matches.
    pub in_order: bool,
}

/// How much of the focus an expression depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FocusPart {
    /// None of it.
    Nothing,
    /// The document of the context item.
    Root,
    /// The context item.
    Item,
}

/// The parts of a marked subquery.
#[derive(Clone, Copy, Debug)]
pub struct Subquery<'a> {
    /// Holds each item of the source in turn.
    pub variable: VarId,
    /// What is searched.
    pub source: &'a Expr,
    /// The `let` and `where` clauses after the `for`. The last is the join's condition.
    pub clauses: &'a [Clause],
}

impl<'a> Subquery<'a> {
    /// Finds it in what `ExprKind::Joined` holds: the subquery itself, or an aggregate of it.
    pub fn of(marked: &'a Expr) -> Option<Subquery<'a>> {
        if let ExprKind::Flwor(clauses, _) = &marked.kind {
            let [Clause::For { binding, source, .. }, clauses @ ..] = clauses.as_slice() else { return None };
            return Some(Subquery { variable: binding.variable, source, clauses });
        }
        let mut at = marked;
        loop {
            let mut first = None;
            at.for_each_child(&mut |child| first = first.or(Some(child)));
            at = first?;
            if let ExprKind::Joined(_, inner) = &at.kind {
                return Subquery::of(inner);
            }
        }
    }

    /// The side of the condition that the loop changes.
    pub fn outer_key(&self, keys: &JoinKeys) -> Option<&'a Expr> {
        match self.clauses.last()? {
            Clause::Where(Expr { kind: ExprKind::Compare(_, _, a, b), .. }) => {
                Some(if keys.is_flipped { a } else { b })
            }
            _ => None,
        }
    }

    /// The clauses before the condition, if they can drop an item.
    pub fn guards(&self) -> Option<&'a [Clause]> {
        let (_, before) = self.clauses.split_last()?;
        before.iter().any(|clause| matches!(clause, Clause::Where(_))).then_some(before)
    }
}

/// Marks the correlated subqueries of a module, and lists them by the numbers in their marks.
pub(crate) fn unnest(module: &mut Module, preferences: &Preferences) -> Vec<Join> {
    if module.dialect == Dialect::XPath1 || preferences.is_forced(Strategy::Plain) {
        return Vec::new();
    }
    let mut rewriter = Rewriter { preferences, scope: Scope::new(module), joins: Vec::new() };
    for value in module.globals.iter_mut().filter_map(|global| global.value.as_mut()) {
        rewriter.visit(value);
    }
    for function in &mut module.functions {
        rewriter.scope.enter_loop(None);
        function.parameters.iter().for_each(|parameter| rewriter.scope.bind(parameter.variable));
        rewriter.visit(&mut function.body);
        rewriter.scope.leave_to(Depth::TOP);
    }
    rewriter.visit(match &mut module.body {
        Body::Expr(body) => body,
        Body::Group(group) => &mut group.members,
        Body::Rows(rows) => &mut rows.members,
    });
    module.variable_count = rewriter.scope.variable_count();
    rewriter.joins
}

/// The rewrites behind these joins, each once.
pub(crate) fn names(joins: &[Join]) -> impl Iterator<Item = Strategy> {
    let is_used = |rewrite: &Strategy| match rewrite {
        Strategy::BinaryGroup => joins.iter().any(|join| join.total.as_ref().is_some_and(|total| !total.is_test())),
        _ => joins.iter().any(|join| join.rewrite == *rewrite),
    };
    [Strategy::UnnestGroup, Strategy::UnnestJoin, Strategy::BinaryGroup].into_iter().filter(is_used)
}

impl JoinTotal {
    /// Whether it only asks if there is a match.
    pub fn is_test(&self) -> bool {
        matches!(self.function, Function::Exists | Function::Empty)
    }
}

struct Rewriter<'a> {
    preferences: &'a Preferences,
    scope: Scope,
    joins: Vec<Join>,
}

impl Rewriter<'_> {
    /// Subqueries are found on the way down, and their aggregates on the way up.
    fn visit(&mut self, expr: &mut Expr) {
        let depth = self.scope.depth();
        if depth > Depth::TOP {
            self.unnest_predicate(expr);
            self.unnest_quantifier(expr);
            self.unnest_comparison(expr);
        }
        match &mut expr.kind {
            ExprKind::Joined(_, inner) => self.visit_marked(inner),
            ExprKind::Flwor(clauses, result) => self.visit_flwor(clauses, result),
            ExprKind::Quantified(quantified) => {
                for (binding, source) in &mut quantified.bindings {
                    self.visit(source);
                    self.scope.bind_each(binding.variable, source);
                }
                self.visit(&mut quantified.satisfies);
            }
            ExprKind::Typeswitch(switch) => {
                switch.cases.iter().filter_map(|case| case.variable).for_each(|variable| self.scope.bind(variable));
                expr.for_each_child_mut(&mut |child| self.visit(child));
            }
            ExprKind::Path(_) | ExprKind::Filter(..) | ExprKind::Map(..) => self.visit_steps(expr),
            _ => expr.for_each_child_mut(&mut |child| self.visit(child)),
        }
        self.scope.leave_to(depth);
        self.group_binary(expr);
    }

    /// Every part but the start runs once for each of some items, with that item as its focus.
    fn visit_steps(&mut self, expr: &mut Expr) {
        let mut is_start = !matches!(expr.kind, ExprKind::Path(Path { start: Start::Context | Start::Root, .. }));
        let depth = self.scope.depth();
        expr.for_each_child_mut(&mut |child| {
            if !std::mem::take(&mut is_start) {
                self.scope.enter_focus();
            }
            self.visit(child);
            self.scope.leave_to(depth);
        });
    }

    fn visit_flwor(&mut self, clauses: &mut Vec<Clause>, result: &mut Expr) {
        let mut at = 0;
        while at < clauses.len() {
            self.unnest_for(clauses, at, result);
            self.visit_clause(&mut clauses[at]);
            at += 1;
        }
        self.visit(result);
        self.inline_aggregated(clauses, result);
    }

    fn visit_clause(&mut self, clause: &mut Clause) {
        match clause {
            Clause::For { binding, at, source, .. } => {
                self.visit(source);
                self.scope.bind_each(binding.variable, source);
                at.iter().for_each(|at| self.scope.bind(*at));
            }
            Clause::Let { binding, value } => {
                self.visit(value);
                self.scope.bind_all(binding.variable, value);
            }
            Clause::Where(condition) => self.visit(condition),
            Clause::OrderBy(specs) => specs.iter_mut().for_each(|spec| self.visit(&mut spec.expr)),
            Clause::Window(_) | Clause::Count(_) | Clause::GroupBy(_) => {
                self.scope.enter_loop(None);
                clause.variables().into_iter().for_each(|variable| self.scope.bind(variable));
            }
        }
    }

    /// Looks for more subqueries within one, whose form it leaves as it is.
    fn visit_marked(&mut self, marked: &mut Expr) {
        let ExprKind::Flwor(clauses, _) = &mut marked.kind else { return };
        let Some((condition, before)) = clauses.split_last_mut() else { return };
        before.iter_mut().for_each(|clause| self.visit_clause(clause));
        match condition {
            Clause::Where(Expr { kind: ExprKind::Compare(_, _, a, b), .. }) => {
                self.visit(a);
                self.visit(b);
            }
            other => self.visit_clause(other),
        }
    }
}

/// Takes an expression out of its place, which must then be filled or dropped.
fn take(expr: &mut Expr) -> Expr {
    Expr { kind: std::mem::replace(&mut expr.kind, ExprKind::Sequence(Vec::new())), ..*expr }
}

fn variable(variable: VarId, span: Span) -> Expr {
    Expr::new(ExprKind::Variable(variable), span)
}

fn for_clause(variable: VarId, source: Expr) -> Clause {
    Clause::For { binding: Binding { variable, declared: None }, at: None, allowing_empty: false, source }
}
