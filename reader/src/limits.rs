//! The value of each limit, and the error for an input that is past one.

use crate::error::{Error, ErrorKind, Problem};
use crate::limit::Limit;

impl std::str::FromStr for Limit {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|limit| limit.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|limit| limit.name()).collect();
            Problem::new(ErrorKind::Usage, format!("the reader has no limit named `{name}`"))
                .remedy(format!("its limits are {}", names.join(", ")))
                .in_file("")
        })
    }
}

/// A value for each [`Limit`]. The defaults are far above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self([100_000, 50_000, 1_000_000, 20, 64, 500, 5_000])
    }
}

impl Limits {
    /// The value of one limit.
    #[inline]
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Changes one limit.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        // Entities expand by recursion, so their depth must stay within a thread's stack.
        self.0[limit as usize] = if limit == Limit::EntityDepth { value.min(256) } else { value };
        self
    }

    pub(crate) fn exceeded(&self, limit: Limit) -> Problem {
        let (name, value) = (limit.name(), self.get(limit));
        let what = match limit {
            Limit::Depth | Limit::HtmlDepth => format!("elements nest more than {value} deep"),
            Limit::NameLength => format!("a name is longer than {value} bytes"),
            Limit::Attributes => format!("an element has more than {value} attributes"),
            Limit::EntityRatio => format!("entity expansion gives more than {value} times the input's size"),
            Limit::EntityDepth => format!("entities nest more than {value} deep"),
            Limit::UnpackRatio => format!("the input unpacks to more than {value} times its size"),
        };
        Problem::new(ErrorKind::Limit(limit), format!("{what}, which is past the {name} limit"))
            .remedy(format!("if you trust the input, raise it with --limit {name}={}", value.max(1).saturating_mul(10)))
    }
}
