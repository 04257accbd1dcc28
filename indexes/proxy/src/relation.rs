//! Which nodes are proxies, and the pairs of a proxy and a node that it reaches.

use twigdex_labeling::internal::Outline;
use twigdex_labeling::{Error, Result};

/// Which pairs a [`ProxyIndex`](crate::ProxyIndex) lists. The default is `Proxy(2)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Every node with itself and with each node below it. The largest form, and it reads nothing in vain.
    AncestorDescendant,
    /// Every leaf with itself and with each ancestor. The same as `Proxy(0)`.
    AncestorLeaf,
    /// Every node that is this many levels above some leaf, with itself and all above and below it. The root stands in
    /// for leaves that are not that deep.
    Proxy(u32),
}

impl Default for Form {
    fn default() -> Self {
        Form::Proxy(2)
    }
}

/// The proxies, ascending.
fn proxies(outline: &Outline, form: Form) -> Vec<u32> {
    let distance = match form {
        Form::AncestorDescendant => return (0..outline.count()).collect(),
        Form::AncestorLeaf => 0,
        Form::Proxy(distance) => distance,
    };
    let (mut chosen, mut path) = (vec![false; outline.levels.len()], Vec::new());
    for (node, &level) in outline.levels.iter().enumerate() {
        path.truncate(level as usize);
        path.push(node);
        if outline.sizes[node] == 0 {
            chosen[path[level.saturating_sub(distance) as usize]] = true;
        }
    }
    (0..outline.count()).filter(|&node| chosen[node as usize]).collect()
}

/// The pairs (proxy, reached node), ascending. They are counted first, and refused if there are over `limit`.
pub(crate) fn pairs(outline: &Outline, form: Form, limit: u64) -> Result<Vec<(u32, u32)>> {
    let proxies = proxies(outline, form);
    let above = |proxy: u32| if form == Form::AncestorDescendant { 0 } else { outline.levels[proxy as usize] };
    let count: u64 = proxies.iter().map(|&proxy| u64::from(above(proxy) + 1 + outline.sizes[proxy as usize])).sum();
    let limit = limit.min(i32::MAX as u64);
    if count > limit {
        let remedy = "they grow with depth, so use proxies of a higher level, or allow more with build_within";
        return Err(Error::TooLarge { what: "the proxy index", limit, unit: "pairs", remedy });
    }
    let mut pairs = Vec::with_capacity(count as usize);
    for proxy in proxies {
        let start = pairs.len();
        let chain = std::iter::successors(Some(proxy), |&node| Some(outline.parents[node as usize]));
        pairs.extend(chain.skip(1).take(above(proxy) as usize).map(|ancestor| (proxy, ancestor)));
        pairs[start..].reverse();
        pairs.extend((proxy..=proxy + outline.sizes[proxy as usize]).map(|node| (proxy, node)));
    }
    Ok(pairs)
}
