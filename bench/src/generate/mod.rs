//! Seeded generators of XML, at any size and in constant memory.

mod auction;
mod bibliography;
mod fill;
mod links;
mod prose;
mod random;
mod rows;
mod tree;
mod treebank;

use std::io::{self, Write};

pub(crate) use links::Links;
pub(crate) use tree::Tree;

/// A kind of document.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Shape {
    /// Flat and regular, like DBLP.
    Bibliography,
    /// Deep, with lists inside lists and mixed content, and with references, like XMark.
    Auction,
    /// Empty elements with many attributes, like a Stack Exchange dump.
    Rows,
    /// Deeply recursive, with very many distinct paths.
    Treebank,
}

impl Shape {
    pub const ALL: [Shape; 4] = [Shape::Bibliography, Shape::Auction, Shape::Rows, Shape::Treebank];

    pub fn name(self) -> &'static str {
        match self {
            Shape::Bibliography => "bibliography",
            Shape::Auction => "auction",
            Shape::Rows => "rows",
            Shape::Treebank => "treebank",
        }
    }

    /// Whether a peer must `keep` the white space between elements to give the same answers, or may `strip` it.
    pub fn whitespace(self) -> &'static str {
        if self == Shape::Auction { "keep" } else { "strip" }
    }

    /// Writes a document of about `bytes`. The same seed and size give the same document.
    pub fn write(self, out: &mut impl Write, bytes: u64, seed: u64) -> io::Result<()> {
        out.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n")?;
        match self {
            Shape::Bibliography => bibliography::write(out, bytes, seed),
            Shape::Auction => auction::write(out, bytes, seed),
            Shape::Rows => rows::write(out, bytes, seed),
            Shape::Treebank => treebank::write(out, bytes, seed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seed_decides_the_document_and_the_size_is_met() {
        for shape in Shape::ALL {
            let document = |seed| {
                let mut out = Vec::new();
                shape.write(&mut out, 500_000, seed).unwrap();
                String::from_utf8(out).unwrap()
            };
            assert!(document(1) == document(1) && document(1) != document(2));
            assert!((450_000..550_000).contains(&document(1).len()));
        }
    }
}
