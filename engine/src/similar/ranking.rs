//! What a search finds, and its form as records.

use twigdex_base::{Names, Record, Schema, Value};

/// The answer of a [`Search`](super::Search).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// The best first, and those of one score in the order of the input.
    pub regions: Vec<Region>,
    /// See [`Report::warnings`](crate::Report::warnings).
    pub warnings: Vec<String>,
}

/// A part of a document that is like the pattern.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Above 0, and at most 1.
    pub score: f64,
    /// The file that it is in.
    pub file: String,
    /// The path of its root there, such as `/shelf/paper[2]`.
    pub path: String,
    /// One for each name of the pattern, in its order.
    pub pairs: Vec<Pair>,
}

/// A name of the pattern, and what it matched.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pair {
    /// The pattern's name.
    pub wanted: String,
    /// The name in the region, if it has one for it.
    pub found: Option<String>,
}

impl Region {
    /// The shape of the [`Record`] that a region converts to. There its score is rounded to four places.
    pub fn schema() -> Schema {
        Schema { columns: ["score", "file", "path", "matched", "missing"].map(String::from).into(), levels: Vec::new() }
    }
}

impl From<Region> for Record {
    fn from(Region { score, file, path, pairs }: Region) -> Record {
        let (mut matched, mut missing) = (Vec::new(), Vec::new());
        for Pair { wanted, found } in pairs {
            match found {
                Some(found) => matched.push(format!("{wanted}={found}")),
                None => missing.push(wanted),
            }
        }
        let texts = [file, path, matched.join(" "), missing.join(" ")];
        let texts = texts.map(|text| if text.is_empty() { Value::Null } else { Value::Text(text) });
        let values = [Value::Double((score * 1e4).round() / 1e4)].into_iter().chain(texts).collect();
        Record::flat(values).named(&Names::of(&Region::schema()))
    }
}
