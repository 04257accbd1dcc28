//! Follows the brackets, strings and tags of a query line by line, so that a long one need not be parsed at each.

/// The words after which an operand must come.
const OPERATORS: &str = "and or div idiv mod to eq ne lt le gt ge is union intersect except \
    in where by having return then else satisfies";

/// What has begun, and has not ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Brackets,
    /// A string, or markup in which only this end has a meaning.
    Until(&'static str),
    Comment,
    StartTag,
    /// The value of an attribute, with its quotation mark.
    Value(char),
    Element,
}

/// What the lines so far have left open.
#[derive(Default)]
pub(super) struct Outline {
    within: Vec<Within>,
    /// The words that must yet come outside all brackets, such as the `return` of a `for`.
    awaited: Vec<&'static str>,
    /// After an operand, a name is a keyword, and `<` and `*` are operators.
    is_after_operand: bool,
    /// Whether the last name was that of a type, which `*` and `+` are a part of.
    is_after_type: bool,
    last_word: String,
    /// The first word of the query's body, or of the declaration that is being read.
    opening: Option<String>,
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_-.:@$".contains(c) || !(c.is_ascii() || c.is_whitespace())
}

impl Outline {
    /// Whether the query needs more. If not, only the parser can tell.
    pub fn is_open(&self) -> bool {
        !self.within.is_empty() || !self.awaited.is_empty() || !self.is_after_operand
    }

    /// Whether the query starts as `group` and `rows` do.
    pub fn gives_records(&self) -> bool {
        matches!(self.opening.as_deref(), Some("group" | "rows"))
    }

    pub fn read(&mut self, mut line: &str) {
        while let Some(first) = line.chars().next() {
            let length = match self.within.last().copied() {
                None | Some(Within::Brackets) => self.token(line, first),
                Some(within) => self.text(within, line, first),
            };
            line = &line[length..];
        }
    }

    fn begin(&mut self, within: Within, length: usize) -> usize {
        self.within.push(within);
        self.is_after_operand &= within != Within::Brackets;
        length
    }

    fn end(&mut self, length: usize) -> usize {
        self.is_after_operand |= self.within.pop() != Some(Within::Comment);
        length
    }

    /// Takes one step outside an expression, and gives its length.
    fn text(&mut self, within: Within, rest: &str, first: char) -> usize {
        match (within, first) {
            (Within::Until(end), _) if rest.starts_with(end) => self.end(end.len()),
            (Within::Comment, _) if rest.starts_with("(:") => self.begin(Within::Comment, 2),
            (Within::Comment, _) if rest.starts_with(":)") => self.end(2),
            (Within::StartTag, '"' | '\'') => self.begin(Within::Value(first), 1),
            (Within::StartTag, '/') if rest.starts_with("/>") => self.end(2),
            (Within::StartTag, '>') => self.end(0) + self.begin(Within::Element, 1),
            (Within::Value(mark), _) if first == mark => self.end(1),
            (Within::Value(_) | Within::Element, '{') if rest.starts_with("{{") => 2,
            (Within::Value(_) | Within::Element, '{') => self.begin(Within::Brackets, 1),
            (Within::Element, '<') if rest.starts_with("</") => self.end(0) + self.begin(Within::Until(">"), 2),
            (Within::Element, '<') => self.markup(rest),
            _ => first.len_utf8(),
        }
    }

    fn markup(&mut self, rest: &str) -> usize {
        match [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|(start, _)| rest.starts_with(start))
        {
            Some((start, end)) => self.begin(Within::Until(end), start.len()),
            None => self.begin(Within::StartTag, 1),
        }
    }

    /// Reads one token of an expression, and gives its length.
    fn token(&mut self, rest: &str, first: char) -> usize {
        if first.is_whitespace() {
            return first.len_utf8();
        } else if rest.starts_with("(:") {
            return self.begin(Within::Comment, 2);
        } else if is_in_name(first) && !matches!(first, '-' | ':') {
            let (word, after) = rest.split_at(rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()));
            self.word(word, after.trim_start());
            return word.len();
        }
        self.opening.get_or_insert_default();
        self.last_word.clear();
        self.is_after_operand = match first {
            '"' => return self.begin(Within::Until("\""), 1),
            '\'' => return self.begin(Within::Until("'"), 1),
            '(' | '[' | '{' => return self.begin(Within::Brackets, 1),
            ')' | ']' | '}' => return self.end(1),
            '<' if rest.starts_with("<<") => {
                self.is_after_operand = false;
                return 2;
            }
            '<' if !self.is_after_operand => return self.markup(rest),
            ';' => self.opening.take_if(|word| matches!(word.as_str(), "declare" | "xquery")).is_none(),
            '*' | '+' if self.is_after_type => true,
            '*' => !self.is_after_operand,
            // A slash alone is the root.
            '/' => rest.trim_end() == "/" && !self.is_after_operand,
            '?' => true,
            _ => false,
        };
        self.is_after_type = false;
        first.len_utf8()
    }

    fn word(&mut self, word: &str, after: &str) {
        let word = word.to_ascii_lowercase();
        if self.opening.is_none() && matches!(word.as_str(), ".explain" | "explain" | ".analyze") {
            return;
        }
        if self.within.is_empty() {
            self.awaited.pop_if(|awaited| *awaited == word);
            self.awaited.extend(match (word.as_str(), after.chars().next()) {
                _ if self.is_after_operand => None,
                ("for" | "let", Some('$')) => Some("return"),
                ("some" | "every", Some('$')) => Some("satisfies"),
                ("if", Some('(')) => Some("else"),
                ("switch" | "typeswitch", Some('(')) => Some("default"),
                _ => None,
            });
        }
        self.is_after_type = matches!(self.last_word.as_str(), "of" | "as");
        let is_operator = self.is_after_operand && OPERATORS.split_whitespace().any(|known| known == word);
        // A name that ends so goes on, as `@*` and `child::*` do.
        self.is_after_operand = !is_operator && !word.ends_with(['@', ':']);
        self.opening.get_or_insert_with(|| word.clone());
        self.last_word = word;
    }
}
