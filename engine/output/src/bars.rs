//! Bars beside a table's rows, drawn in block characters.

use super::cell::Cell;

const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
/// Ends a bar whose number came too late to set the scale, and is beyond it.
const BEYOND: char = '»';

/// The scale of one column's bars. Those of negative numbers go to the left of a common zero.
pub(super) struct Bars {
    pub column: usize,
    least: f64,
    greatest: f64,
}

fn number(cell: &Cell) -> Option<f64> {
    let Cell::Number(text) = cell else { return None };
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

impl Bars {
    /// For the first of `candidates` that holds numbers and no text.
    pub fn choose(candidates: &[usize], rows: &[Vec<Cell>]) -> Option<Bars> {
        candidates.iter().find_map(|&column| {
            let cells = rows.iter().map(|row| &row[column]);
            let numbers = cells.clone().filter_map(number);
            let [least, greatest] = [f64::min, f64::max].map(|pick| numbers.clone().fold(0.0, pick));
            let has_text = cells.clone().any(|cell| matches!(cell, Cell::Text(_) | Cell::Whole(_)));
            (numbers.count() > 0 && !has_text).then_some(Bars { column, least, greatest })
        })
    }

    /// The row's bar, in at most `room` columns. Only zero has none.
    pub fn draw(&self, row: &[Cell], room: usize) -> String {
        let Some(value) = number(&row[self.column]).filter(|value| *value != 0.0) else { return String::new() };
        // Halves, since the span of two finite numbers need not be finite.
        let span = (self.greatest / 2.0 - self.least / 2.0).max(f64::MIN_POSITIVE);
        let length = |value: f64| (value.abs() / 2.0 / span).min(1.0) * room as f64;
        let zero = (length(self.least).ceil() as usize).min(room - usize::from(self.greatest > 0.0));
        if !(self.least..=self.greatest).contains(&value) {
            let blocks = "█".repeat((room - zero).saturating_sub(1));
            return if value < 0.0 { "«".to_owned() } else { format!("{:zero$}{blocks}{BEYOND}", "") };
        }
        if value < 0.0 {
            let blocks = (length(value).round() as usize).clamp(1, zero.max(1));
            return " ".repeat(zero.saturating_sub(blocks)) + &"█".repeat(blocks);
        }
        let eighths = ((length(value) * 8.0).round() as usize).clamp(1, (room - zero) * 8);
        " ".repeat(zero) + &"█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(scale: &[&str], values: &[&str]) -> Vec<String> {
        let rows = |texts: &[&str]| texts.iter().map(|text| vec![Cell::Number((*text).into())]).collect::<Vec<_>>();
        let bars = Bars::choose(&[0], &rows(scale)).unwrap();
        rows(values).iter().map(|row| bars.draw(row, 4)).collect()
    }

    #[test]
    fn a_bar_is_as_long_as_its_number() {
        assert_eq!(drawn(&["8"], &["8", "3", "0", "0.0001", "NaN", "INF"]), ["████", "█▌", "", "▏", "", ""]);
        assert_eq!(drawn(&["-2", "2"], &["-2", "-1", "1"]), ["██", " █", "  █"]);
        assert_eq!(drawn(&["-1e308", "1e308"], &["1e308"]), ["  ██"]);
    }

    #[test]
    fn a_number_beyond_the_scale_is_marked() {
        assert_eq!(drawn(&["0"], &["5", "-5"]), ["███»", "«"]);
    }
}
