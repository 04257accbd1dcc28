//! What a writer is told beside the result itself.

use super::columnar::Typing;
use super::keys::Keys;
use super::screen::Screen;

/// A wish for a chart.
#[derive(Clone)]
pub struct Chart {
    /// Without it, a column is chosen.
    pub column: Option<String>,
}

/// Each format takes from these what it has a use for.
#[derive(Default)]
pub struct Settings {
    /// Whether text and XML end each item with NUL, and not with a line feed.
    pub ends_with_nul: bool,
    /// Whether CSV and TSV leave alone text that a spreadsheet would run.
    pub raw_cells: bool,
    /// What a table has to fit.
    pub screen: Screen,
    pub chart: Option<Chart>,
    /// The text of the query, which heads a page.
    pub query: Option<String>,
    /// What the query says of its columns' types.
    pub typing: Option<Typing>,
    pub keys: Option<Keys>,
}

impl Settings {
    pub(super) fn terminator(&self) -> u8 {
        if self.ends_with_nul { 0 } else { b'\n' }
    }
}
