//! How much the reader forgives, and what it takes for HTML.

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
