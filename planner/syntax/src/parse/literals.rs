//! Numbers, strings, and the references that stand for characters.

use super::cursor::{is_name_start, is_space, leading_name};
use super::*;

/// Runs of white space become one space, and the ends go.
pub(super) fn collapse(text: &str) -> String {
    text.split(is_space).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

impl Parser<'_> {
    pub(crate) fn sees_number(&self) -> bool {
        let text = self.ahead();
        text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
    }

    pub(crate) fn sees_string(&self) -> bool {
        self.ahead().starts_with(['"', '\''])
    }

    /// The caller has seen that a number comes next.
    pub(crate) fn number(&mut self) -> Result<Literal> {
        let start = self.start();
        self.at = start;
        self.digits();
        let fraction = self.eat_raw(".");
        self.digits();
        let mantissa_end = self.at;
        let exponent = (self.eat_raw("e") || self.eat_raw("E")) && {
            let _ = self.eat_raw("+") || self.eat_raw("-");
            self.digits()
        };
        if !exponent {
            self.at = mantissa_end;
        }
        if self.dialect != Dialect::XPath1 && self.raw().starts_with(|c| is_name_start(c) || c == '.') {
            return Err(self.expected("a space after the number"));
        }
        let spelling = self.text[start..self.at].to_owned();
        Ok(match (exponent, fraction) {
            (true, _) => Literal::Double(spelling),
            (false, true) => Literal::Decimal(spelling),
            (false, false) => Literal::Integer(spelling),
        })
    }

    fn digits(&mut self) -> bool {
        let count = self.raw().bytes().take_while(u8::is_ascii_digit).count();
        self.at += count;
        count > 0
    }

    pub(crate) fn string(&mut self) -> Result<String> {
        if !self.sees_string() {
            return Err(self.expected("a string in quotation marks"));
        }
        let opening = self.next_span();
        let quote = self.source(opening);
        self.advance(1);
        let xquery = self.dialect != Dialect::XPath1;
        let mut value = String::new();
        loop {
            if self.eat_raw(quote) {
                if !(xquery && self.eat_raw(quote)) {
                    return Ok(value);
                }
                value.push_str(quote);
            } else if xquery && self.raw().starts_with('&') {
                value.push(self.reference_in_string()?);
            } else {
                let unclosed =
                    || SyntaxError::grammar(opening, format!("this string is never closed: end it with {quote}"));
                value.push(self.character().ok_or_else(unclosed)?);
            }
        }
    }

    /// XPath lets `&` stand in a string, so only the strict dialect refuses one that starts no reference.
    fn reference_in_string(&mut self) -> Result<char> {
        let start = self.at;
        match self.reference() {
            Err(_) if self.dialect == Dialect::Default => {
                self.at = start + 1;
                Ok('&')
            }
            result => result,
        }
    }

    /// The next character. XQuery reads every line ending as a line feed.
    pub(super) fn character(&mut self) -> Option<char> {
        let c = self.raw().chars().next()?;
        self.at += c.len_utf8();
        if c == '\r' && self.dialect != Dialect::XPath1 {
            self.eat_raw("\n");
            return Some('\n');
        }
        Some(c)
    }

    /// `&amp;` or `&#38;`, standing exactly here.
    pub(super) fn reference(&mut self) -> Result<char> {
        let start = self.at;
        self.at += 1;
        let radix = if self.eat_raw("#x") { Some(16) } else { self.eat_raw("#").then_some(10) };
        let rest = self.raw();
        let body = match radix {
            Some(radix) => &rest[..rest.find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len())],
            None => leading_name(rest),
        };
        self.at += body.len();
        let closed = self.eat_raw(";") && !body.is_empty();
        let span = self.span_from(start);
        match (radix, body) {
            (None, "lt") if closed => Ok('<'),
            (None, "gt") if closed => Ok('>'),
            (None, "amp") if closed => Ok('&'),
            (None, "quot") if closed => Ok('"'),
            (None, "apos") if closed => Ok('\''),
            (Some(radix), _) if closed => u32::from_str_radix(body, radix)
                .ok()
                .and_then(char::from_u32)
                .filter(|&c| is_space(c) || (c >= ' ' && c != '\u{FFFE}' && c != '\u{FFFF}'))
                .ok_or_else(|| SyntaxError::coded("XQST0090", span, "XML has no character with this number")),
            _ => Err(SyntaxError::grammar(span, "this `&` starts no known reference: write `&amp;` for the character")),
        }
    }

    /// `Q{uri}`, if it comes next.
    pub(super) fn braced_uri(&mut self) -> Result<Option<String>> {
        if !self.ahead().starts_with("Q{") {
            return Ok(None);
        }
        self.advance(2);
        let mut uri = String::new();
        while !self.eat_raw("}") {
            match self.raw().chars().next() {
                None | Some('{') => return Err(self.expected("`}`")),
                Some('&') => uri.push(self.reference()?),
                Some(_) => uri.extend(self.character()),
            }
        }
        Ok(Some(collapse(&uri)))
    }
}
