//! The evaluator's state, and the dispatch on the form of an expression.

use std::cell::RefCell;
use std::collections::HashSet;

use twigdex_base::value::{Decimal, Value};
use twigdex_base::{Error, ErrorKind, Result};
use twigdex_labeling::NodeKind;
use twigdex_store::Forest;
use twigdex_syntax::{Dialect, Expr, ExprKind, Global, Literal, VarId};

use super::atom::Atom;
use super::axes::{all, any};
use super::errors::fail;
use super::kept::{Entry, Kept, Purpose};
use super::node::{NameRef, Trees};
use super::regex::PatternCache;
use super::sequence::Builder;
use super::tuples::Tuples;
use super::{Environment, Item, Sequence};

/// How deep evaluation may nest. A recursive function uses two or three levels for each call.
const MAX_DEPTH: u32 = 100_000;
/// The stack that must be free before one more level, and how much more is taken when it is not.
const STACK_RESERVE: usize = 256 << 10;
const STACK_GROWTH: usize = 4 << 20;

/// Answers the subexpressions that the planner has taken over.
pub trait Operators {
    /// What a pipeline gives, or if that is a table, one column of its entry for a key.
    fn pipeline(&self, number: usize, column: usize, key: Option<&str>) -> Result<Sequence>;

    /// The tuples of a pipeline that groups.
    fn groups(&self, number: usize) -> Result<&Tuples>;

    /// The value of what an [`ExprKind::Joined`] holds. `None` leaves it to the interpreter.
    fn join(
        &self,
        number: usize,
        marked: &Expr,
        focus: &Focus<'_>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Sequence>>;

    /// Holds the values that depend on nodes of the input.
    fn kept(&self) -> &Kept;
}

/// The context item, position and size.
#[derive(Clone, Copy)]
pub enum Focus<'a> {
    /// In the body of a function.
    Absent,
    /// At the top level, where `.` is all documents of the input.
    Collection,
    Item {
        item: &'a Item,
        position: usize,
        size: usize,
    },
}

impl<'a> Focus<'a> {
    pub(super) fn on(item: &'a Item) -> Focus<'a> {
        Focus::Item { item, position: 1, size: 1 }
    }
}

/// Evaluates expressions of one query on one forest.
pub struct Evaluator<'e> {
    pub(super) environment: &'e Environment<'e>,
    pub(super) trees: Trees<'e>,
    pub(super) dialect: Dialect,
    /// By [`VarId`]. A binding puts back what it replaced, which is all that recursion needs.
    pub(super) variables: Vec<Option<Sequence>>,
    /// The globals that are being evaluated.
    started: Vec<VarId>,
    /// The keys and the aggregates of the current group.
    pub(super) group: (Vec<Value>, Vec<Value>),
    /// Hashes of the paths that have had their warning.
    pub(super) warned: RefCell<HashSet<u64>>,
    pub(super) patterns: PatternCache,
    documents: Option<Sequence>,
    pub(super) kept: hashbrown::HashMap<Purpose, Entry>,
    /// Why a variable for an aggregate of a group may have no value.
    pub(super) failures: Vec<(VarId, Error)>,
    pub(super) is_tentative: bool,
    /// The expressions evaluated, nodes visited and items compared so far.
    pub(super) work: u64,
    pub(super) operators: Option<&'e dyn Operators>,
    depth: u32,
}

impl<'e> Evaluator<'e> {
    pub fn new(environment: &'e Environment<'e>, input: Option<&'e Forest>) -> Evaluator<'e> {
        Evaluator {
            environment,
            trees: Trees { input, is_reference: environment.is_reference },
            dialect: environment.module.dialect,
            variables: vec![None; environment.module.variable_count as usize],
            started: Vec::new(),
            group: Default::default(),
            warned: Default::default(),
            patterns: Default::default(),
            documents: None,
            kept: Default::default(),
            failures: Vec::new(),
            is_tentative: false,
            work: 0,
            operators: None,
            depth: 0,
        }
    }

    pub fn set_operators(&mut self, operators: &'e dyn Operators) {
        self.operators = Some(operators);
    }

    /// Evaluates at the top level, where paths start from all documents of the input at once.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Sequence> {
        self.eval(expr, &Focus::Collection)
    }

