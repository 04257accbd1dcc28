//! A draft to a level: names its columns, draws out its aggregates, and resolves what refers to a key or an item.

use super::aggregate::is_list;
use super::member::{anchor, fingerprint, is_path, outside_predicates, restyle};
use super::names::ColumnNames;
use super::twig::Twig;
use super::*;
use crate::error::suggestion;

/// How many nodes the references to items may copy in one level. Each reference can double an expression.
const MAX_COPIED: usize = 100_000;
/// How deep lifting may recurse, through references too.
const MAX_DEPTH: usize = 250;

/// What all the levels of a query are lowered with.
pub(super) struct Lowering<'p, 'a> {
    pub(super) parser: &'p mut Parser<'a>,
    /// The steps that names stand for, in the `PATTERN:` spelling.
    pub(super) twig: Twig,
}

/// How a key can be referred to.
struct KeyHandle {
    names: Vec<String>,
    fingerprint: String,
    column: usize,
}

enum Item {
    Written(Expr),
    Lifting,
    Lifted(Expr),
}

/// One level on its way.
#[derive(Default)]
struct Scope {
    keys: Vec<KeyHandle>,
    key_columns: Vec<String>,
    items: Vec<(String, Item)>,
    aggregates: Vec<(String, Aggregate)>,
    copied: usize,
    depth: usize,
}

impl<'p, 'a> Lowering<'p, 'a> {
    /// Fails if a name did not resolve, since all that lowering might say would only follow from that.
    pub(super) fn new(parser: &'p mut Parser<'a>) -> Result<Self> {
        match parser.fault.take() {
            Some(fault) => Err(fault),
            None => Ok(Lowering { parser, twig: Twig::default() }),
        }
    }

    /// An expression that is evaluated for each member.
    pub(super) fn member(&mut self, mut expr: Expr) -> Result<Expr> {
        let counts_members = |e: &Expr| matches!(&e.kind, ExprKind::MemberAggregate(a) if a.argument.is_none());
        if let Some(count) = expr.find(&counts_members) {
            let message = "count() counts the members of a group, so it belongs in a group's `having`, `order by` or \
                           `return`; for one member, write count(PATH)";
            return Err(SyntaxError::plain(count.span, message));
        }
        restyle(&mut expr);
        self.twig.substitute(&mut expr);
        let (mut variable, span) = (None, expr.span);
        anchor(&mut expr, true, &mut || {
            *variable.get_or_insert_with(|| self.parser.scope.new_variable(Some(span.start)))
        });
        let Some(variable) = variable else { return Ok(expr) };
        let (binding, value) = (Binding { variable, declared: None }, Expr::new(ExprKind::ContextItem, span));
        Ok(Expr::new(ExprKind::Flwor(vec![Clause::Let { binding, value }], Box::new(expr)), span))
    }

    pub(super) fn level(&mut self, mut draft: Draft) -> Result<Level> {
        let (mut scope, mut names) = (Scope::default(), ColumnNames::default());
        let repeats = self.take_repeats(&mut draft)?;
        let name = self.name_keys(&draft.keys, &mut scope, &mut names);
        for (key, alias) in repeats {
            scope.keys[key].names.push(alias);
        }
        for item in draft.items {
            scope.items.push((names.claim(&self.parser.column_name(&item)), Item::Written(item.expr)));
        }
        let mut items = Vec::new();
        for place in 0..scope.items.len() {
            items.push(Column { expr: self.item(&mut scope, place)?, name: scope.items[place].0.clone() });
        }
        let having = draft.having.map(|having| self.lifted(&mut scope, having)).transpose()?;
        let order = draft.order.into_iter().map(|term| self.order_term(&mut scope, term)).collect::<Result<_>>()?;
        let keys = draft.keys.into_iter().map(|key| Ok(Key { expr: self.member(key.expr)?, window: key.window }));
        let keys = keys.collect::<Result<_>>()?;
        let mut inner = Vec::new();
        for draft in draft.inner {
            let level = self.level(draft)?;
            inner.push(Level { name: names.claim(&level.name), ..level });
        }
        let aggregates = scope.aggregates.into_iter().map(|(_, aggregate)| aggregate).collect();
        Ok(Level {
            name,
            keys,
            key_columns: scope.key_columns,
            aggregates,
            having,
            order,
            cut: draft.cut,
            items,
            inner,
        })
    }

