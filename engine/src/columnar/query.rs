//! The columns of a query's answer, with the types that it declares for them.

use twigdex_base::Schema;
use twigdex_output::columnar::{ITEMS, Typing};
use twigdex_syntax::{Body, Level};

use super::declared;
use crate::Query;

/// What is known of a query's columns before it runs. None if the data decides which there are.
pub fn typing(query: &Query) -> Option<Typing> {
    let module = &*query.module;
    Some(match &module.body {
        Body::Expr(body) => Typing::flat([(ITEMS.to_owned(), declared::of_items(body, module.dialect))]),
        Body::Group(group) => of_level(&group.level),
        Body::Rows(rows) => {
            Typing::flat(rows.columns.as_ref()?.iter().map(|cell| (cell.name.clone(), declared::of_cell(&cell.expr))))
        }
    })
}

fn of_level(level: &Level) -> Typing {
    let columns = Schema::of_level(level).columns.into_iter().zip(declared::of_level(level));
    Typing::flat(columns).with_levels(level.inner.iter().map(|inner| (inner.name.clone(), of_level(inner))))
}
