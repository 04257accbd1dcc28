//! A level of `group` as it is written, before it is lowered.

use crate::{Cut, Expr, OrderTerm, Window};

/// A key or an item, as written.
pub(super) struct Term {
    pub expr: Expr,
    pub window: Option<Window>,
    /// Whether the window is written without its word, as in `Year(10, 5)`.
    pub is_like_call: bool,
    pub alias: Option<String>,
}

/// A level, as written. Every aggregate in it is still a [`MemberAggregate`](crate::ExprKind::MemberAggregate).
#[derive(Default)]
pub(super) struct Draft {
    pub keys: Vec<Term>,
    pub having: Option<Expr>,
    pub order: Vec<OrderTerm>,
    pub cut: Option<Cut>,
    pub items: Vec<Term>,
    pub inner: Vec<Draft>,
}
