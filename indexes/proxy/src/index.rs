//! The proxy index of Luoma, "Supporting XPath Axes with Relational Databases Using a Proxy Index".

use std::ops::Range;

use twigdex_labeling::internal::{Lists, Nodes, Outline, Reader, Writer, end_of, intersect, union};
use twigdex_labeling::{Axis, AxisIndex, Candidates, Error, NodeList, NodeTable, Result, Step, Tree};

use crate::relation::{Form, pairs};

const NAME: &str = "proxy index";

/// A list of which nodes each proxy reaches, and of which proxies reach each node.
///
/// A node and any of its ancestors share a proxy, so the vertical axes are look-ups by equality in these lists.
#[derive(Clone, Debug)]
pub struct ProxyIndex<'a> {
    nodes: Nodes<'a>,
    reach: Lists<'a>,
    proxies: Lists<'a>,
    /// In the ancestor/descendant form a node reaches its descendants, and its proxies are its ancestors.
    direct: bool,
}

impl<'a> ProxyIndex<'a> {
    /// Indexes a tree in the default form, in time linear in the pairs.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if there would be more than 64 pairs a node plus 2^20.
    pub fn build<T: Tree + ?Sized>(tree: &T) -> Result<Self> {
        ProxyIndex::build_with(tree, Form::default())
    }

    /// Like [`build`](Self::build), in another form.
    pub fn build_with<T: Tree + ?Sized>(tree: &T, form: Form) -> Result<Self> {
        let outline = Outline::new(tree)?;
        ProxyIndex::new(&outline, form, 64 * u64::from(outline.count()) + (1 << 20))
    }

    /// Like [`build_with`](Self::build_with), with another limit on the pairs, up to 2^31 - 1.
    pub fn build_within<T: Tree + ?Sized>(tree: &T, form: Form, max_pairs: u64) -> Result<Self> {
        ProxyIndex::new(&Outline::new(tree)?, form, max_pairs)
    }

    fn new(outline: &Outline, form: Form, limit: u64) -> Result<Self> {
        let (pairs, count) = (pairs(outline, form, limit)?, outline.count() as usize);
        Ok(ProxyIndex {
            nodes: Nodes::new(outline),
            reach: Lists::group(count, pairs.iter().copied()),
            proxies: Lists::group(count, pairs.iter().map(|&(proxy, node)| (node, proxy))),
            direct: form == Form::AncestorDescendant,
        })
    }

    /// How many pairs it lists.
    pub fn pair_count(&self) -> usize {
        self.reach.items().len()
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.nodes.write(Writer::new(NAME)).lists(&self.reach).lists(&self.proxies).number(self.direct.into()).finish()
    }

    /// Borrows a stored form at any alignment, after one checksum pass.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::open(NAME, bytes)?;
        let (nodes, reach, proxies) = (Nodes::read(&mut reader)?, reader.lists()?, reader.lists()?);
        let direct = reader.number()? != 0;
        reader.finish(ProxyIndex { nodes, reach, proxies, direct })
    }

    /// Any one proxy of a node reaches all its ancestors; the last is the lowest, and reaches least else. Ancestors
    /// before the previous context were found with that one.
    fn ancestors(&self, contexts: &[u32], work: &mut u64) -> Vec<u32> {
        let (mut found, mut previous) = (Vec::new(), 0);
        for &context in contexts {
            if self.direct {
                found.extend(cut(self.proxies.nodes(context), previous..context, work));
            } else if let Some(proxy) = self.proxies.iter(context).next_back() {
                let reached = cut(self.reach.nodes(proxy), previous..context, work);
                found.extend(reached.filter(|&node| context < end_of(&self.nodes, node)));
            }
            previous = context;
        }
        found
    }

    /// The proxies of a node, in order, reach its descendants in order, and `next` is the first not yet seen.
    fn descendants(&self, contexts: &[u32], work: &mut u64) -> Vec<u32> {
        let (mut found, mut next) = (Vec::new(), 0);
        for &context in contexts {
            let end = end_of(&self.nodes, context);
            next = next.max(context + 1);
            let own = self.direct.then_some(context);
            for proxy in own.into_iter().chain(self.proxies.iter(context)) {
                if next >= end {
                    break;
                }
                *work += 1;
                for node in cut(self.reach.nodes(proxy), next..end, work) {
                    next = node.saturating_add(1);
                    found.extend(Some(node).filter(|&node| !self.nodes.kind(node).is_attached()));
                }
            }
        }
        found
    }
}

/// The part of a list that lies in `span`.
fn cut<'l>(list: NodeList<'l>, span: Range<u32>, work: &mut u64) -> impl Iterator<Item = u32> + use<'l> {
    let start = list.seek(0, span.start, work);
    let end = list.seek(start, span.end, work);
    *work += (end - start) as u64;
    list.range(start..end)
}

impl AxisIndex for ProxyIndex<'_> {
    /// The ancestor and descendant axes, with and without self.
    fn supports(&self, axis: Axis) -> bool {
        matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf | Axis::Descendant | Axis::DescendantOrSelf)
    }

    fn step(&self, contexts: &[u32], axis: Axis, candidates: Candidates<'_>) -> Result<Step> {
        let candidates = self.nodes.names.resolve(contexts, candidates)?;
        let work = &mut (contexts.len() as u64);
        let found = match axis {
            Axis::Ancestor => self.ancestors(contexts, work),
            Axis::AncestorOrSelf => union(self.ancestors(contexts, work), contexts.to_vec()),
            Axis::Descendant => self.descendants(contexts, work),
            Axis::DescendantOrSelf => union(self.descendants(contexts, work), contexts.to_vec()),
            _ => return Err(Error::UnsupportedAxis { structure: "the proxy index", axis }),
        };
        Ok(Step::new(intersect(found, candidates, work), *work))
    }
}