    /// Removes the items that repeat a key, and moves their windows to it. Returns the aliases that they gave.
    fn take_repeats(&self, draft: &mut Draft) -> Result<Vec<(usize, String)>> {
        let prints: Vec<_> = draft.keys.iter().map(|key| fingerprint(&key.expr)).collect();
        let mut aliases = Vec::new();
        for item in std::mem::take(&mut draft.items) {
            let (print, source) = (fingerprint(&item.expr), self.parser.source(item.expr.span));
            let repeated = draft.keys.iter().zip(&prints).position(|(key, key_print)| {
                let agree = item.window.is_none() || key.window.is_none() || item.window == key.window;
                agree && (*key_print == print || key.alias.as_deref() == Some(source))
            });
            match repeated {
                Some(place) => {
                    draft.keys[place].window = item.window.or(draft.keys[place].window.take());
                    aliases.extend(item.alias.map(|alias| (place, alias)));
                }
                None if item.is_like_call => {
                    let message =
                        format!("the function {source}() is unknown, and {source} is no key to have a window");
                    return Err(SyntaxError::coded("XPST0017", item.expr.span, message));
                }
                None if item.window.is_some() => {
                    return Err(SyntaxError::plain(item.expr.span, "only a key can have a window, and only one"));
                }
                None => draft.items.push(item),
            }
        }
        Ok(aliases)
    }

    /// Fills in the keys of `scope`, and returns the level's name.
    fn name_keys(&self, keys: &[Term], scope: &mut Scope, names: &mut ColumnNames) -> String {
        let mut level = if keys.is_empty() { "all" } else { "by" }.to_owned();
        for key in keys {
            let (mut name, column) = (self.parser.column_name(key), scope.key_columns.len());
            match &key.window {
                Some(window) => {
                    let end = if window.active { "through" } else { "before" };
                    scope.key_columns.extend(["from", end].map(|bound| names.claim(&format!("{name}_{bound}"))));
                }
                None => {
                    name = names.claim(&name);
                    scope.key_columns.push(name.clone());
                }
            }
            level = format!("{level}_{name}");
            scope.keys.push(KeyHandle { names: vec![name], fingerprint: fingerprint(&key.expr), column });
        }
        level
    }

    /// The expression of an item, which is lifted when it is first asked for.
    fn item(&mut self, scope: &mut Scope, place: usize) -> Result<Expr> {
        let expr = match std::mem::replace(&mut scope.items[place].1, Item::Lifting) {
            Item::Written(path) if is_path(&path) && !self.names_column(scope, &path) => {
                let span = path.span;
                let list = Aggregate { function: AggregateFunction::List, distinct: false, argument: Some(path), span };
                Expr::new(self.draw_out(scope, list)?, span)
            }
            Item::Written(expr) => self.lifted(scope, expr)?,
            Item::Lifted(expr) => expr,
            Item::Lifting => unreachable!("an item that is being lifted cannot be named"),
        };
        scope.items[place].1 = Item::Lifted(expr.clone());
        Ok(expr)
    }

    fn order_term(&mut self, scope: &mut Scope, term: OrderTerm) -> Result<OrderTerm> {
        let span = term.expr.span;
        let expr = self.lifted(scope, term.expr)?;
        if matches!(expr.kind, ExprKind::GroupAggregate(place) if is_list(&scope.aggregates[place].1.function)) {
            return Err(unordered_list(span));
        }
        Ok(OrderTerm { expr, ..term })
    }

    /// An expression that is evaluated for each group.
    fn lifted(&mut self, scope: &mut Scope, mut expr: Expr) -> Result<Expr> {
        self.lift(scope, &mut expr)?;
        self.parser.check_height(&expr)?;
        restyle(&mut expr);
        Ok(expr)
    }

    fn lift(&mut self, scope: &mut Scope, expr: &mut Expr) -> Result<()> {
        if scope.depth >= MAX_DEPTH {
            return Err(self.parser.too_deep(expr.span));
        }
        if let Some(kind) = self.reference(scope, expr)? {
            expr.kind = kind;
            return Ok(());
        }
        scope.depth += 1;
        let mut result = Ok(());
        outside_predicates(expr, &mut |child, same_focus| {
            if same_focus && result.is_ok() {
                result = self.lift(scope, child);
            }
        });
        scope.depth -= 1;
        result
    }

