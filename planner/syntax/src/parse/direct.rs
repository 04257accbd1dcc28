//! Direct constructors: XML written in the query. White space and comments are content here.

use super::cursor::{is_name_start, is_space};
use super::literals::collapse;
use super::scope::{XML, XMLNS, same_name};
use super::*;

/// An attribute of a start tag, before its name is resolved.
struct Attribute<'a> {
    name: Lexical<'a>,
    value: Vec<Expr>,
    /// The value, if it encloses no expression.
    fixed: Option<String>,
}

impl Attribute<'_> {
    /// The prefix that it binds, if it is a namespace declaration.
    fn declares(&self) -> Option<&str> {
        match (self.name.prefix, self.name.local) {
            ("", "xmlns") => Some(""),
            ("xmlns", prefix) => Some(prefix),
            _ => None,
        }
    }
}

fn construct(constructor: Constructor, span: Span) -> Expr {
    Expr::new(ExprKind::Construct(Box::new(constructor)), span)
}

fn literal(text: String, span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::String(text)), span)
}

impl<'a> Parser<'a> {
    pub(super) fn direct_constructor(&mut self) -> Result<Expr> {
        let start = self.start();
        self.at = start;
        let constructor = if self.eat_raw("<!--") {
            self.direct_comment(start)
        } else if self.eat_raw("<?") {
            self.direct_instruction(start)
        } else {
            self.at += 1;
            self.nested(Self::direct_element)
        };
        Ok(construct(constructor?, self.span_from(start)))
    }

    /// The text up to `end`, for the markup that opened at `start`.
    fn until(&mut self, end: &str, start: usize) -> Result<String> {
        let opening = self.span_from(start);
        let mut text = String::new();
        while !self.eat_raw(end) {
            let unclosed = || SyntaxError::grammar(opening, format!("this is never closed: `{end}` is missing"));
            text.push(self.character().ok_or_else(unclosed)?);
        }
        Ok(text)
    }

    fn spaces(&mut self) -> bool {
        let length = self.raw().len() - self.raw().trim_start_matches(is_space).len();
        self.at += length;
        length > 0
    }

    fn expected_here(&self, what: &str) -> SyntaxError {
        let length = self.raw().chars().next().map_or(0, char::len_utf8);
        SyntaxError::grammar(Span { start: self.at as u32, end: (self.at + length) as u32 }, format!("expected {what}"))
    }

