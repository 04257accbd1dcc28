//! The names and text of the XML that stands for records.

use twigdex_wrapper::Pattern;
use twigdex_xquery::is_ncname;

/// For the text of an element, or an attribute in `"`.
pub(super) fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' | '\r' | '\u{85}' | '\u{a0}' | '\u{2028}' => out.push_str(&format!("&#{};", u32::from(c))),
            _ => out.push(c),
        }
    }
    out
}

/// A different XML name for each field. Fields whose own names are fit keep them.
pub(super) fn element_names(pattern: &Pattern) -> Vec<String> {
    let is_fit = |name: &str| is_ncname(name) && !matches!(name, "record" | "records");
    let mut names: Vec<String> = pattern.fields().iter().map(|field| field.name.clone()).collect();
    for place in 0..names.len() {
        if !is_fit(&names[place]) {
            let words = names[place].split(|c| !is_ncname(&format!("_{c}"))).filter(|word| !word.is_empty());
            let stem = words.collect::<Vec<_>>().join("_");
            let stem = if is_ncname(&stem) { stem } else { format!("_{stem}") };
            let mut tries = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
            names[place] = tries.find(|name| is_fit(name) && !names.contains(name)).unwrap_or(stem);
        }
    }
    names
}
