//! The list of strategies and rewrites.

use twigdex_planner::strategy::Strategy;

/// A strategy or a rewrite that can be forced or disabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StrategyInfo(Strategy);

/// Every strategy and rewrite.
pub fn strategies() -> Vec<StrategyInfo> {
    Strategy::ALL.iter().copied().map(StrategyInfo).collect()
}

impl StrategyInfo {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// What it is for: `axis`, `grouping`, `window`, `rewrite` and so on.
    pub fn kind(&self) -> &'static str {
        self.0.kind().name()
    }

    /// The structure that an index must be built [`with`](crate::Options::with) for it.
    pub fn needs(&self) -> Option<&'static str> {
        self.0.needs().map(Strategy::name)
    }

    /// One line on how it works.
    pub fn about(&self) -> &'static str {
        self.0.about()
    }
}
