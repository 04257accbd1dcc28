//! Completes the word before the cursor. It follows the query's steps through the inputs' paths, so that it offers only
//! names that can stand there.

use std::collections::BTreeSet;

use twigdex::{PathDescription, assist};
use twigdex_output::is_active;

use super::entry::{COMMANDS, format_names};

const OPENINGS: &str = "group rows for let declare if some every";
const KEYWORDS: &str = "where by having order limit rank return then as asc desc window( from cumulative active \
    and or div idiv mod for let in if else some every satisfies ascending descending union intersect except";
const AXES: &str = "ancestor:: ancestor-or-self:: descendant:: descendant-or-self:: following:: following-sibling:: \
    parent:: preceding:: preceding-sibling:: self:: text() node()";

/// Each path's name and parent, parents first. Path 0 stands for the documents.
pub(super) struct Paths(Vec<(String, usize)>);

/// For each path, whether it is among them.
type Set = Vec<bool>;

impl Paths {
    pub(super) fn new(paths: &[PathDescription]) -> Paths {
        let (mut all, mut above) = (vec![(String::new(), 0)], vec![0]);
        for path in paths {
            above.truncate(path.depth);
            all.push((path.name.clone(), above[path.depth - 1]));
            above.push(all.len() - 1);
        }
        Paths(all)
    }

    fn set(&self, holds: impl Fn(usize) -> bool) -> Set {
        (0..self.0.len()).map(holds).collect()
    }

    fn children(&self, parents: &Set, passes: impl Fn(&str) -> bool) -> Set {
        self.set(|path| path > 0 && parents[self.0[path].1] && passes(&self.0[path].0))
    }

    fn with_descendants(&self, mut set: Set) -> Set {
        (1..set.len()).for_each(|path| set[path] |= set[self.0[path].1]);
        set
    }

    /// Where a step leads. One that is not understood may lead anywhere.
    fn step(&self, from: &Set, step: &str) -> Set {
        match step {
            "." => from.clone(),
            ".." => {
                let mut parents = self.set(|_| false);
                (1..from.len()).filter(|&path| from[path]).for_each(|path| parents[self.0[path].1] = true);
                parents
            }
            "*" => self.children(from, |name| !name.starts_with('@')),
            _ if step.starts_with('$') => self.set(|_| true),
            _ => match step.split_once("::") {
                Some((_, name)) => self.set(|path| self.0[path].0 == name || name == "*"),
                None => self.children(from, |name| name == step),
            },
        }
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "_-.:@$*".contains(c) || !(c.is_ascii() || c.is_whitespace())
}

/// Where the text so far has led.
struct Walk {
    /// Where a relative path starts.
    context: Set,
    /// The end of the path that is being written.
    at: Option<Set>,
    /// The contexts outside each open `[`.
    outer: Vec<Set>,
    /// In `group` and `rows`, whether the path of the members has ended.
    has_members: bool,
}

impl Walk {
    /// `None` within a string.
    fn along(text: &str, paths: &Paths) -> Option<Walk> {
        let (opening, rest) = text.trim_start().split_once(char::is_whitespace).unwrap_or_default();
        let has_records = ["group", "rows"].iter().any(|word| word.eq_ignore_ascii_case(opening));
        let mut rest = if has_records { rest } else { text };
        let mut walk = Walk { context: paths.set(|path| path == 0), at: None, outer: Vec::new(), has_members: false };
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '"' | '\'' => rest[1..].find(first)? + 2,
                '/' if rest.starts_with("//") => 2,
                _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            let (token, after) = rest.split_at(length);
            let (at, is_outside) = (walk.at.take(), walk.outer.is_empty());
            walk.at = match first {
                '/' => {
                    let start =
                        || if walk.has_members && is_outside { walk.context.clone() } else { paths.set(|p| p == 0) };
                    let from = at.unwrap_or_else(start);
                    Some(if length == 2 { paths.with_descendants(from) } else { from })
                }
                '[' => {
                    walk.outer.push(std::mem::replace(&mut walk.context, at.unwrap_or_else(|| paths.set(|_| true))));
                    None
                }
                ']' => walk.outer.pop().map(|outer| std::mem::replace(&mut walk.context, outer)),
                ')' => Some(paths.set(|_| true)),
                _ if is_in_word(first) => Some(paths.step(at.as_ref().unwrap_or(&walk.context), token)),
                _ => {
                    if let Some(members) = at.filter(|_| has_records && is_outside && !walk.has_members) {
                        // Members that could not be followed may be anything.
                        walk.context = if members.contains(&true) { members } else { paths.set(|_| true) };
                        walk.has_members = true;
                    }
                    None
                }
            };
            rest = after;
        }
        Some(walk)
    }
}

