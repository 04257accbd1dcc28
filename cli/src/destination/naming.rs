//! What the name of an output file promises. A file is never written under the name of another format.

use std::path::Path;

use twigdex_output::Format;

use super::compression::Compression;
use crate::failure::{Failure, Result};

/// The extensions of well-known binary formats that no result is written in.
const OTHER_BINARY: &str = "twx sqlite sqlite3 db db3 duckdb ddb mdb accdb dbf gpkg shp \
    arrow arrows feather ipc orc avro h5 hdf5 nc npy npz pkl pickle rds rdata dta sav sas7bdat mat bson cbor msgpack \
    xlsx xlsm xlsb xls ods numbers docx doc odt pptx ppt odp pdf epub \
    png jpg jpeg gif webp avif bmp tif tiff ico \
    zip 7z rar jar tar tgz tbz tbz2 txz tzst lz4 lz lzma lzo br sz snappy z";
/// The same for formats of text, which the items of a query can spell out.
const OTHER_TEXT: &str = "md markdown rst adoc tex rtf yaml yml toml ini sql geojson ttl \
    svg xhtml kml gpx rss atom rdf xsd xsl xslt";

fn is_among(list: &str, extension: &str) -> bool {
    list.split_whitespace().any(|known| known == extension)
}

/// The end of a file's name, in lower case.
pub(crate) struct Naming {
    /// What comes before that of the compression. It may be empty.
    extension: String,
    /// With its own extension.
    compression: Option<(String, Compression)>,
}

impl Naming {
    pub fn of(path: &Path) -> Naming {
        let extension = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let last = extension(path);
        match Compression::of_extension(&last) {
            Some(kind) => Naming { extension: extension(&path.with_extension("")), compression: Some((last, kind)) },
            None => Naming { extension: last, compression: None },
        }
    }

    pub(super) fn compression(&self) -> Option<Compression> {
        self.compression.as_ref().map(|(_, kind)| *kind)
    }

    /// Whether it is a format that no result is written in, or a second compression.
    fn is_foreign(&self, may_be_any_text: bool) -> bool {
        is_among(OTHER_BINARY, &self.extension)
            || (is_among(OTHER_TEXT, &self.extension) && !may_be_any_text)
            || Compression::of_extension(&self.extension).is_some()
    }

    /// The format of a result, if the name has one.
    pub fn result_format(&self, may_be_any_text: bool) -> Result<Option<Format>> {
        if self.is_foreign(may_be_any_text) {
            let remedy = "name a .csv, .json, .parquet or .html file, or give --format";
            return Err(Failure::Usage(format!("a result cannot be written as .{}: {remedy}", self.extension)));
        }
        Ok(Format::of_extension(&self.extension))
    }

    /// For a file that has one form only, and is never compressed. `own` has the extensions that suit it, the usual
    /// one first. Any that is not well known suits it too.
    pub fn must_suit(&self, what: &str, own: &[&str]) -> Result<()> {
        let is_known = self.is_foreign(false) || Format::of_extension(&self.extension).is_some();
        let wrong = match &self.compression {
            Some((extension, _)) => extension,
            None if is_known && !own.contains(&self.extension.as_str()) => &self.extension,
            None => return Ok(()),
        };
        Err(Failure::Usage(format!("{what} cannot be written as .{wrong}: name a .{} file", own[0])))
    }
}
