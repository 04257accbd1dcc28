//! The formats, and their names.

/// A way to write a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Table,
    Csv,
    Tsv,
    Json,
    Jsonl,
    Xml,
    Text,
    Parquet,
    Html,
}

impl Format {
    /// Each format, after its name.
    pub const ALL: [(&str, Format); 9] = [
        ("table", Format::Table),
        ("csv", Format::Csv),
        ("tsv", Format::Tsv),
        ("json", Format::Json),
        ("jsonl", Format::Jsonl),
        ("xml", Format::Xml),
        ("text", Format::Text),
        ("parquet", Format::Parquet),
        ("html", Format::Html),
    ];

    pub fn named(name: &str) -> Option<Format> {
        Format::ALL.into_iter().find(|(known, _)| *known == name).map(|(_, format)| format)
    }

    /// The error for a format that the crate was built without.
    pub(crate) fn missing(self) -> std::io::Error {
        let name = format!("{self:?}").to_lowercase();
        std::io::Error::other(format!("this build cannot write {name}; turn on the feature `{name}` of twigdex-output"))
    }

    /// The format of a file whose name ends so, in lower case and without the dot.
    pub fn of_extension(extension: &str) -> Option<Format> {
        match extension {
            "txt" => Some(Format::Text),
            "tab" => Some(Format::Tsv),
            "ndjson" => Some(Format::Jsonl),
            "htm" => Some(Format::Html),
            "pq" | "parq" => Some(Format::Parquet),
            name => Format::named(name),
        }
    }
}
