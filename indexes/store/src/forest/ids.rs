//! Finds elements by their IDs.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::node::Node;
use super::{Forest, Ids};
use crate::{PathId, Result};

impl Ids {
    fn read(forest: &Forest) -> Result<Ids> {
        let mut columns = Vec::new();
        for number in 0..forest.segment_count() {
            let segment = forest.segment(number)?;
            for (entry, path) in segment.summary().paths().iter().zip(0..) {
                if segment.summary().is_id(entry.name) {
                    columns.push((forest.checked(number)?, entry.name, segment.column_rows(PathId(path))?));
                }
            }
        }
        let (documents, hasher) = (forest.documents()?, RandomState::default());
        let mut attributes = HashTable::with_capacity(columns.iter().map(|(.., rows)| rows.len()).sum());
        for (home, name, rows) in columns {
            for row in rows.to_vec() {
                let key = (document_of(&documents, home.node(row)), home.bytes(row, name).trim_ascii());
                let hash = hasher.hash_one(key);
                let same = |&(known, node): &(u64, Node)| known == hash && key_of(forest, &documents, node) == key;
                let first = attributes.entry(hash, same, |known| known.0).or_insert((hash, home.node(row))).into_mut();
                first.1 = first.1.min(home.node(row));
            }
        }
        Ok(Ids { documents, attributes, hasher })
    }
}

fn document_of(documents: &[Node], node: Node) -> usize {
    documents.partition_point(|&document| document <= node)
}

fn key_of<'a>(forest: &'a Forest, documents: &[Node], attribute: Node) -> (usize, &'a [u8]) {
    let (home, row) = (forest.home(attribute), attribute.nearest_row());
    (document_of(documents, attribute), home.bytes(row, home.table.entry(row).name).trim_ascii())
}

impl Forest {
    /// The first element with this ID in the document of `within`. The first call reads all the forest's IDs.
    pub fn element_by_id(&self, within: Node, id: &str) -> Result<Option<Node>> {
        let Ids { documents, attributes, hasher } =
            self.0.ids.get_or_init(|| Ids::read(self)).as_ref().map_err(Clone::clone)?;
        let key = (document_of(documents, within), id.as_bytes());
        let found = attributes.find(hasher.hash_one(key), |&(_, node)| key_of(self, documents, node) == key);
        found.map_or(Ok(None), |&(_, attribute)| self.parent(attribute))
    }
}
