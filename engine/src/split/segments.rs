//! Cuts an index between segments, and makes a run of some of them.

use std::ops::{ControlFlow, Range};

use twigdex_base::Result;
use twigdex_labeling::{Axis, NodeKind};
use twigdex_planner::projection::Projection;
use twigdex_scan::outermost_held;
use twigdex_store::{Forest, Node, SegmentBuilder};

/// The document and the elements that are open where a segment begins.
fn ancestors(forest: &Forest, segment: usize) -> Result<Vec<Node>> {
    (1..forest.ghosts(segment)).map(|ghost| Ok(forest.node(segment, ghost)?)).collect()
}

/// Ranges of `least` segments, or as many more as it takes to leave no held node open.
pub(super) fn cut(forest: &Forest, projection: &Projection, least: usize) -> Result<Vec<Range<usize>>> {
    let (mut ranges, mut start, mut end) = (Vec::new(), 0, least);
    while end < forest.segment_count() {
        let open = ancestors(forest, end)?;
        let names = open.iter().filter_map(|&node| forest.name(node)).map(|name| (name.qualified(), name.uri()));
        if open.is_empty() || outermost_held(projection, names).is_none() {
            ranges.push(start..end);
            (start, end) = (end, end + least);
        } else {
            end += 1;
        }
    }
    ranges.push(start..forest.segment_count());
    Ok(ranges)
}

/// The segments, after a new one that repeats their ancestors with their attributes, as a scan's runs do.
pub(super) fn run(forest: &Forest, segments: Range<usize>) -> Result<Forest> {
    let open = if segments.is_empty() { Vec::new() } else { ancestors(forest, segments.start)? };
    let own = forest.slice(segments);
    let Some((&document, elements)) = open.split_first() else { return Ok(own) };
    let mut builder = SegmentBuilder::new();
    builder.open_document(forest.source(document)?);
    for &element in elements {
        let mut nodes = vec![element];
        for axis in [Axis::Namespace, Axis::Attribute] {
            forest.walk(element, axis, &mut |node| {
                nodes.push(node);
                ControlFlow::Continue(())
            })?;
        }
        for node in nodes {
            let (qualified, uri) = forest.name(node).map_or(("", ""), |name| (name.qualified(), name.uri()));
            let name = builder.name(forest.kind(node), qualified, uri, forest.is_id(node));
            match forest.kind(node) {
                NodeKind::Element => builder.open("", name),
                _ => builder.attribute(name, &forest.string_value(node)?),
            }
        }
    }
    builder.mark_repeated();
    Ok(Forest::concatenate([&Forest::from_segments([builder.finish()]), &own]))
}