    fn tag_name(&mut self, what: &str) -> Result<Lexical<'a>> {
        if !self.raw().starts_with(is_name_start) || self.raw().starts_with("Q{") {
            return Err(self.expected_here(what));
        }
        self.name(what)
    }

    fn direct_comment(&mut self, start: usize) -> Result<Constructor> {
        let text = self.until("--", start)?;
        if !self.eat_raw(">") {
            return Err(self.expected_here("`>`, since a comment cannot hold `--`"));
        }
        Ok(Constructor::Comment(literal(text, self.span_from(start))))
    }

    fn direct_instruction(&mut self, start: usize) -> Result<Constructor> {
        let name = self.tag_name("a target")?;
        if !name.is_bare() || name.local.eq_ignore_ascii_case("xml") {
            return Err(SyntaxError::grammar(name.span, "a target has no prefix, and is not `xml`"));
        }
        if !self.spaces() && !self.raw().starts_with("?>") {
            return Err(self.expected_here("a space or `?>`"));
        }
        let value = literal(self.until("?>", start)?, self.span_from(start));
        Ok(Constructor::ProcessingInstruction { target: ConstructedName::Fixed(self.resolve(&name, "")), value })
    }

    fn direct_element(&mut self) -> Result<Constructor> {
        let tag = self.tag_name("an element's name straight after `<`")?;
        let outer = self.scope.namespaces.len();
        self.scout_declarations()?;
        let attributes = self.attributes()?;
        let declared = self.declarations(&attributes);
        self.scope.namespaces.truncate(outer);
        self.scope.namespaces.extend(declared.iter().cloned());
        let name = ConstructedName::Fixed(self.resolve_element(&tag));
        let mut content = self.attribute_constructors(attributes);
        if !self.eat_raw("/>") {
            self.at += 1;
            self.element_content(&tag, &mut content)?;
            self.end_tag(&tag)?;
        }
        self.scope.namespaces.truncate(outer);
        Ok(Constructor::Element { name, declared, content })
    }

    /// A declaration also governs the attribute values before it, so the tag is read once just to find them. A scout
    /// sends no scouts, which keeps nested tags from costing exponential time.
    fn scout_declarations(&mut self) -> Result<()> {
        if self.scouting || self.raw().starts_with(['>', '/']) || !self.raw().contains("xmlns") {
            return Ok(());
        }
        let mut scout = Box::new(self.clone());
        scout.scouting = true;
        let attributes = scout.attributes()?;
        self.scope.namespaces.extend(scout.declarations(&attributes));
        Ok(())
    }

    /// Reads up to `>` or `/>`.
    fn attributes(&mut self) -> Result<Vec<Attribute<'a>>> {
        let mut attributes = Vec::new();
        loop {
            let spaced = self.spaces();
            if self.raw().starts_with('>') || self.raw().starts_with("/>") {
                return Ok(attributes);
            }
            if !spaced {
                return Err(self.expected_here("a space, `>` or `/>`"));
            }
            let name = self.tag_name("an attribute, `>` or `/>`")?;
            self.spaces();
            if !self.eat_raw("=") {
                return Err(self.expected_here("`=`"));
            }
            self.spaces();
            attributes.push(self.attribute_value(name)?);
        }
    }

    fn attribute_value(&mut self, name: Lexical<'a>) -> Result<Attribute<'a>> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.eat_raw(quote));
        let quote = quote.ok_or_else(|| self.expected_here("a value in quotation marks"))?;
        let (mut value, mut text, mut enclosing) = (Vec::new(), String::new(), false);
        loop {
            if self.eat_raw(quote) {
                if !self.eat_raw(quote) {
                    break;
                }
                text.push_str(quote);
            } else if self.sees_enclosed() {
                value.extend((!text.is_empty()).then(|| literal(std::mem::take(&mut text), name.span)));
                value.push(self.enclosed()?);
                enclosing = true;
            } else if self.raw().is_empty() || self.raw().starts_with('<') {
                return Err(self.expected_here(&format!("the closing {quote}; in a value, write `<` as `&lt;`")));
            } else {
                let (c, written) = self.content_character()?;
                text.push(if written && is_space(c) { ' ' } else { c });
            }
        }
        let fixed = (!enclosing).then(|| text.clone());
        value.extend((!text.is_empty()).then(|| literal(text, name.span)));
        Ok(Attribute { name, value, fixed })
    }

    fn sees_enclosed(&self) -> bool {
        self.raw().starts_with('{') && !self.raw().starts_with("{{")
    }

    /// One character of text, and whether it stands for itself.
    fn content_character(&mut self) -> Result<(char, bool)> {
        if self.raw().starts_with('&') {
            Ok((self.reference()?, false))
        } else if self.eat_raw("{{") {
            Ok(('{', false))
        } else if self.eat_raw("}}") {
            Ok(('}', false))
        } else if self.raw().starts_with('}') {
            Err(self.expected_here("`}}`, which stands for one `}` in text"))
        } else {
            self.character().map(|c| (c, true)).ok_or_else(|| self.expected_here("text"))
        }
    }

    fn declarations(&mut self, attributes: &[Attribute]) -> Namespaces {
        let mut declared = Namespaces::new();
        for attribute in attributes {
            let Some(prefix) = attribute.declares() else { continue };
            let uri = collapse(attribute.fixed.as_deref().unwrap_or_default());
            let (code, message) = if attribute.fixed.is_none() {
                ("XQST0022", "a namespace declaration cannot enclose an expression")
            } else if prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == XML) {
                ("XQST0070", "the prefixes xml and xmlns, and their namespaces, cannot be bound anew")
            } else if declared.iter().any(|(known, _)| known == prefix) {
                ("XQST0071", "this tag declares the prefix twice")
            } else if uri.is_empty() && !prefix.is_empty() {
                ("XQST0085", "a prefix cannot be bound to no namespace")
            } else {
                declared.push((prefix.to_owned(), uri));
                continue;
            };
            self.defer(code, attribute.name.span, message.to_owned());
        }
        declared
    }

    fn attribute_constructors(&mut self, attributes: Vec<Attribute>) -> Vec<Expr> {
        let (mut names, mut content) = (Vec::new(), Vec::new());
        for Attribute { name: written, value, .. } in attributes.into_iter().filter(|a| a.declares().is_none()) {
            let name = self.resolve(&written, "");
            if names.iter().any(|known| same_name(known, &name)) {
                self.defer("XQST0040", written.span, "this tag has the attribute twice".to_owned());
            }
            names.push(name.clone());
            content.push(construct(Constructor::Attribute { name: ConstructedName::Fixed(name), value }, written.span));
        }
        content
    }

    /// Reads up to and including `</`.
    fn element_content(&mut self, tag: &Lexical, content: &mut Vec<Expr>) -> Result<()> {
        loop {
            content.extend(self.literal_text()?);
            if self.eat_raw("</") {
                return Ok(());
            }
            if self.raw().is_empty() {
                let message = format!("this element is never closed: `</{}>` is missing", self.source(tag.span));
                return Err(SyntaxError::grammar(tag.span, message));
            }
            content.push(if self.sees_enclosed() { self.enclosed() } else { self.direct_constructor() }?);
        }
    }

    /// The text up to the next tag or enclosed expression, unless it is boundary white space.
    fn literal_text(&mut self) -> Result<Option<Expr>> {
        let (start, mut text, mut kept) = (self.at, String::new(), self.preserve_space);
        loop {
            let here = self.at;
            if self.eat_raw("<![CDATA[") {
                text += &self.until("]]>", here)?;
                kept = true;
            } else if self.raw().is_empty() || self.raw().starts_with('<') || self.sees_enclosed() {
                let span = self.span_from(start);
                return Ok((kept && !text.is_empty()).then(|| construct(Constructor::Text(literal(text, span)), span)));
            } else {
                let (c, written) = self.content_character()?;
                kept |= !(written && is_space(c));
                text.push(c);
            }
        }
    }

    fn end_tag(&mut self, tag: &Lexical) -> Result<()> {
        let name = self.tag_name("an element's name")?;
        self.spaces();
        if !self.eat_raw(">") {
            return Err(self.expected_here("`>`"));
        }
        if (name.prefix, name.local) != (tag.prefix, tag.local) {
            let message = format!("expected `</{}>`, to match the start tag", self.source(tag.span));
            return Err(SyntaxError::coded("XQST0118", name.span, message));
        }
        Ok(())
    }
}