    /// What takes the place of `expr` as a whole: a key, an item or an aggregate of the group.
    fn reference(&mut self, scope: &mut Scope, expr: &Expr) -> Result<Option<ExprKind>> {
        let name = self.bare_name(expr);
        if let Some(column) = name.and_then(|name| scope.key_named(name)) {
            return Ok(Some(ExprKind::GroupKey(column)));
        }
        if let Some(place) = name.and_then(|name| scope.item_named(name)) {
            // A reference takes more stack than a step down the tree.
            scope.depth += 4;
            let item = self.item(scope, place)?;
            scope.depth -= 4;
            scope.copied += item.size();
            return if scope.copied > MAX_COPIED { Err(self.parser.too_deep(expr.span)) } else { Ok(Some(item.kind)) };
        }
        let print = fingerprint(expr);
        if let Some(key) = scope.keys.iter().find(|key| key.fingerprint == print) {
            return Ok(Some(ExprKind::GroupKey(key.column)));
        }
        match &expr.kind {
            ExprKind::MemberAggregate(aggregate) if !self.uses_outer_variable(expr) => {
                self.draw_out(scope, (**aggregate).clone()).map(Some)
            }
            _ if expr.reads_focus() => Err(self.needs_member(scope, expr)),
            _ => Ok(None),
        }
    }

    /// The text of a path that may be a column's name.
    fn bare_name(&self, expr: &Expr) -> Option<&'a str> {
        matches!(expr.kind, ExprKind::Path(_)).then(|| self.parser.source(expr.span))
    }

    /// Whether an item that is a bare path names another column. One that only shares a name with it does not.
    fn names_column(&self, scope: &Scope, expr: &Expr) -> bool {
        let own_name = |name: &str| scope.items.iter().any(|(own, item)| matches!(item, Item::Lifting) && own == name);
        self.bare_name(expr).is_some_and(|name| {
            !own_name(name)
                && (scope.key_columns.iter().any(|column| column == name) || scope.item_named(name).is_some())
        })
    }

    /// Whether an aggregate reads a variable bound around it, and so cannot be gathered member by member.
    fn uses_outer_variable(&self, expr: &Expr) -> bool {
        let outer = |variable| self.parser.scope.bound_at(variable).is_some_and(|at| at <= expr.span.start);
        expr.any(&|e| matches!(e.kind, ExprKind::Variable(variable) if outer(variable)))
    }

    fn draw_out(&mut self, scope: &mut Scope, mut aggregate: Aggregate) -> Result<ExprKind> {
        let counts = aggregate.function == AggregateFunction::Count && !aggregate.distinct;
        let argument = aggregate.argument.take().filter(|argument| !(counts && self.is_star(argument)));
        aggregate.argument = argument.map(|argument| self.member(argument)).transpose()?;
        aggregate.argument.take_if(|argument| counts && matches!(argument.kind, ExprKind::ContextItem));
        let argument = aggregate.argument.as_ref().map(fingerprint);
        let print = format!("{:?} {} {argument:?}", aggregate.function, aggregate.distinct);
        let place = scope.aggregates.iter().position(|(known, _)| *known == print).unwrap_or_else(|| {
            scope.aggregates.push((print, aggregate));
            scope.aggregates.len() - 1
        });
        Ok(ExprKind::GroupAggregate(place))
    }

    /// Only `*` as such counts members; `./*` and `child::*` count children.
    fn is_star(&self, expr: &Expr) -> bool {
        self.parser.source(expr.span) == "*"
    }

    fn needs_member(&self, scope: &Scope, expr: &Expr) -> SyntaxError {
        let source = self.parser.source(expr.span);
        let items = scope.items.iter().filter(|(_, item)| !matches!(item, Item::Lifting)).map(|(name, _)| name);
        let mut hint = suggestion(source, scope.key_columns.iter().chain(items).map(String::as_str), str::to_owned);
        if source == "count" {
            hint = "; write count() for the number of members".to_owned();
        } else if hint.is_empty() {
            hint = format!(": use an aggregate such as max({source}), make it a key, or test members with `where`");
        }
        SyntaxError::plain(expr.span, format!("`{source}` is not a key or a column of this level{hint}"))
    }
}

impl Scope {
    fn key_named(&self, name: &str) -> Option<usize> {
        let column = self.key_columns.iter().position(|column| column == name);
        let alias = || self.keys.iter().find(|key| key.names.iter().any(|known| known == name)).map(|key| key.column);
        column.or_else(|| alias().filter(|_| self.item_named(name).is_none()))
    }

    fn item_named(&self, name: &str) -> Option<usize> {
        self.items.iter().position(|(known, item)| known == name && !matches!(item, Item::Lifting))
    }
}

pub(super) fn unordered_list(span: Span) -> SyntaxError {
    SyntaxError::plain(span, "a list has no order: order by one value, such as min(...) or count(...)")
}
