//! The namespaces, variables and functions that are in scope.

use std::rc::Rc;

use super::*;

pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
pub(super) const XS: &str = "http://www.w3.org/2001/XMLSchema";
pub(super) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub(super) const FN: &str = "http://www.w3.org/2005/xpath-functions";

pub(super) const PREDECLARED: [(&str, &str); 9] = [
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
