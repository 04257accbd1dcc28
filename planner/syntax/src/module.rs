//! A whole query: its declarations and its body.

use crate::{Binding, Dialect, Expr, Group, Level, QName, Rows, SequenceType, Span};

/// A whole query.
#[derive(Clone, Debug)]
pub struct Module {
    /// The text that spans refer to.
    pub text: String,
    /// The rules that it was read by.
    pub dialect: Dialect,
    /// Variables of the prolog and of the caller.
    pub globals: Vec<Global>,
    /// Declared functions.
    pub functions: Vec<UserFunction>,
    /// One more than the largest [`VarId`](crate::VarId).
    pub variable_count: u32,
    /// What it computes.
    pub body: Body,
}

/// The three forms of query.
#[derive(Clone, Debug)]
pub enum Body {
    /// A sequence of items.
    Expr(Expr),
    /// Records, one for each group.
    Group(Box<Group>),
    /// Records, one for each member.
    Rows(Box<Rows>),
}

/// A variable of the prolog, or one that the caller binds.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Global {
    pub name: QName,
    pub binding: Binding,
    /// Whether the caller may give its value.
    pub external: bool,
    pub value: Option<Expr>,
    pub span: Span,
}

/// A function of the prolog.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct UserFunction {
    pub name: QName,
    pub parameters: Vec<Binding>,
    pub result: Option<SequenceType>,
    pub body: Expr,
}

/// Where an outermost expression stands, which says what its focus is and how often it is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The body, the members of `group` or `rows`, or the value of a global. Its context is the input.
    Top,
    /// The body of a function, which has no focus.
    Function,
    /// It is evaluated for each member.
    Member,
    /// It is evaluated for each group, and has no focus.
    Group,
}

/// One body serves the shared and the mutable walk; `$m` is `mut` or nothing.
macro_rules! roots {
    ($module:expr, $f:ident $(, $m:tt)?) => {{
        (&$($m)? $module.globals).into_iter().flat_map(|own| &$($m)? own.value).for_each(|own| $f(own, Place::Top));
        (&$($m)? $module.functions).into_iter().for_each(|own| $f(&$($m)? own.body, Place::Function));
        match &$($m)? $module.body {
            Body::Expr(body) => $f(body, Place::Top),
            Body::Rows(rows) => {
                let Rows { members, filter, order, columns, .. } = &$($m)? **rows;
                $f(members, Place::Top);
                let cells = columns.into_iter().flatten().map(|column| &$($m)? column.expr);
                let terms = order.into_iter().map(|term| &$($m)? term.expr);
                filter.into_iter().chain(cells).chain(terms).for_each(|own| $f(own, Place::Member));
            }
            Body::Group(group) => {
                let Group { members, filter, level } = &$($m)? **group;
                $f(members, Place::Top);
                filter.into_iter().for_each(|own| $f(own, Place::Member));
                let mut levels = vec![level];
                while let Some(Level { keys, aggregates, having, order, items, inner, .. }) = levels.pop() {
                    let arguments = aggregates.into_iter().flat_map(|own| &$($m)? own.argument);
                    keys.into_iter().map(|key| &$($m)? key.expr).chain(arguments).for_each(|own| $f(own, Place::Member));
                    let terms = order.into_iter().map(|term| &$($m)? term.expr);
                    let items = items.into_iter().map(|item| &$($m)? item.expr);
                    having.into_iter().chain(terms).chain(items).for_each(|own| $f(own, Place::Group));
                    levels.extend(inner);
                }
            }
        }
    }};
}

impl Module {
    /// Calls `f` on each expression that is part of no other.
    pub fn for_each_root<'a>(&'a self, f: &mut dyn FnMut(&'a Expr, Place)) {
        roots!(self, f)
    }

    /// As [`Module::for_each_root`], for rewriting.
    pub fn for_each_root_mut(&mut self, f: &mut dyn FnMut(&mut Expr, Place)) {
        roots!(self, f, mut)
    }

    /// Whether any expression in it passes `test`.
    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.for_each_root(&mut |root, _| found = found || root.any(test));
        found
    }

    /// How an expression is written, on one line.
    pub fn spelling(&self, span: Span) -> String {
        let text = self.text.get(span.start as usize..span.end as usize).unwrap_or("");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
