//! Near misses, for messages that say "did you mean".

/// The names that `word` may be a slip for: at most three, best first.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let word = word.to_lowercase();
    let mut scored: Vec<_> = names.into_iter().filter_map(|name| Some((distance(&word, name)?, name))).collect();
    scored.sort_unstable();
    scored.dedup();
    scored.into_iter().take(3).map(|(_, name)| name).collect()
}

/// How far `name` is from the lower-case `word`, if near enough to offer.
fn distance(word: &str, name: &str) -> Option<usize> {
    let name = name.to_lowercase();
    let (word, name) = (local_part(word), local_part(&name));
    let length = word.chars().count();
    let allowed = (length / 3).clamp(1, 3);
    if length.abs_diff(name.chars().count()) <= allowed {
        let edits = strsim::osa_distance(word, name);
        if edits <= allowed && edits < length {
            return Some(edits);
        }
    }
    let (short, long) = if word.len() < name.len() { (word, name) } else { (name, word) };
    (short.len() >= 3 && (long.starts_with(short) || long.ends_with(short))).then_some(allowed + 1)
}

/// A forgotten prefix or `@` is the commonest slip, so neither counts.
fn local_part(name: &str) -> &str {
    name.rsplit([':', '@']).next().unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn offers_slips_and_nothing_else() {
        let names = ["author", "authors", "dc:title", "year", "@id"];
        assert_eq!(nearest("auhtor", names), ["author", "authors"]);
        assert_eq!(nearest("Title", names), ["dc:title"]);
        assert_eq!(nearest("id", names), ["@id"]);
        assert!(nearest("price", names).is_empty());
    }
}
