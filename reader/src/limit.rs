//! The names of the bounds on what an input may demand.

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
