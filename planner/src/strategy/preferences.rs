//! The strategies that the user has forced or disabled.

use super::catalog::Strategy;
use super::cost::Costs;

/// What the user has forced or disabled.
#[derive(Clone, Debug, Default)]
pub struct Preferences {
    /// Used wherever they apply.
    pub forced: Vec<Strategy>,
    /// Used only where nothing else can do the work.
    pub disabled: Vec<Strategy>,
    /// What offers are worked out from.
    pub costs: Costs,
}

impl Preferences {
    /// Whether it is forced.
    pub fn is_forced(&self, strategy: Strategy) -> bool {
        self.forced.contains(&strategy)
    }

    /// Whether it is disabled.
    pub fn is_disabled(&self, strategy: Strategy) -> bool {
        self.disabled.contains(&strategy)
    }
}