    /// Evaluates with an item as the context.
    pub fn evaluate_on(&mut self, expr: &Expr, item: &Item) -> Result<Sequence> {
        self.eval(expr, &Focus::on(item))
    }

    pub fn eval(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        self.nested(|this| this.dispatch(expr, focus)).map_err(|error| error.at(expr.span))
    }

    /// Runs one level deeper, with stack enough.
    pub(super) fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.environment.progress.check()?;
        if self.depth == MAX_DEPTH {
            return fail("XPDY0130", "the query recurses too deeply; check that each function has a case that ends it");
        }
        (self.depth, self.work) = (self.depth + 1, self.work + 1);
        let result = stacker::maybe_grow(STACK_RESERVE, STACK_GROWTH, || run(self));
        self.depth -= 1;
        result
    }

    fn dispatch(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal).map(Sequence::from),
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::ContextItem => self.context(focus),
            ExprKind::Sequence(parts) => self.concatenate(parts, focus),
            ExprKind::Range(first, last) => self.range(first, last, focus),
            ExprKind::Path(path) => self.path(path, focus, Want::All),
            ExprKind::Filter(base, predicates) => self.filter(base, predicates, focus),
            ExprKind::Map(source, body) => self.map(source, body, focus),
            ExprKind::Set(op, a, b) => self.set(*op, a, b, focus),
            ExprKind::And(terms) => all(terms, |term| self.test(term, focus)).map(Sequence::from),
            ExprKind::Or(terms) => any(terms, |term| self.test(term, focus)).map(Sequence::from),
            ExprKind::Compare(style, op, a, b) => self.compare(*style, *op, a, b, focus),
            ExprKind::Arithmetic(style, op, a, b) => self.arithmetic(*style, *op, a, b, focus),
            ExprKind::Sign(style, negate, operand) => self.sign(*style, *negate, operand, focus),
            ExprKind::Call(function, arguments) => self.call(*function, arguments, focus),
            ExprKind::CallUser(function, arguments) => self.call_user(*function, arguments, focus),
            ExprKind::If(condition, yes, no) => {
                self.test(condition, focus).and_then(|holds| self.eval(if holds { yes } else { no }, focus))
            }
            ExprKind::Flwor(clauses, result) => self.flwor(clauses, result, focus),
            ExprKind::Quantified(quantified) => self.quantified(quantified, 0, focus).map(Sequence::from),
            ExprKind::Switch(switch) => self.switch(switch, focus),
            ExprKind::Typeswitch(switch) => self.typeswitch(switch, focus),
            ExprKind::InstanceOf(operand, kind) => self.instance_of(operand, kind, focus),
            ExprKind::Treat(operand, kind) => self.treat(operand, kind, focus),
            ExprKind::Cast(cast) => self.cast(cast, focus),
            ExprKind::Construct(constructor) => self.construct(constructor, focus),
            ExprKind::MemberAggregate(aggregate) => self.member_aggregate(aggregate, focus).map(Sequence::from_value),
            ExprKind::GroupKey(at) => Ok(of_group(&self.group.0, *at)),
            ExprKind::GroupAggregate(at) => Ok(of_group(&self.group.1, *at)),
            ExprKind::Joined(number, marked) => {
                let answer = self.operators.map_or(Ok(None), |own| own.join(*number, marked, focus, self))?;
                answer.map_or_else(|| self.eval(marked, focus), Ok)
            }
            ExprKind::Planned(planned) => {
                let (column, key) = planned
                    .lookup
                    .as_ref()
                    .map_or((0, Ok(None)), |(column, key)| (*column, self.optional_atom(key, focus)));
                self.operators().pipeline(planned.pipeline, column, key?.as_ref().map(Atom::text).as_deref())
            }
            ExprKind::Source(number) => {
                self.environment.source(*number).unwrap_or_else(|| self.context(&Focus::Collection))
            }
            ExprKind::Convert(operand, declared) => {
                self.eval(operand, focus).and_then(|value| self.convert(value, Some(declared)))
            }
            ExprKind::Cached(cached) => self.cached(cached, focus),
        }
    }

    pub(super) fn operators(&self) -> &'e dyn Operators {
        self.operators.expect("a query with pipelines is evaluated with their operators")
    }

    /// Runs `work` so that text that is no number is an error, and is neither counted nor warned of.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_tentative, true);
        let result = work(self);
        self.is_tentative = outer;
        result
    }

    /// Binds a variable for good.
    pub fn assign(&mut self, variable: VarId, value: Sequence) {
        self.variables.resize(self.variables.len().max(variable.0 as usize + 1), None);
        self.variables[variable.0 as usize] = Some(value);
    }

    /// The one value of an expression with an item as the context, if it has any.
    pub fn atom_on(&mut self, expr: &Expr, item: &Item) -> Result<Option<Atom>> {
        self.optional_atom(expr, &Focus::on(item))
    }

    /// Evaluates no more of a path than is wanted; anything else in full.
    pub(super) fn eval_wanting(&mut self, expr: &Expr, focus: &Focus<'_>, want: Want) -> Result<Sequence> {
        match &expr.kind {
            ExprKind::Path(path) => {
                self.nested(|this| this.path(path, focus, want)).map_err(|error| error.at(expr.span))
            }
            _ => self.eval(expr, focus),
        }
    }

    /// The effective boolean value of an expression.
    pub(super) fn test(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<bool> {
        truth(&self.eval_wanting(expr, focus, Want::Any)?).map_err(|error| error.at(expr.span))
    }

    fn literal(&self, literal: &Literal) -> Result<Atom> {
        let exact = |text: &str| {
            Decimal::parse(text).ok_or_else(|| Error::dynamic("FOAR0002", "this number has more than 1,000 digits"))
        };
        Ok(match literal {
            Literal::String(text) => Atom::string(text.as_str()),
            Literal::Integer(text) if self.dialect != Dialect::XPath1 => Atom::Integer(exact(text)?),
            Literal::Decimal(text) if self.dialect != Dialect::XPath1 => Atom::Decimal(exact(text)?),
            Literal::Integer(text) | Literal::Decimal(text) | Literal::Double(text) => {
                Atom::Double(text.parse().unwrap_or(f64::NAN))
            }
        })
    }

    /// The value of `.`
    pub(super) fn context(&mut self, focus: &Focus<'_>) -> Result<Sequence> {
        match (focus, self.trees.input) {
            (Focus::Item { item, .. }, _) => Ok((*item).clone().into()),
            (Focus::Absent, _) => fail("XPDY0002", "there is no context item here; pass the node as an argument"),
            (Focus::Collection, None) => fail("XPDY0002", "the query needs a document; name an input"),
            (Focus::Collection, Some(input)) => {
                if self.documents.is_none() {
                    self.documents = Some(input.documents()?.into_iter().map(Item::input).collect());
                }
                Ok(self.documents.clone().unwrap_or_default())
            }
        }
    }

    /// Runs `body` with a variable bound.
    pub fn with<T>(&mut self, variable: VarId, value: Sequence, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables[variable.0 as usize].replace(value);
        let result = body(self);
        self.variables[variable.0 as usize] = outer;
        result
    }

    pub fn variable(&mut self, variable: VarId) -> Result<Sequence> {
        if let Some(value) = &self.variables[variable.0 as usize] {
            return Ok(value.clone());
        }
        let environment = self.environment;
        let Some(place) = environment.module.globals.iter().position(|global| global.binding.variable == variable)
        else {
            let failure = self.failures.iter().find(|(own, _)| *own == variable);
            return failure.map_or_else(
                || fail("XPDY0002", "this variable has no value here"),
                |(_, error)| Err(error.duplicate()),
            );
        };
        let global = &environment.module.globals[place];
        if self.started.contains(&variable) {
            return fail("XQDY0054", format!("${} depends on itself", NameRef::of(&global.name)));
        }
        self.started.push(variable);
        let was_tentative = std::mem::take(&mut self.is_tentative);
        let value = environment.global(place, || self.global(global).map_err(|error| error.at(global.span)));
        self.is_tentative = was_tentative;
        self.started.pop();
        Ok(self.variables[variable.0 as usize].insert(value?).clone())
    }

    fn global(&mut self, global: &Global) -> Result<Sequence> {
        let given = if global.external { self.environment.external(&global.name)? } else { None };
        match (given, &global.value) {
            (Some(value), _) => self.convert(value, global.binding.declared.as_ref()),
            (None, Some(expr)) => {
                let value = self.evaluate(expr)?;
                self.check(value, global.binding.declared.as_ref())
            }
            (None, None) => {
                let name = NameRef::of(&global.name);
                let message = format!("${name} has no value; give it one with --var {name}=TEXT or --doc {name}=FILE");
                Err(Error::new(ErrorKind::Query, message).with_code("XPDY0002"))
            }
        }
    }

    fn concatenate(&mut self, parts: &[Expr], focus: &Focus<'_>) -> Result<Sequence> {
        let mut result = Builder::default();
        for part in parts {
            result.append(self.eval(part, focus)?)?;
        }
        Ok(result.finish())
    }

    fn map(&mut self, source: &Expr, body: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        let source = self.eval(source, focus)?;
        let (size, mut result) = (source.len(), Builder::default());
        for (item, position) in source.into_iter().zip(1..) {
            result.append(self.eval(body, &Focus::Item { item: &item, position, size })?)?;
        }
        Ok(result.finish())
    }

    pub fn atomize(&self, item: Item) -> Result<Atom> {
        self.environment.progress.check()?;
        let node = match item {
            Item::Atom(atom) => return Ok(atom),
            Item::Node(node) => node,
        };
        let view = self.trees.view(&node);
        let text = view.text()?.into();
        Ok(if is_untyped(view.kind()) { Atom::Untyped(text) } else { Atom::String(text) })
    }

    /// The one item of an expression, if it has any.
    pub(super) fn optional_item(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Option<Item>> {
        at_most_one(self.eval(expr, focus)?).map_err(|error| error.at(expr.span))
    }

    pub(super) fn optional_atom(&mut self, expr: &Expr, focus: &Focus<'_>) -> Result<Option<Atom>> {
        self.optional_item(expr, focus)?.map(|item| self.atomize(item)).transpose()
    }
}

impl Drop for Evaluator<'_> {
    fn drop(&mut self) {
        self.environment.work.fetch_add(self.work, std::sync::atomic::Ordering::Relaxed);
    }
}

