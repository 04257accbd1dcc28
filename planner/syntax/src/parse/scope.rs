//! The namespaces, variables and functions that are in scope.

use std::rc::Rc;

use super::*;
use crate::error::suggestion;

pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
pub(super) const XS: &str = "http://www.w3.org/2001/XMLSchema";
pub(super) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub(super) const FN: &str = "http://www.w3.org/2005/xpath-functions";

const PREDECLARED: [(&str, &str); 9] = [
    ("xml", XML),
    ("xs", XS),
    ("xsi", XSI),
    ("fn", FN),
    ("local", "http://www.w3.org/2005/xquery-local-functions"),
    ("math", "http://www.w3.org/2005/xpath-functions/math"),
    ("map", "http://www.w3.org/2005/xpath-functions/map"),
    ("array", "http://www.w3.org/2005/xpath-functions/array"),
    ("err", "http://www.w3.org/2005/xqt-errors"),
];

pub(super) fn same_name(a: &QName, b: &QName) -> bool {
    a.local == b.local && a.uri == b.uri
}

/// A global variable. The prolog may use one before it declares it.
#[derive(Clone)]
pub(super) struct GlobalSlot {
    pub global: Global,
    pub declared: bool,
}

/// A declared function. The prolog may call one before it declares it.
#[derive(Clone)]
pub(super) struct FunctionSlot {
    pub name: QName,
    pub arity: usize,
    pub first_use: Span,
    pub function: Option<Rc<UserFunction>>,
}

#[derive(Clone)]
pub(crate) struct Scope {
    /// What the caller and the query bind, innermost last. An empty namespace unbinds a prefix.
    pub(super) namespaces: Namespaces,
    pub(super) function_namespace: String,
    pub(super) locals: Vec<(QName, VarId)>,
    pub(super) globals: Vec<GlobalSlot>,
    pub(super) functions: Vec<FunctionSlot>,
    pub(super) in_prolog: bool,
    /// The global whose value is being read, which cannot see itself.
    pub(super) initializing: Option<QName>,
    /// For each variable, where a local one is bound.
    bound_at: Vec<Option<u32>>,
}

impl Scope {
    pub(super) fn new(namespaces: &[(String, String)]) -> Scope {
        Scope {
            namespaces: namespaces.to_vec(),
            function_namespace: FN.to_owned(),
            locals: Vec::new(),
            globals: Vec::new(),
            functions: Vec::new(),
            in_prolog: true,
            initializing: None,
            bound_at: Vec::new(),
        }
    }

    pub(crate) fn new_variable(&mut self, bound_at: Option<u32>) -> VarId {
        self.bound_at.push(bound_at);
        VarId(self.variable_count() - 1)
    }

    pub(crate) fn bound_at(&self, variable: VarId) -> Option<u32> {
        self.bound_at[variable.0 as usize]
    }

    pub(super) fn variable_count(&self) -> u32 {
        self.bound_at.len() as u32
    }

    /// The namespace that the caller or the query binds a prefix to.
    pub(super) fn bound(&self, prefix: &str) -> Option<&str> {
        self.namespaces.iter().rev().find(|(p, _)| p == prefix).map(|(_, uri)| uri.as_str())
    }

    /// Every prefix in scope, for names that are computed.
    pub(super) fn all_namespaces(&self) -> Namespaces {
        let mut all: Namespaces = PREDECLARED.iter().map(|&(p, uri)| (p.to_owned(), uri.to_owned())).collect();
        for (prefix, uri) in &self.namespaces {
            all.retain(|(p, _)| p != prefix);
            if !uri.is_empty() {
                all.push((prefix.clone(), uri.clone()));
            }
        }
        all
    }

    pub(super) fn global(&mut self, name: &QName) -> Option<&mut GlobalSlot> {
        self.globals.iter_mut().find(|slot| same_name(&slot.global.name, name))
    }

    pub(super) fn add_global(&mut self, name: QName, external: bool, span: Span) -> VarId {
        let variable = self.new_variable(None);
        let global = Global { name, binding: Binding { variable, declared: None }, external, value: None, span };
        self.globals.push(GlobalSlot { global, declared: false });
        variable
    }

    /// The place of a function among the module's, reserved on first mention.
    pub(super) fn function_slot(&mut self, name: &QName, arity: usize, span: Span) -> usize {
        let known = self.functions.iter().position(|slot| same_name(&slot.name, name) && slot.arity == arity);
        known.unwrap_or_else(|| {
            self.functions.push(FunctionSlot { name: name.clone(), arity, first_use: span, function: None });
            self.functions.len() - 1
        })
    }

    /// Every slot is filled by now: an empty one is a fault.
    pub(super) fn into_declarations(self) -> (Vec<Global>, Vec<UserFunction>) {
        let globals = self.globals.into_iter().map(|slot| slot.global).collect();
        (globals, self.functions.into_iter().filter_map(|slot| slot.function.map(Rc::unwrap_or_clone)).collect())
    }
}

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
