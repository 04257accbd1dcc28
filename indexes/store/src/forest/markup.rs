//! A subtree as the tags and text that spell it, in one pass over its rows.

use twigdex_labeling::NodeKind;

use super::Forest;
use super::checked::Checked;
use super::node::Node;
use crate::Result;

/// A piece of a subtree. Names are as the file writes them. They and the values are UTF-8, unless the file was forged together with its checksums.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Markup<'a> {
    /// An element begins. Its namespace declarations follow, and then its attributes.
    Start(&'a [u8]),
    /// A prefix and a URI.
    Namespace(&'a str, &'a [u8]),
    /// A name and a value.
    Attribute(&'a [u8], &'a [u8]),
    /// A text node, which is never empty.
    Text(&'a [u8]),
    /// A comment's content.
    Comment(&'a [u8]),
    /// A processing instruction's target and content.
    Instruction(&'a [u8], &'a [u8]),
    /// An element ends.
    End(&'a [u8]),
}

impl Forest {
    /// Visits an element and all below it, or all below a document, in document order. Other nodes give nothing.
    pub fn markup<'a>(&'a self, node: Node, mut visit: impl FnMut(Markup<'a>)) -> Result<()> {
        let top = node.row().filter(|_| matches!(self.kind(node), NodeKind::Element | NodeKind::Document));
        let (mut part, mut open) = (top.map(|top| (self.home(node), top)), Vec::<(u32, &'a [u8])>::with_capacity(16));
        while let Some((home, first)) = part {
            let (mut row, last) = (first.max(self.ghosts(home.number)), home.last(first));
            while row <= last {
                let entry = home.table.entry(row);
                while let Some(&(_, name)) = open.last().filter(|(depth, _)| *depth >= entry.depth) {
                    open.pop();
                    visit(Markup::End(name));
                }
                let indent = home.indent_bytes(row);
                if !indent.is_empty() && home.node(row) != node {
                    visit(Markup::Text(indent));
                }
                let (name, value) =
                    (|| home.segment.summary().qualified_bytes(entry.name), home.bytes(row, entry.name));
                row += 1;
                match entry.kind {
                    NodeKind::Element => {
                        let name = name();
                        visit(Markup::Start(name));
                        open.push((entry.depth, name));
                        row = attached(home, row, last, &mut visit);
                        if !value.is_empty() {
                            visit(Markup::Text(value));
                        }
                    }
                    NodeKind::Text => visit(Markup::Text(value)),
                    NodeKind::Comment => visit(Markup::Comment(value)),
                    NodeKind::ProcessingInstruction => visit(Markup::Instruction(name(), value)),
                    _ => {}
                }
            }
            part = self.continuation(home, first)?;
        }
        open.into_iter().rev().for_each(|(_, name)| visit(Markup::End(name)));
        Ok(())
    }

    /// False only if no namespace is declared on a node or above it.
    pub fn may_have_namespaces(&self, node: Node) -> Result<bool> {
        let number = node.segment();
        let origins = (1..self.ghosts(number)).map(|ghost| self.origin(number, ghost).0);
        origins
            .chain([number])
            .try_fold(false, |any, number| Ok(any || self.segment(number)?.summary().has_namespaces()))
    }
}

/// Visits the declarations and attributes in the rows from `first` on, and returns the row after them.
#[inline(always)]
fn attached<'a>(home: Checked<'a>, first: u32, last: u32, visit: &mut impl FnMut(Markup<'a>)) -> u32 {
    let (summary, mut end) = (home.segment.summary(), first);
    while end <= last
        && let entry = home.table.entry(end)
        && entry.kind.is_attached()
    {
        if entry.kind == NodeKind::Namespace {
            visit(Markup::Namespace(summary.name(entry.name).qualified(), home.bytes(end, entry.name)));
        }
        end += 1;
    }
    for (row, entry) in (first..end).map(|row| (row, home.table.entry(row))) {
        if entry.kind == NodeKind::Attribute {
            visit(Markup::Attribute(summary.qualified_bytes(entry.name), home.bytes(row, entry.name)));
        }
    }
    end
}
