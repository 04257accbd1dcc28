//! What the report's text, tables and chart share: its groups of rows, and their names.

use crate::report::{megabytes, seconds};
use crate::results::{Entry, Row, Run};

/// In the order of their first appearance.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

pub(super) fn families(run: &Run) -> Vec<(&str, Vec<&Row>)> {
    let members = |family| (family, run.rows.iter().filter(|row| row.family == family).collect());
    distinct(run.rows.iter().map(|row| row.family.as_str())).into_iter().map(members).collect()
}

pub(super) fn title(row: &Row) -> String {
    format!("{} {}, {}", row.family, row.name, megabytes(row.document_bytes))
}

pub(super) fn time(entry: Option<&Entry>) -> String {
    match entry {
        Some(entry) if entry.stopped => format!("> {} s", entry.seconds),
        Some(entry) => seconds(entry.seconds),
        None => "-".to_owned(),
    }
}

pub(super) fn size_name(bytes: u64) -> String {
    if bytes >= 1_000_000_000 { format!("{} GB", bytes as f64 / 1e9) } else { format!("{} MB", bytes as f64 / 1e6) }
}
