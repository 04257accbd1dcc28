//! The four kinds of markup declaration.

use super::base::resolve;
use super::cursor::{Failure, Parameter, Parsed, Parser, broken};
use super::model::Form;
use crate::decode;
use crate::error::{ErrorKind, Problem, brief};
use crate::event::flag;
use crate::mode::Mode;
use crate::references::{Budget, Expander};
use crate::syntax::{self, Reference};

impl Parser<'_> {
    /// Reads a declaration from its `<!` to its `>`.
    pub fn declaration(&mut self) -> Parsed {
        type Reading<'a> = fn(&mut Parser<'a>) -> Parsed;
        let kinds: [(&str, Reading); 4] = [
            ("<!ELEMENT", Self::element),
            ("<!ATTLIST", Self::attribute_list),
            ("<!ENTITY", Self::entity),
            ("<!NOTATION", Self::notation),
        ];
        let Some((keyword, read)) = kinds.into_iter().find(|(keyword, _)| self.eat(keyword)) else {
            return self.expected("a declaration");
        };
        self.require_space()?;
        read(self)?;
        self.space()?;
        if self.eat(">") { Ok(()) } else { self.expected(&format!("`>` to close `{keyword}`")) }
    }

    /// XML forbids using the declarations after an unread parameter entity, which might have overruled them.
    /// Only a strict reading is that wary.
    fn is_heeded(&self) -> bool {
        self.mode() != Mode::Strict || self.dtd.unread.is_none() || self.request.standalone
    }

    fn element(&mut self) -> Parsed {
        self.qualified_name()?;
        self.require_space()?;
        if self.eat("EMPTY") || self.eat("ANY") {
            return Ok(());
        }
        self.expect("(")?;
        self.space()?;
        if self.eat("#PCDATA") { self.mixed_content() } else { self.children() }
    }

    fn mixed_content(&mut self) -> Parsed {
        let mut has_names = false;
        self.space()?;
        while self.eat("|") {
            self.space()?;
            self.qualified_name()?;
            self.space()?;
            has_names = true;
        }
        self.expect(")")?;
        if self.eat("*") || !has_names { Ok(()) } else { self.expected("`*`") }
    }

    /// Reads a content model after its first `(`, without recursion.
    fn children(&mut self) -> Parsed {
        let mut separators: Vec<Option<&str>> = vec![None];
        loop {
            self.space()?;
            if self.eat("(") {
                separators.push(None);
                continue;
            }
            self.qualified_name()?;
            loop {
                let _ = self.eat("?") || self.eat("*") || self.eat("+");
                let Some(separator) = separators.last_mut() else { return Ok(()) };
                self.space()?;
                if self.eat(")") {
                    separators.pop();
                    continue;
                }
                match ["|", ","].into_iter().find(|&mark| separator.is_none_or(|used| used == mark) && self.eat(mark)) {
                    Some(mark) => *separator = Some(mark),
                    None => return self.expected("`)`, or the group's `,` or `|`"),
                }
                break;
            }
        }
    }

    fn attribute_list(&mut self) -> Parsed {
        let element = self.qualified_name()?;
        while self.space()? && self.rest().starts_with(syntax::is_name_start) {
            let name = self.qualified_name()?;
            self.require_space()?;
            let flags = self.attribute_type()?;
            self.require_space()?;
            let default = self.default_value(flags)?;
            if self.is_heeded() {
                self.dtd.add_attribute(&element, &name, flags, default.as_deref());
            }
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Parsed<u32> {
        if self.rest().starts_with('(') {
            return self.choices(Self::token);
        }
        match self.name()?.as_str() {
            "CDATA" => Ok(0),
            "ID" => Ok(flag::ID),
            "IDREF" | "IDREFS" => Ok(flag::IDREF),
            "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => Ok(flag::TOKENS),
            "NOTATION" => self.require_space().and_then(|()| self.choices(Self::simple_name)),
            other => broken(format!("`{}` is not an attribute type", brief(other))),
        }
    }

    fn choices(&mut self, choice: fn(&mut Self) -> Parsed<String>) -> Parsed<u32> {
        self.expect("(")?;
        loop {
            self.space()?;
            choice(self)?;
            self.space()?;
            if !self.eat("|") {
                return self.expect(")").map(|()| flag::TOKENS);
            }
        }
    }

    fn default_value(&mut self, flags: u32) -> Parsed<Option<String>> {
        if self.eat("#REQUIRED") || self.eat("#IMPLIED") {
            return Ok(None);
        }
        if self.eat("#FIXED") {
            self.require_space()?;
        }
        let (start, raw) = (self.top.at, self.literal()?);
        let limits = &self.request.options.limits;
        let mut expander = Expander::new(&self.dtd, self.mode(), limits, Budget::new(self.allowance));
        if let Err(fault) = expander.check_value(&raw, 0) {
            self.top.at = start;
            return Err(fault.problem.into());
        }
        self.charge(expander.budget.spent as usize)?;
        let mut value = String::new();
        decode::push_value(&raw, &self.dtd, false, &mut value);
        if flags != 0 {
            decode::collapse(&mut value);
        }
        Ok(Some(value))
    }

    fn notation(&mut self) -> Parsed {
        self.simple_name()?;
        self.require_space()?;
        self.external_id(true).map(drop)
    }

    /// Reads `SYSTEM "…"` or `PUBLIC "…" "…"`, and gives the system identifier, which a notation may leave out.
    pub fn external_id(&mut self, of_notation: bool) -> Parsed<String> {
        if self.eat("SYSTEM") {
            return self.require_space().and_then(|()| self.literal());
        }
        if !self.eat("PUBLIC") {
            return self.expected("`SYSTEM` or `PUBLIC`");
        }
        self.require_space()?;
        let allowed = |c: &char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(*c);
        if let Some(c) = self.literal()?.chars().find(|c| !allowed(c)) {
            return broken(format!("a public identifier may not contain {c:?}"));
        }
        match self.space()? {
            _ if of_notation && !self.at_quote() => Ok(String::new()),
            true => self.literal(),
            false => self.expected("white space and a system identifier"),
        }
    }

    fn entity(&mut self) -> Parsed {
        let is_parameter = self.eat("%");
        if is_parameter {
            self.require_space()?;
        }
        let name = self.simple_name()?;
        self.require_space()?;
        let is_new = self.is_heeded()
            && match is_parameter {
                true => !self.parameters.contains_key(name.as_str()),
                // A standalone document may not depend on what other files declare.
                false if self.mode() == Mode::Strict && self.request.standalone && self.top.external => false,
                false => !self.dtd.entities.contains_key(name.as_str()),
            };
        if self.at_quote() {
            let (raw, mut value) = (self.literal()?, String::new());
            self.entity_value(&raw, &mut value)?;
            if is_new && is_parameter {
                self.parameters.insert(name.into(), Parameter::Internal(value.into()));
            } else if is_new {
                self.dtd.add_entity(&name, &value, None);
            }
            return Ok(());
        }
        let system = self.external_id(false)?;
        let unparsed = !is_parameter && self.space()? && self.eat("NDATA");
        if unparsed {
            self.require_space()?;
            self.simple_name()?;
        }
        if is_new && is_parameter {
            self.parameters
                .insert(name.into(), Parameter::External { system: system.into(), base: self.top.base.clone() });
        } else if is_new {
            match self.external_text(&name, &system, unparsed) {
                Ok(text) => self.dtd.add_entity(&name, &text, Some(Form::External)),
                Err(problem) => self.dtd.add_entity(&name, "", Some(Form::Refused(Box::new(problem)))),
            }
        }
        Ok(())
    }

    /// The text of an external general entity, or the fault that a reference to it will be.
    fn external_text(&mut self, name: &str, system: &str, unparsed: bool) -> Result<String, Problem> {
        let refused = |why: &str| {
            Problem::new(
                ErrorKind::Entity,
                format!("the external entity `&{};` (\"{}\") {why}", brief(name), brief(system)),
            )
        };
        if unparsed {
            return Err(refused("is unparsed data").remedy("name it in an attribute instead"));
        }
        if !self.request.options.external_entities {
            return Err(refused("is not read").remedy("if you trust the input, pass --allow-external-entities"));
        }
        let (path, base) = resolve(self.top.base.as_deref(), system, false)
            .map_err(|reason| refused(reason).remedy("put the file in or below the input's folder"))?;
        let frame = self.file(&path, base).and_then(|frame| self.charge(frame.text.len()).map(|()| frame));
        frame.map(|frame| frame.text[frame.at..].into()).map_err(|failure| match failure {
            Failure::Here(problem) => problem,
            Failure::Elsewhere(error) => {
                refused(&format!("is faulty: {}", error.message())).remedy("correct that file")
            }
        })
    }

    /// Appends an entity's value: character references and parameter entities are replaced now, the others on use.
    fn entity_value(&mut self, raw: &str, out: &mut String) -> Parsed {
        let mut from = 0;
        while let Some(at) = raw[from..].find(['&', '%']).map(|len| from + len) {
            out.push_str(&raw[from..at]);
            if raw[at..].starts_with('%') {
                from = syntax::name_end(raw, at + 1) + 1;
                if from == at + 2 || !raw[from - 1..].starts_with(';') {
                    return broken("a bare `%` stands in an entity's value");
                }
                self.allow_inner_parameter()?;
                if let Some(frame) = self.parameter(&raw[at + 1..from - 1])? {
                    let (text, start) = (frame.text.clone(), frame.at);
                    self.push(frame);
                    self.entity_value(&text[start..], out)?;
                    self.pop();
                }
                continue;
            }
            let (reference, end) = syntax::reference(raw, at);
            match reference {
                Reference::Char(c) if raw[at..].starts_with("&#") => out.push(c),
                Reference::Char(_) | Reference::Named(_) => out.push_str(&raw[at..end]),
                Reference::Control(c) if self.dtd.is_xml11 => out.push(c),
                Reference::Pair(_) if self.mode() == Mode::Lenient => out.push_str(&raw[at..end]),
                Reference::Illegal | Reference::Control(_) | Reference::Pair(_) => {
                    return broken(format!("`{}` is an illegal character", brief(&raw[at..end])));
                }
                Reference::Bare => return broken("a bare `&` stands in an entity's value"),
            }
            from = end;
        }
        out.push_str(&raw[from..]);
        Ok(())
    }
}