fn of_group(values: &[Value], at: usize) -> Sequence {
    values.get(at).cloned().map_or(Sequence::EMPTY, Sequence::from_value)
}

/// Whether the typed value of such a node is untyped text, and not a string.
pub(super) fn is_untyped(kind: NodeKind) -> bool {
    !matches!(kind, NodeKind::Comment | NodeKind::ProcessingInstruction | NodeKind::Namespace)
}

pub fn at_most_one(value: Sequence) -> Result<Option<Item>> {
    match value.len() {
        0 | 1 => Ok(value.into_first()),
        count => fail("XPTY0004", format!("this gives {count} items where one is needed; (...)[1] takes the first")),
    }
}

/// The effective boolean value.
pub fn truth(value: &Sequence) -> Result<bool> {
    let atom = match value.get(0) {
        None => return Ok(false),
        Some(Item::Node(_)) => return Ok(true),
        Some(Item::Atom(atom)) => atom,
    };
    match atom {
        _ if value.len() > 1 => {
            fail("FORG0006", format!("a sequence of {} values is neither true nor false", value.len()))
        }
        Atom::Boolean(boolean) => Ok(boolean),
        Atom::Untyped(text) | Atom::String(text) | Atom::AnyUri(text) => Ok(!text.is_empty()),
        Atom::Integer(number) | Atom::Decimal(number) => Ok(!number.is_zero()),
        Atom::Double(number) => Ok(number.abs() > 0.0),
        Atom::Float(number) => Ok(number.abs() > 0.0),
        _ => fail("FORG0006", format!("{} is neither true nor false", atom.describe())),
    }
}

/// How much of a path's result the caller will look at. It may be given more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    All,
    /// The first node in document order.
    First,
    /// Whether there is a node.
    Any,
}
