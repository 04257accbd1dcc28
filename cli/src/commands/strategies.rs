//! `twigdex strategies`.

use twigdex::{StrategyInfo, Value};
use twigdex_output::{Cell, Format, Grid};

use crate::args::OutputArgs;
use crate::failure::Result;
use crate::printer::Printer;

const COLUMNS: [&str; 4] = ["name", "kind", "needs", "about"];

pub(crate) fn strategies(args: &OutputArgs) -> Result<()> {
    let printer = Printer::new(args)?;
    let all = twigdex::strategies();
    if !matches!(printer.format(), None | Some(Format::Table | Format::Text)) {
        let text = |text: Option<&str>| text.map_or(Value::Null, |text| Value::Text(text.to_owned()));
        let row = |s: &StrategyInfo| [Some(s.name()), Some(s.kind()), s.needs(), Some(s.about())].map(text).into();
        return printer.print_listing(&COLUMNS, all.iter().map(row));
    }
    let (mut out, mut grid) = (Vec::new(), Grid::new(COLUMNS, printer.room()));
    for strategy in all {
        let needs = strategy.needs().map(|structure| format!("index --with {structure}")).unwrap_or_default();
        let whole = [strategy.name().to_owned(), strategy.kind().to_owned(), needs].map(Cell::Whole);
        grid.row(&mut out, whole.into_iter().chain([Cell::Text(strategy.about().to_owned())]).collect());
    }
    grid.close(&mut out);
    Ok(printer.print(out)?)
}
