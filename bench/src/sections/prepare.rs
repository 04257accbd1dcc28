//! Makes the documents and the peers' databases that a section keeps in `--data`, and times nothing.

use anyhow::Result;

use super::{linear, member, scaling, suites};
use crate::bench::Bench;
use crate::generate::Shape;
use crate::peers::Peer;

pub(crate) fn prepare(bench: &Bench, section: &str) -> Result<()> {
    let shapes = |size| Shape::ALL.into_iter().try_for_each(|shape| bench.document(shape, size).map(drop));
    let store =
        |peer, shape: Shape| bench.loaded(peer, &bench.document(shape, bench.size)?, shape.whitespace()).map(drop);
    match section {
        "indexed" => [Peer::Basex, Peer::Duckdb].into_iter().try_for_each(|peer| store(peer, Shape::Bibliography)),
        "xmark" | "xpathmark" => store(Peer::Basex, Shape::Auction),
        "series" => suites::prepare_series(bench),
        "scaling" => scaling::sizes(bench).into_iter().try_for_each(shapes),
        "spellings" => bench.document(Shape::Bibliography, bench.size).map(drop),
        "linear" => linear::prepare(bench),
        "member" => member::prepare(bench),
        _ => shapes(bench.size),
    }
}
