//! Binds names, and finds what a name in the text refers to.

use super::scope::*;
use super::*;
use crate::error::suggestion;

impl<'a> Parser<'a> {
    /// The namespace of a prefix that is not empty.
    pub(super) fn namespace_of(&mut self, prefix: &str, span: Span) -> String {
        let predeclared = || PREDECLARED.iter().find(|(p, _)| *p == prefix).map(|(_, uri)| *uri);
        let uri = self.scope.bound(prefix).or_else(predeclared).unwrap_or_default().to_owned();
        if uri.is_empty() {
            let message = format!("the prefix `{prefix}` is not bound: declare it, or give --ns {prefix}=URI");
            self.defer("XPST0081", span, message);
        }
        uri
    }

    /// A name whose namespace is `default` if it has no prefix.
    pub(super) fn resolve(&mut self, name: &Lexical, default: &str) -> QName {
        let uri = match &name.uri {
            Some(uri) => uri.clone(),
            None if name.prefix.is_empty() => default.to_owned(),
            None => self.namespace_of(name.prefix, name.span),
        };
        QName { prefix: name.prefix.to_owned(), local: name.local.to_owned(), uri }
    }

    /// The name of an element or a type.
    pub(super) fn resolve_element(&mut self, name: &Lexical) -> QName {
        let default = self.scope.bound("").unwrap_or_default().to_owned();
        self.resolve(name, &default)
    }

    pub(super) fn bind_callers_variables(&mut self, names: &[String]) {
        for name in names {
            let name = name.strip_prefix('$').unwrap_or(name);
            let (prefix, local) = name.split_once(':').unwrap_or(("", name));
            let name = self.resolve(&Lexical { prefix, local, uri: None, span: Span::default() }, "");
            if self.scope.global(&name).is_none() {
                self.scope.add_global(name, true, Span::default());
            }
        }
    }

    /// `$name`
    pub(super) fn variable_name(&mut self) -> Result<(QName, Span)> {
        let start = self.start();
        self.expect("$")?;
        let name = self.name("a variable's name")?;
        Ok((self.resolve(&name, ""), self.span_from(start)))
    }

    /// Brings a new variable into scope.
    pub(super) fn bind(&mut self, name: QName) -> VarId {
        let variable = self.scope.new_variable(Some(self.at as u32));
        self.scope.locals.push((name, variable));
        variable
    }

    /// Runs `read`, and forgets the variables that it binds.
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scope.locals.len();
        let result = read(self);
        self.scope.locals.truncate(outer);
        result
    }

    pub(super) fn variable_reference(&mut self) -> Result<ExprKind> {
        let (name, span) = self.variable_name()?;
        if let Some((_, variable)) = self.scope.locals.iter().rev().find(|(local, _)| same_name(local, &name)) {
            return Ok(ExprKind::Variable(*variable));
        }
        if !self.scope.initializing.as_ref().is_some_and(|own| same_name(own, &name)) {
            if let Some(slot) = self.scope.global(&name) {
                return Ok(ExprKind::Variable(slot.global.binding.variable));
            }
            if self.scope.in_prolog {
                return Ok(ExprKind::Variable(self.scope.add_global(name, false, span)));
            }
        }
        self.unknown_variable(&name, span);
        Ok(ExprKind::Sequence(Vec::new()))
    }

    fn unknown_variable(&mut self, name: &QName, span: Span) {
        let globals = self.scope.globals.iter().map(|slot| &slot.global.name);
        let known = self.scope.locals.iter().map(|(name, _)| name).chain(globals).map(|name| name.local.as_str());
        let mut hint = suggestion(&name.local, known.filter(|known| *known != name.local), |name| format!("${name}"));
        if hint.is_empty() {
            hint = format!("; bind it with `let`, or give --var {}=TEXT", name.local);
        }
        self.defer("XPST0008", span, format!("there is no variable {} here{hint}", self.source(span)));
    }

    /// Reports what the prolog used and never declared.
    pub(super) fn close_prolog(&mut self) {
        self.scope.in_prolog = false;
        if let Some(slot) = self.scope.globals.iter().find(|slot| !slot.declared && !slot.global.external).cloned() {
            self.unknown_variable(&slot.global.name, slot.global.span);
        }
        if let Some(slot) = self.scope.functions.iter().find(|slot| slot.function.is_none()).cloned() {
            self.unknown_function(&slot.name, slot.arity, slot.first_use);
        }
    }
}
