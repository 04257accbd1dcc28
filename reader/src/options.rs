//! What a caller can choose: how forgiving to be, the encoding, the DTD, the chunk size and the limits.

use std::path::PathBuf;

use crate::dtd::recent::Recent;
use crate::limits::Limits;
use crate::mode::{Html, Mode};
use crate::simd::Width;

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
