//! Decides between XML and HTML. Content comes first, and a file's name only settles what content leaves open.

use super::sniff::{Format, Markup};
use super::walk::Reach;
use crate::mode::{Html, Mode};
use crate::source::Syntax;

/// How to read an input of this format; none if it is no document.
pub(super) fn choose(format: Format, name: &str, reach: Reach, html: Html, mode: Mode) -> Option<Syntax> {
    let extension = extension(name);
    let (says_xml, says_html) = (extension == "xml", matches!(&*extension, "html" | "htm"));
    let is_forced = html == Html::Forced;
    let is_asked = is_forced && (says_html || (reach == Reach::Named && !says_xml));
    let markup = match format {
        Format::Markup(markup) => markup,
        Format::Other(kind) if is_asked && kind.ends_with("text") => return Some(Syntax::Html),
        _ => return None,
    };
    Some(match markup {
        Markup::DeclaredXml => Syntax::Xml,
        Markup::Xhtml | Markup::MarkedXhtml | Markup::Html | Markup::Page if is_forced => Syntax::Html,
        _ if is_asked => Syntax::Html,
        _ if says_xml || extension == "xhtml" => Syntax::Xml,
        // It may be well-formed, and a user who names it wants it tried.
        Markup::Html | Markup::MarkedXhtml | Markup::Page if mode == Mode::Strict => {
            return (reach == Reach::Named).then_some(Syntax::Xml);
        }
        Markup::Html => Syntax::Html,
        Markup::Page | Markup::Fragment if says_html && mode != Mode::Strict => Syntax::Html,
        Markup::MarkedXhtml | Markup::Page => Syntax::Either,
        Markup::Xhtml | Markup::Other if says_html && mode == Mode::Default => Syntax::Doubtful,
        _ => Syntax::Xml,
    })
}

/// Whether a lenient reading takes this text for XML that has other text before its root.
pub(super) fn has_late_root(format: Format, head: &[u8], name: &str, reach: Reach) -> bool {
    let is_expected = extension(name) == "xml" || reach == Reach::Named;
    let has_tag = head.windows(2).any(|pair| matches!(pair, [b'<', b'?' | b'!' | b'_' | b'a'..=b'z' | b'A'..=b'Z']));
    is_expected && has_tag && matches!(format, Format::Other(kind) if kind.ends_with("text"))
}

/// In lower case, and from before that of any packing.
fn extension(name: &str) -> String {
    let parts = name.rsplit(['/', '\\']).next().unwrap_or("").split('.').skip(1).map(str::to_ascii_lowercase);
    parts.filter(|part| !matches!(&**part, "gz" | "bz2" | "xz" | "zst")).last().unwrap_or_default()
}
