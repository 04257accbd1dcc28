//! What the members of one segment add to a fold. Shares are read on any thread, and added in document order.

use twigdex_base::texts::List;
use twigdex_base::{Error, ListArray};
use twigdex_syntax::Expr;
use twigdex_xquery::{Atom, Sequence, put_sort_key};

use super::coded::Coded;

/// The bytes of the key of a member that has none. No text and no sort key is the same.
pub(super) const NO_KEY: &[u8] = &[0xFF];

pub(crate) enum Share {
    /// So many members, of which nothing else is needed.
    Members(u64),
    Values {
        /// The members in document order, unless they stand in it.
        order: Option<Vec<u32>>,
        keys: Vec<Keys>,
        addends: Vec<Coded<Addend>>,
    },
}

/// The values of one key.
#[derive(Default)]
pub(crate) struct Keys {
    /// For each member in document order, its places in the two lists. Those are in order of first appearance.
    pub(super) places: ListArray<u32>,
    pub(super) bytes: List,
    /// It is empty where all are untyped, so that the bytes say all.
    pub(super) atoms: Vec<Option<Atom>>,
}

impl Keys {
    /// `codes` gives each member's, which are below `bound`. `add` puts the value of one into the lists.
    pub(super) fn new<C: Iterator<Item = u32>>(
        members: impl Iterator<Item = usize>,
        (codes, bound): (impl Fn(usize) -> C, usize),
        add: impl Fn(&mut Keys, u32),
    ) -> Keys {
        let (mut keys, mut places) = (Keys::default(), vec![u32::MAX; bound]);
        for member in members {
            let before = keys.places.entries.len();
            for code in codes(member) {
                if places[code as usize] == u32::MAX {
                    places[code as usize] = keys.bytes.len() as u32;
                    add(&mut keys, code);
                }
                keys.places.entries.push(places[code as usize]);
            }
            keys.places.end_member(keys.places.entries.len() - before);
        }
        keys
    }
}

/// What a member adds to an aggregate.
pub(crate) enum Addend {
    Count(u64),
    Double(f64),
    /// Atomic values for a function, or any items for a list.
    Items(Sequence),
    /// It counts only if the query asks for the aggregate.
    Failed(Error),
}

/// Text stands for itself, and any other value by its sort key.
pub(super) fn put_key(out: &mut Vec<u8>, atom: &Atom, key: &Expr) {
    match atom.as_text() {
        Some(text) => out.extend_from_slice(text.as_bytes()),
        None => put_sort_key(out, atom, key.gives),
    }
}
