//! What every HTML page shares: its frame, and text that stays text.

use std::fmt::{self, Display, Write};

use super::screen::is_active;

const STYLE: &str = include_str!("html/page.css");
/// The page may load nothing, and send nothing anywhere.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

/// Text for an element or a quoted attribute. What would be invisible, or reorder its neighbours, is shown as an escape.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            c if is_active(c) && c != '\n' && c != '\t' => c.escape_default().fmt(f),
            c => f.write_char(c),
        })
    }
}

/// All that goes before a page's content. `query` is shown at its top.
pub fn opening(query: Option<&str>) -> String {
    let words: Vec<_> = query.unwrap_or("twigdex").split_whitespace().take(16).collect();
    let heading = query.map(|query| format!("<pre class=\"query\">{}</pre>\n", Escaped(query.trim())));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{}",
        Escaped(&words.join(" ")),
        heading.unwrap_or_default()
    )
}

pub const CLOSING: &str = "</body>\n</html>\n";
