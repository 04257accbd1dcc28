//! References and `]]>`: the scan lists them, and the fast path passes them.

use crate::dtd::model::Dtd;
use crate::event::flag;
use crate::syntax::{self, Reference};

/// The references that escaped markup is full of. No two have the same first four bytes.
const USUAL: [&str; 12] =
    ["&lt;", "&gt;", "&amp;", "&quot;", "&apos;", "&#xA;", "&#xD;", "&#x9;", "&#10;", "&#13;", "&#34;", "&#39;"];

const fn place(word: u64) -> usize {
    ((word as u32).wrapping_mul(FACTOR) >> 27) as usize
}
const FACTOR: u32 = 0x6EC9_D287;

/// Each usual reference as a mask and a word. No text matches the other entries.
const TABLE: [(u64, u64); 32] = {
    let (mut table, mut at) = ([(0, 1); 32], 0);
    while at < USUAL.len() {
        let (bytes, mut word) = (USUAL[at].as_bytes(), [0; 8]);
        word.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        let word = u64::from_le_bytes(word);
        assert!(table[place(word)].0 == 0, "the factor gives each its own place");
        table[place(word)] = (u64::MAX >> (64 - 8 * bytes.len()), word);
        at += 1;
    }
    table
};

/// The specials among 64 bytes from `base`, a bit for each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cluster {
    base: u32,
    all: u64,
    /// Those that are no usual reference.
    odd: u64,
}

impl Cluster {
    /// It ends every list, and lies past any text.
    pub const END: Cluster = Cluster { base: u32::MAX - 64, all: 1, odd: 1 };

    /// Sorts suspects into specials and harmless bytes, up to the first illegal character, whose offset it returns.
    #[inline(always)]
    pub fn gather(text: &[u8], base: usize, suspects: u64, out: &mut Vec<Cluster>) -> Option<usize> {
        let (mut cluster, mut left, mut illegal) =
            (Cluster { base: base as u32, all: suspects, odd: 0 }, suspects, None);
        while left != 0 {
            let (at, bit) = (base + left.trailing_zeros() as usize, left & left.wrapping_neg());
            left ^= bit;
            let word = text[at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
            let (mask, usual) = TABLE[place(word)];
            if word & mask == usual {
                continue;
            }
            match text[at..] {
                [b'&', ..] | [b']', b']', b'>', ..] => cluster.odd |= bit,
                [0xEF, 0xBF, 0xBE | 0xBF, ..] | [0..b' ', ..] => {
                    (cluster.all, illegal) = (cluster.all & (bit - 1), Some(at));
                    break;
                }
                _ => cluster.all ^= bit,
            }
        }
        if cluster.all != 0 {
            out.push(cluster);
        }
        illegal
    }

    /// The bits of the bytes before `end`.
    #[inline(always)]
    fn before(self, end: usize) -> u64 {
        !u64::MAX.unbounded_shl(end.saturating_sub(self.base as usize) as u32)
    }

    /// The offset of the first of some bits.
    #[inline(always)]
    fn first(self, bits: u64) -> usize {
        self.base as usize + bits.trailing_zeros() as usize
    }
}

/// The specials that are still ahead.
pub(super) struct Specials<'a> {
    next: usize,
    /// From the one that holds `next` on.
    rest: &'a [Cluster],
}

impl<'a> Specials<'a> {
    /// Those from `at` on.
    #[inline(always)]
    pub fn new(clusters: &'a [Cluster], at: usize) -> Self {
        let rest = &clusters[clusters.iter().take_while(|cluster| cluster.all & !cluster.before(at) == 0).count()..];
        Self { next: rest[0].first(rest[0].all & !rest[0].before(at)), rest }
    }

    /// How many clusters are left.
    pub fn left(&self) -> usize {
        self.rest.len()
    }

    #[inline(always)]
    pub fn any_before(&self, end: usize) -> bool {
        self.next < end
    }

    /// Passes the specials before `end`, if they are all references that need neither expansion nor accounting, and
    /// gives the flag for the text that has them.
    #[inline(always)]
    pub fn pass(&mut self, end: usize, text: &str, dtd: &Dtd) -> Option<u32> {
        if self.next >= end {
            return Some(0);
        }
        let (passed, next) = harmless(self.rest, self.next, end, text, dtd)?;
        (self.rest, self.next) = (&self.rest[passed as usize..], next as usize);
        Some(flag::DECODE)
    }
}

/// Gives the cluster and the offset of the first special from `end` on.
#[cold]
#[inline(never)]
fn harmless(clusters: &[Cluster], from: usize, end: usize, text: &str, dtd: &Dtd) -> Option<(u32, u32)> {
    for (cluster, passed) in clusters.iter().zip(0..) {
        let mut odd = cluster.odd & cluster.before(end) & !cluster.before(from);
        while odd != 0 {
            let at = cluster.first(odd);
            match (text.as_bytes()[at] == b'&').then(|| syntax::reference(text, at).0)? {
                Reference::Char(_) => {}
                Reference::Named(name) if dtd.is_short(name) => {}
                _ => return None,
            }
            odd &= odd - 1;
        }
        let later = cluster.all & !cluster.before(end);
        if later != 0 {
            return Some((passed, cluster.first(later) as u32));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_references_are_legal_characters() {
        for usual in USUAL {
            assert!(matches!(syntax::reference(usual, 0), (Reference::Char(_), end) if end == usual.len()), "{usual}");
        }
    }
}
