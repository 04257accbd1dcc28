//! `view`: a stored answer as a set of nodes, and a set of rows as an answer to store.

use twigdex_base::Result;
use twigdex_store::{Segment, ViewAnswer};

use super::Run;
use super::lists::SetOp;
use super::set::{NodeSet, Part, Picks, Strand};

impl Run<'_> {
    /// The nodes of one of the forest's views, or those of them that are `among` a set, and the work done.
    pub(super) fn view(&self, view: usize, among: Option<&NodeSet>) -> Result<(Vec<Part>, u64)> {
        let among = among.map(|set| match set {
            NodeSet::Parts(parts) => parts,
            NodeSet::Items(_) => unreachable!("a view stands only at a step to elements or attributes"),
        });
        let (definition, nodes) = self.forest.views()[view];
        self.each_segment(nodes.unwrap_or(0) as usize, |number| {
            if among.is_some_and(|parts| parts[number].is_empty()) {
                return Ok((Part::EMPTY, 0));
            }
            let answer = self.forest.view_answer(number, definition)?;
            let answer = answer.expect("the planner takes only a view that every segment has");
            let own =
                Part::Columns(answer.into_iter().map(|(path, places)| Strand { path, picks: picks(places) }).collect());
            let work = own.len() as u64;
            match among {
                Some(parts) => Ok((parts[number].combine(SetOp::Intersect, &own, self.forest.segment(number)?)?, work)),
                None => Ok((own, work)),
            }
        })
    }
}

/// Later steps are quicker on a range.
fn picks(places: Vec<u32>) -> Picks {
    match places[..] {
        [first, .., last] if (last - first) as usize + 1 == places.len() => Picks::Range(first..last + 1),
        _ => Picks::List(places),
    }
}

/// Ascending rows, as an index keeps them for a view.
pub(crate) fn view_answer(rows: Vec<u32>, segment: &Segment) -> Result<ViewAnswer> {
    let places = |strand: &Strand| (strand.path, (0..strand.picks.len()).map(|at| strand.picks.get(at)).collect());
    Ok(Part::Rows(rows).strands(segment)?.iter().map(places).collect())
}
