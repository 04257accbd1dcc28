//! White space, comments, symbols, words and names.

use super::*;

/// A name as it is written.
#[derive(Clone, Debug)]
pub(crate) struct Lexical<'a> {
    pub prefix: &'a str,
    pub local: &'a str,
    /// The namespace of `Q{uri}local`.
    pub uri: Option<String>,
    pub span: Span,
}

impl Lexical<'_> {
    pub fn is_bare(&self) -> bool {
        self.prefix.is_empty() && self.uri.is_none()
    }
}

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

pub(super) fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The name without a colon that `text` starts with, or nothing.
pub(super) fn leading_name(text: &str) -> &str {
    if !text.starts_with(is_name_start) {
        return "";
    }
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}

/// What follows white space and comments. A comment that is never closed stays, and fails as the next token.
fn past_trivia(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_space);
        match comment_length(text) {
            Some(length) => text = &text[length..],
            None => return text,
        }
    }
}

fn comment_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut at, mut open) = (2, 1);
    if !bytes.starts_with(b"(:") {
        return None;
    }
    while open > 0 {
        match bytes.get(at..at + 2)? {
            b"(:" => (at, open) = (at + 2, open + 1),
            b":)" => (at, open) = (at + 2, open - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

impl<'a> Parser<'a> {
    /// The text from here on, white space included.
    pub(crate) fn raw(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The text from the next token on.
    pub(crate) fn ahead(&self) -> &'a str {
        past_trivia(self.raw())
    }

    /// Where the next token starts.
    pub(crate) fn start(&self) -> usize {
        self.text.len() - self.ahead().len()
    }

    pub(crate) fn span_from(&self, start: usize) -> Span {
        Span { start: start as u32, end: self.at.max(start) as u32 }
    }

    pub(crate) fn source(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The next word, or else the next character.
    pub(crate) fn next_span(&self) -> Span {
        let length = self.word().len().max(self.ahead().chars().next().map_or(0, char::len_utf8));
        Span { start: self.start() as u32, end: (self.start() + length) as u32 }
    }

    /// Moves past `length` bytes of the next token.
    pub(crate) fn advance(&mut self, length: usize) {
        self.at = self.start() + length;
    }

    /// The name without a colon that comes next, or nothing.
    pub(crate) fn word(&self) -> &'a str {
        leading_name(self.ahead())
    }

    /// What follows these words and symbols, if they come next.
    fn past(&self, tokens: &[&str], any_case: bool) -> Option<&'a str> {
        tokens.iter().try_fold(self.raw(), |text, token| {
            let text = past_trivia(text);
            let found = match token.starts_with(is_name_start) {
                true if any_case => leading_name(text).eq_ignore_ascii_case(token),
                true => leading_name(text) == *token,
                false => text.starts_with(token) && !text.starts_with("(:"),
            };
            found.then(|| &text[token.len()..])
        })
    }

    pub(crate) fn sees(&self, tokens: &[&str]) -> bool {
        self.past(tokens, false).is_some()
    }

    pub(crate) fn sees_any_case(&self, tokens: &[&str]) -> bool {
        self.past(tokens, true).is_some()
    }

    pub(crate) fn eat_all(&mut self, tokens: &[&str]) -> bool {
        self.past(tokens, false).map(|rest| self.at = self.text.len() - rest.len()).is_some()
    }

    pub(crate) fn eat_any_case(&mut self, tokens: &[&str]) -> bool {
        self.past(tokens, true).map(|rest| self.at = self.text.len() - rest.len()).is_some()
    }

    pub(crate) fn eat(&mut self, token: &str) -> bool {
        self.eat_all(&[token])
    }

    /// Moves past `token` if it stands exactly here.
    pub(super) fn eat_raw(&mut self, token: &str) -> bool {
        let found = self.raw().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    pub(crate) fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Whichever of `words` comes next.
    pub(super) fn one_of(&mut self, words: &[&'static str]) -> Result<&'static str> {
        let found = words.iter().copied().find(|word| self.eat(word));
        found.ok_or_else(|| self.expected(&format!("`{}`", words.join("` or `"))))
    }

    pub(crate) fn expect_end(&self, what: &str) -> Result<()> {
        if self.ahead().is_empty() { Ok(()) } else { Err(self.expected(what)) }
    }

    pub(crate) fn expected(&self, what: &str) -> SyntaxError {
        let span = self.next_span();
        let message = match self.source(span) {
            "" => format!("expected {what}, but the query ends"),
            _ if self.ahead().starts_with("(:") => "this comment is never closed: end it with `:)`".to_owned(),
            "=" if self.text[..self.start()].ends_with('=') => "`==` is not an operator: write `=`".to_owned(),
            _ if self.ahead().starts_with("&&") => "`&&` is not an operator: write `and`".to_owned(),
            found @ ("AND" | "OR" | "DIV" | "MOD") => format!("write `{found}` in lower case"),
            found @ ("“" | "”" | "‘" | "’") => {
                format!("`{found}` is a typographic quotation mark: write ' or \"")
            }
            found => format!("expected {what}, but found `{found}`"),
        };
        SyntaxError::grammar(span, message)
    }

    /// A name without a colon.
    pub(crate) fn plain_name(&mut self, what: &str) -> Result<&'a str> {
        let word = self.word();
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.advance(word.len());
        Ok(word)
    }

    /// `local`, `prefix:local` or `Q{uri}local`.
    pub(super) fn name(&mut self, what: &str) -> Result<Lexical<'a>> {
        let start = self.start();
        if let Some(uri) = self.braced_uri()? {
            let local = leading_name(self.raw());
            if local.is_empty() {
                return Err(self.expected("a name straight after `}`"));
            }
            self.at += local.len();
            return Ok(Lexical { prefix: "", local, uri: Some(uri), span: self.span_from(start) });
        }
        let first = self.plain_name(what)?;
        let (prefix, local) = match self.raw().strip_prefix(':').map_or("", leading_name) {
            "" => ("", first),
            second => {
                self.at += 1 + second.len();
                (first, second)
            }
        };
        Ok(Lexical { prefix, local, uri: None, span: self.span_from(start) })
    }

    /// Whether `test` holds; nothing is consumed.
    pub(crate) fn peek(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let at = self.at;
        let result = test(self);
        self.at = at;
        result
    }

    /// One or more of what `read` reads, with commas between.
    pub(crate) fn commas<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut list = Vec::new();
        loop {
            list.push(read(self)?);
            if !self.eat(",") {
                return Ok(list);
            }
        }
    }
}
