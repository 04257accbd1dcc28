//! Segments of XML as a node table, a path summary and columns, in memory or in one mapped file.
//!
//! ```
//! use twigdex_labeling::NodeKind;
//! use twigdex_store::{Forest, SegmentBuilder};
//!
//! let mut builder = SegmentBuilder::new();
//! let shop = builder.name(NodeKind::Element, "shop", "", false);
//! let price = builder.name(NodeKind::Element, "price", "", false);
//! builder.open_document("shop.xml");
//! builder.open("", shop);
//! builder.leaf("\n  ", price, "4.50");
//! builder.close("");
//! builder.close("");
//!
//! let forest = Forest::from_segments([builder.finish()]);
//! let document = forest.documents()?[0];
//! assert_eq!(forest.string_value(document)?, "\n  4.50");
//! # Ok::<(), twigdex_store::StoreError>(())
//! ```
//!
//! A [`Segment`] is an immutable piece of a collection, which operators read column by column. A [`Forest`] strings
//! segments together and walks them as whole documents. An [`IndexWriter`] lays them into a file, and
//! [`Forest::open`] maps that file.

mod builder;
mod error;
mod file;
mod forest;
mod ints;
mod number;
mod segment;

pub use builder::SegmentBuilder;
pub use error::StoreError;
pub use file::{
    DraftFolder, FORMAT_VERSION, IndexWriter, MAGIC, Probe, SourceId, SpillFile, Step, ViewAnswer, ViewDefinition,
    is_index,
};
pub use forest::markup::Markup;
pub use forest::{Forest, Node};
pub use ints::IntSlice;
pub use number::Number;
pub use segment::{Dictionary, Name, NameId, NodeTable, PathEntry, PathId, Profile, Segment, Summary};

pub(crate) use error::Result;