/// Where the last word of `text` starts, and what it may become.
pub(super) fn complete(text: &str, paths: &Paths) -> (usize, Vec<String>) {
    let start = text.trim_end_matches(is_in_word).len();
    let start = start + text[start..].find("::").map_or(0, |axis| axis + 2);
    let (before, word) = text.split_at(start);
    let candidates: BTreeSet<String> = match before.trim() {
        "" if word.starts_with('.') => COMMANDS.map(str::to_owned).into(),
        ".format" => format_names().collect(),
        ".timing" => ["on", "off"].map(str::to_owned).into(),
        ".save" | ".chart" => BTreeSet::new(),
        _ => {
            let query =
                [".explain", "explain ", ".analyze"].iter().find_map(|word| before.trim_start().strip_prefix(word));
            in_query(query.unwrap_or(before), word, paths)
        }
    };
    let suits = |candidate: &String| candidate.starts_with(word) && !candidate.contains(is_active);
    (start, candidates.into_iter().filter(suits).collect())
}

fn in_query(before: &str, word: &str, paths: &Paths) -> BTreeSet<String> {
    let Some(walk) = Walk::along(before, paths) else { return BTreeSet::new() };
    let from = if before.ends_with("::") { paths.set(|_| true) } else { walk.at.unwrap_or(walk.context) };
    let found = paths.children(&from, |name| name.starts_with(word));
    let names = paths.0.iter().zip(found).filter(|(_, is_found)| *is_found).map(|((name, _), _)| name.clone());
    let mut candidates: BTreeSet<String> = names.collect();
    let listed = |words: &'static str| words.split_whitespace().map(str::to_owned);
    // The words of the language would bury the names, so they wait for a first letter.
    if word.is_empty() || before.ends_with("::") || (before.ends_with('/') && !candidates.is_empty()) {
        return candidates;
    }
    candidates.extend(listed(AXES));
    if !before.ends_with('/') {
        candidates.extend(listed(if before.trim().is_empty() { OPENINGS } else { KEYWORDS }));
        candidates.extend(assist::functions().map(|name| format!("{name}(")));
    }
    candidates
}

#[cfg(test)]
mod tests {
    use twigdex::{Input, Options};

    use super::*;

    #[test]
    fn offers_what_can_stand_there() {
        let xml = "<shop city='a'><book id='1'><title/><by><name/></by></book><box xmlns:é='u'><é:tag/></box></shop>";
        let paths = Paths::new(&twigdex::describe([Input::bytes("shop", xml)], &Options::new()).unwrap().paths);
        for (text, expected) in [
            ("/", "shop"),
            ("/shop/", "@city book box"),
            ("/shop/@", "@city"),
            ("//b", "book box by"),
            ("count(//book/t", "title"),
            ("//book[by/", "name"),
            ("//book[by/name = 'a/[']/", "@id by title"),
            ("//book[title]/../", "@city book box"),
            ("/*/box/é", "é:tag"),
            ("//name/ancestor::sh", "shop"),
            ("//name/anc", "ancestor-or-self:: ancestor::"),
            ("group //book by ", "@id by title"),
            ("group //book[by] by @id return (max(//", "@id by name title"),
            (".explain rows /shop/box return (", "é:tag"),
            ("for $b in //book return $b/ti", "title"),
            ("gro", "group"),
            ("group //book hav", "having"),
            ("group //book return (medi", "median("),
            ("//book[title = 'b", ""),
            (".de", ".describe"),
            (".format js", "json jsonl"),
        ] {
            let (start, candidates) = complete(text, &paths);
            assert_eq!(candidates.join(" "), expected, "{text}");
            assert!(candidates.iter().all(|candidate| candidate.starts_with(&text[start..])), "{text}");
        }
    }
}
