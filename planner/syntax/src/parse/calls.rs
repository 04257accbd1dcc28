//! Calls of built-in, constructor and declared functions.

use super::scope::{FN, XS, same_name};
use super::types::atomic_type;
use super::*;
use crate::error::{GRAMMAR, suggestion};
use crate::group::aggregate_names;

/// Words that, before `(`, start something else.
pub(super) const RESERVED: [&str; 18] = [
    "array",
    "attribute",
    "comment",
    "document-node",
    "element",
    "empty-sequence",
    "function",
    "if",
    "item",
    "map",
    "namespace-node",
    "node",
    "processing-instruction",
    "schema-attribute",
    "schema-element",
    "switch",
    "text",
    "typeswitch",
];

const HIGHER_ORDER: [&str; 9] = [
    "apply",
    "filter",
    "fold-left",
    "fold-right",
    "for-each",
    "for-each-pair",
    "function-arity",
    "function-lookup",
    "sort",
];

fn built_in(name: &str) -> Option<Function> {
    Function::ALL.iter().copied().find(|function| function.name() == name)
}

fn arguments_in_words(function: Function) -> String {
    match function.arity().into_inner() {
        (0, 0) => "no arguments".to_owned(),
        (1, 1) => "1 argument".to_owned(),
        (least, usize::MAX) => format!("{least} or more arguments"),
        (least, most) if least == most => format!("{least} arguments"),
        (least, most) => format!("{least} to {most} arguments"),
    }
}

impl Parser<'_> {
    /// Whether some function has this name, whatever its arguments.
    pub(crate) fn is_function(&self, name: &Lexical) -> bool {
        let declared = self.scope.functions.iter().any(|slot| slot.name.local == name.local);
        declared || matches!(name.prefix, "xs" | "fn") || (name.is_bare() && built_in(name.local).is_some())
    }

    pub(super) fn call(&mut self) -> Result<ExprKind> {
        let name = self.name("a function's name")?;
        if self.sees(&["#"]) || (name.is_bare() && name.local == "function") {
            return Err(SyntaxError::unsupported(GRAMMAR, name.span, "higher-order functions"));
        }
        if name.is_bare() && RESERVED.contains(&name.local) {
            return Err(SyntaxError::grammar(
                name.span,
                "this is not a function; an `if` or `switch` needs parentheses around it here",
            ));
        }
        let arguments = match self.distinct_argument(&name)? {
            Some(distinct) => vec![distinct],
            None => self.arguments(Vec::new())?,
        };
        self.resolve_call(&name, arguments)
    }

    /// What follows `first =>`.
    pub(super) fn arrow(&mut self, first: Expr) -> Result<ExprKind> {
        if self.ahead().starts_with(['$', '(']) {
            return Err(SyntaxError::unsupported(GRAMMAR, self.next_span(), "higher-order functions"));
        }
        let name = self.name("a function's name")?;
        let arguments = self.arguments(vec![first])?;
        self.resolve_call(&name, arguments)
    }

    fn arguments(&mut self, mut arguments: Vec<Expr>) -> Result<Vec<Expr>> {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(arguments);
        }
        loop {
            if self.sees(&["?"]) {
                return Err(SyntaxError::unsupported(GRAMMAR, self.next_span(), "higher-order functions"));
            }
            arguments.push(self.single()?);
            if self.one_of(&[",", ")"])? == ")" {
                return Ok(arguments);
            }
        }
    }

    fn resolve_call(&mut self, written: &Lexical, mut arguments: Vec<Expr>) -> Result<ExprKind> {
        if let Some(aggregate) = self.aggregate(written, &mut arguments)? {
            return Ok(ExprKind::MemberAggregate(Box::new(aggregate)));
        }
        let default = self.scope.function_namespace.clone();
        let name = self.resolve(written, &default);
        let arity = arguments.len();
        if name.uri == FN {
            if let Some(function) = built_in(&name.local).filter(|function| function.arity().contains(&arity)) {
                return Ok(ExprKind::Call(function, arguments));
            }
        } else if name.uri == XS {
            if let (Some(target), 1) = (atomic_type(&name.local).filter(|t| *t != AtomicType::AnyAtomic), arity) {
                return Ok(self.cast_to(arguments.remove(0), target, true, false));
            }
        } else if self.scope.in_prolog || self.declared_arities(&name).contains(&arity) {
            return Ok(ExprKind::CallUser(self.scope.function_slot(&name, arity, written.span), arguments));
        }
        self.unknown_function(&name, arity, written.span);
        Ok(ExprKind::Sequence(arguments))
    }

    fn declared_arities(&self, name: &QName) -> Vec<usize> {
        let slots = self.scope.functions.iter().filter(|slot| slot.function.is_some() && same_name(&slot.name, name));
        slots.map(|slot| slot.arity).collect()
    }

    pub(super) fn unknown_function(&mut self, name: &QName, arity: usize, span: Span) {
        let (written, local) = (self.source(span), name.local.as_str());
        let message = if let Some(function) = built_in(local).filter(|_| name.uri == FN) {
            format!("{written}() takes {}, not {arity}", arguments_in_words(function))
        } else if let Some(declared) = self.declared_arities(name).first() {
            format!("{written}() is declared with {declared} parameters, but called with {arity}")
        } else if name.uri == XS && atomic_type(local).is_some() {
            format!("{written}() with {arity} arguments constructs nothing: a concrete type takes 1")
        } else if name.uri == XS {
            format!("the type {written} is not supported")
        } else if name.uri == FN && HIGHER_ORDER.contains(&local) {
            "higher-order functions are not supported: use `for` instead".to_owned()
        } else if name.uri.strip_prefix(FN).is_some_and(|rest| rest == "/map" || rest == "/array") {
            "maps and arrays are not supported".to_owned()
        } else if !self.in_member && aggregate_names().any(|known| known == written) {
            format!(
                "{written}() is an aggregate of `group` and `rows`, outside [...]: try `group PATH return ({written}(.))`"
            )
        } else {
            let aggregates = aggregate_names().filter(|_| self.in_member).map(str::to_owned);
            let declared = self.scope.functions.iter().filter(|slot| slot.function.is_some());
            let known: Vec<String> = (Function::ALL.iter().map(|function| function.name().to_owned()))
                .chain(aggregates)
                .chain(declared.map(|slot| format!("{}:{}", slot.name.prefix, slot.name.local)))
                .collect();
            let hint = suggestion(local, known.iter().map(String::as_str), |name| format!("{name}()"));
            format!("the function {written}() is unknown or not supported{hint}")
        };
        self.defer("XPST0017", span, message);
    }
}
