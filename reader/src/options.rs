//! What a caller can choose: how forgiving to be, the encoding, the DTD, the chunk size and the limits.

use std::path::PathBuf;

use crate::dtd::Recent;
use crate::error::{Error, ErrorKind, Problem};
use crate::simd::Width;

/// How much the reader forgives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Well-formed XML, and slips that have only one reading, such as a blank line before the declaration.
    #[default]
    Default,
    /// Well-formed XML 1.0 with namespaces, and nothing else.
    Strict,
    /// Repairs broken input, and reports each kind of repair as a warning.
    Lenient,
}

/// Which inputs [`Sources`](crate::Sources) take for HTML.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Html {
    /// Those that look like it. In a folder or an archive that also holds XML, they are passed over.
    #[default]
    Detected,
    /// Those that look like it, even beside XML.
    Wanted,
    /// Also XHTML, files with a page's extension, and any named text that does not plainly say that it is XML.
    Forced,
}

/// One bound on what an input may demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Elements open at once.
    Depth,
    /// Bytes in a name.
    NameLength,
    /// Attributes written on one element.
    Attributes,
    /// Bytes that entities expand to, for each byte of input, past the first 8 MB.
    EntityRatio,
    /// Entities inside entities. Values above 256 count as 256.
    EntityDepth,
    /// Unpacked bytes for each packed byte, past the first 32 MB.
    UnpackRatio,
    /// Elements of an HTML page open at once. The parser's time for each tag grows with their number.
    HtmlDepth,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Limit] = &[
        Self::Depth,
        Self::NameLength,
        Self::Attributes,
        Self::EntityRatio,
        Self::EntityDepth,
        Self::UnpackRatio,
        Self::HtmlDepth,
    ];

    /// The `NAME` of `--limit NAME=VALUE`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::NameLength => "name-length",
            Self::Attributes => "attributes",
            Self::EntityRatio => "entity-ratio",
            Self::EntityDepth => "entity-depth",
            Self::UnpackRatio => "unpack-ratio",
            Self::HtmlDepth => "html-depth",
        }
    }
}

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

/// How to read. Start from `Options::default()` and chain the setters.
///
/// It remembers the last external DTD, so reuse one value, or its clones, for many documents.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) mode: Mode,
    pub(crate) html: Html,
    pub(crate) encoding: Option<String>,
    pub(crate) dtd: Option<PathBuf>,
    pub(crate) external_entities: bool,
    pub(crate) checks_archives: bool,
    pub(crate) chunk_size: usize,
    pub(crate) limits: Limits,
    pub(crate) width: Width,
    pub(crate) recent_dtd: Recent,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::Default,
            html: Html::Detected,
            encoding: None,
            dtd: None,
            external_entities: false,
            checks_archives: false,
            chunk_size: 256 << 10,
            limits: Limits::default(),
            width: Width::best(),
            recent_dtd: Recent::default(),
        }
    }
}

impl Options {
    /// Sets how much is forgiven.
    #[must_use]
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }

    /// Takes at least these inputs for HTML. Under [`Mode::Strict`], only [`Html::Forced`] lets any be read as HTML.
    #[must_use]
    pub fn html(mut self, html: Html) -> Self {
        self.html = self.html.max(html);
        self
    }

    /// Reads in this encoding, whatever the document declares. Only a byte-order mark overrules it.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Reads this file as the external DTD, in place of any that the document names.
    #[must_use]
    pub fn dtd(mut self, path: impl Into<PathBuf>) -> Self {
        self.dtd = Some(path.into());
        self
    }

    /// Lets external general entities be read from files in or below the input's folder.
    #[must_use]
    pub fn allow_external_entities(mut self, allow: bool) -> Self {
        self.external_entities = allow;
        self
    }

    /// Holds back the members of an archive until a checksum that covers them all has been compared. It is for the
    /// engine, and no part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn check_archives(mut self) -> Self {
        self.checks_archives = true;
        self
    }

    /// Sets the size that a block aims at, from 1 byte to 32 MB. The default, 256 KB, stays in a core's cache.
    #[must_use]
    pub fn chunk_size(mut self, bytes: usize) -> Self {
        self.chunk_size = bytes.clamp(1, 32 << 20);
        self
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Sets the vector instructions, for tests and measurements. The default is the widest that the processor has.
    #[must_use]
    pub fn width(mut self, width: Width) -> Self {
        self.width = width;
        self
    }
}
