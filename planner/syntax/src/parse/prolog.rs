//! The declarations before a query's body.

use std::rc::Rc;

use super::calls::RESERVED;
use super::literals::collapse;
use super::scope::{FN, XML, XMLNS, XS, XSI, same_name};
use super::*;
use crate::error::GRAMMAR;

/// What may follow `declare` in the prolog's first part, and in its second.
const SETTINGS: [&str; 8] = [
    "namespace",
    "default",
    "boundary-space",
    "ordering",
    "construction",
    "copy-namespaces",
    "base-uri",
    "decimal-format",
];
const DEFINITIONS: [&str; 5] = ["variable", "function", "%", "option", "context"];

const XQUERY: &str = "http://www.w3.org/2012/xquery";

fn is_reserved_namespace(uri: &str) -> bool {
    [XML, XS, XSI, XQUERY].contains(&uri) || matches!(uri.strip_prefix(FN), Some("" | "/math" | "/map" | "/array"))
}

impl Parser<'_> {
    pub(super) fn prolog(&mut self) -> Result<()> {
        self.version()?;
        let (mut settled, mut defining) = (Vec::new(), false);
        loop {
            let start = self.start();
            if self.sees(&["import", "schema"]) {
                return Err(SyntaxError::unsupported("XQST0009", self.next_span(), "schemas"));
            } else if self.sees(&["import", "module"]) || self.sees(&["module", "namespace"]) {
                return Err(SyntaxError::unsupported("XQST0016", self.next_span(), "modules"));
            } else if let Some(word) = SETTINGS.into_iter().find(|word| self.eat_all(&["declare", word])) {
                if defining {
                    return Err(SyntaxError::grammar(
                        self.span_from(start),
                        "move this before the variables and functions",
                    ));
                }
                let setting = self.setting(word, start)?;
                if settled.contains(&setting) {
                    self.defer(setting.0, self.span_from(start), "this is declared twice".to_owned());
                }
                settled.push(setting);
            } else if DEFINITIONS.iter().any(|word| self.sees(&["declare", word])) {
                defining = true;
                self.eat("declare");
                self.definition()?;
            } else {
                return Ok(());
            }
            self.expect(";")?;
        }
    }

    fn version(&mut self) -> Result<()> {
        if !self.sees(&["xquery", "version"]) && !self.sees(&["xquery", "encoding"]) {
            return Ok(());
        }
        self.eat("xquery");
        let start = self.start();
        if self.eat("version") && !matches!(self.string()?.as_str(), "1.0" | "3.0" | "3.1") {
            self.defer("XQST0031", self.span_from(start), "only versions 1.0, 3.0 and 3.1 are supported".to_owned());
        }
        if self.eat("encoding") {
            let name = self.string()?;
            let allowed = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
            if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !name.chars().all(allowed) {
                self.defer("XQST0087", self.span_from(start), "this is not the name of an encoding".to_owned());
            }
        }
        self.expect(";")
    }

    /// Reads one setting. Returns the code for making it twice, and what it is of.
    fn setting(&mut self, word: &str, start: usize) -> Result<(&'static str, String)> {
        let word = match word {
            "default" => self.one_of(&["element", "function", "order", "decimal-format", "collation"])?,
            word => word,
        };
        let code = match word {
            "namespace" => return self.namespace_declaration(start).map(|prefix| ("XQST0033", prefix)),
            "element" | "function" => {
                self.expect("namespace")?;
                let uri = self.namespace_uri("", start)?;
                match word {
                    "element" => self.scope.namespaces.push((String::new(), uri)),
                    _ => self.scope.function_namespace = uri,
                }
                "XQST0066"
            }
            "order" => {
                self.expect("empty")?;
                self.empty_greatest = self.one_of(&["greatest", "least"])? == "greatest";
                "XQST0069"
            }
            "collation" => {
                self.at -= word.len();
                self.optional_collation("XQST0038").map(|()| "XQST0038")?
            }
            "boundary-space" => {
                self.preserve_space = self.one_of(&["preserve", "strip"])? == "preserve";
                "XQST0068"
            }
            "ordering" => self.one_of(&["ordered", "unordered"]).map(|_| "XQST0065")?,
            "construction" => self.one_of(&["preserve", "strip"]).map(|_| "XQST0067")?,
            "copy-namespaces" if self.eat_all(&["preserve", ",", "inherit"]) => "XQST0055",
            _ => {
                return Err(SyntaxError::unsupported(
                    GRAMMAR,
                    self.span_from(start),
                    &format!("declarations of {word}"),
                ));
            }
        };
        Ok((code, word.to_owned()))
    }

    fn namespace_declaration(&mut self, start: usize) -> Result<String> {
        let prefix = self.plain_name("a prefix")?;
        self.expect("=")?;
        let uri = self.namespace_uri(prefix, start)?;
        self.scope.namespaces.push((prefix.to_owned(), uri));
        Ok(prefix.to_owned())
    }

    fn namespace_uri(&mut self, prefix: &str, start: usize) -> Result<String> {
        let uri = collapse(&self.string()?);
        if matches!(prefix, "xml" | "xmlns") || uri == XML || uri == XMLNS {
            let message = "the prefixes xml and xmlns, and their namespaces, cannot be bound anew";
            self.defer("XQST0070", self.span_from(start), message.to_owned());
        }
        Ok(uri)
    }

    fn definition(&mut self) -> Result<()> {
        let span = self.next_span();
        if self.sees(&["context"]) {
            return Err(SyntaxError::unsupported(GRAMMAR, span, "declarations of the context item"));
        }
        if self.eat("option") {
            let name = self.name("an option's name")?;
            if self.resolve(&name, "").uri == "http://www.w3.org/2010/xslt-xquery-serialization" {
                return Err(SyntaxError::grammar(name.span, "output options are not supported: use --format"));
            }
            return self.string().map(drop);
        }
        let mut visibilities = 0;
        while self.eat("%") {
            visibilities += usize::from(self.annotation()?);
        }
        let word = self.one_of(&["variable", "function"])?;
        if visibilities > 1 {
            let code = if word == "variable" { "XQST0116" } else { "XQST0106" };
            self.defer(code, span, "give at most one of %public and %private".to_owned());
        }
        match word {
            "variable" => self.variable_declaration(),
            _ => self.scoped(Self::function_declaration),
        }
    }

    /// Annotations mean nothing without modules. Returns whether this one is `%public` or `%private`.
    fn annotation(&mut self) -> Result<bool> {
        let written = self.name("an annotation's name")?;
        let name = self.resolve(&written, XQUERY);
        let is_visibility = name.uri == XQUERY && matches!(name.local.as_str(), "public" | "private");
        if !is_visibility && is_reserved_namespace(&name.uri) {
            self.defer("XQST0045", written.span, "an annotation needs a namespace of your own".to_owned());
        }
        if self.eat("(") {
            self.commas(
                |parser| if parser.sees_number() { parser.number().map(drop) } else { parser.string().map(drop) },
            )?;
            self.expect(")")?;
        }
        Ok(is_visibility)
    }

    fn variable_declaration(&mut self) -> Result<()> {
        let (name, span) = self.variable_name()?;
        let declared = self.declared_type()?;
        let external = self.eat("external");
        let mut value = None;
        if !external || self.sees(&[":="]) {
            self.expect(":=")?;
            self.scope.initializing = Some(name.clone());
            value = Some(self.single()?);
            self.scope.initializing = None;
        }
        if self.scope.global(&name).is_none() {
            self.scope.add_global(name.clone(), false, span);
        }
        // Moving its slot to the end keeps the globals in the order of their declarations.
        let place = self.scope.globals.iter().position(|slot| same_name(&slot.global.name, &name));
        let mut slot = self.scope.globals.remove(place.expect("added above"));
        if std::mem::replace(&mut slot.declared, true) {
            self.defer("XQST0049", span, "this variable is declared twice".to_owned());
        }
        let binding = Binding { variable: slot.global.binding.variable, declared };
        slot.global = Global { name, binding, external: external || slot.global.external, value, span };
        self.scope.globals.push(slot);
        Ok(())
    }

    fn function_declaration(&mut self) -> Result<()> {
        let written = self.name("a function's name")?;
        if written.is_bare() && RESERVED.contains(&written.local) {
            return Err(SyntaxError::grammar(written.span, "this word cannot name a function"));
        }
        let default = self.scope.function_namespace.clone();
        let name = self.resolve(&written, &default);
        if name.uri.is_empty() || is_reserved_namespace(&name.uri) {
            let code = if name.uri.is_empty() { "XQST0060" } else { "XQST0045" };
            self.defer(
                code,
                written.span,
                format!("a function needs a namespace of your own: write local:{}", name.local),
            );
        }
        self.expect("(")?;
        let parameters = if self.sees(&[")"]) { Vec::new() } else { self.commas(Self::parameter)? };
        self.expect(")")?;
        let result = self.declared_type()?;
        if self.sees(&["external"]) {
            return Err(SyntaxError::unsupported("XPST0017", self.next_span(), "external functions"));
        }
        let slot = self.scope.function_slot(&name, parameters.len(), written.span);
        let function = UserFunction { name, parameters, result, body: self.enclosed()? };
        if self.scope.functions[slot].function.replace(Rc::new(function)).is_some() {
            self.defer("XQST0034", written.span, "this function is declared twice".to_owned());
        }
        Ok(())
    }

    fn parameter(&mut self) -> Result<Binding> {
        let (name, span) = self.variable_name()?;
        if self.scope.locals.iter().any(|(known, _)| same_name(known, &name)) {
            self.defer("XQST0039", span, "each parameter needs a name of its own".to_owned());
        }
        Ok(Binding { declared: self.declared_type()?, variable: self.bind(name) })
    }
}
