//! Paths, steps, name tests and primary expressions.

use twigdex_labeling::{Axis, NodeKind};

use super::cursor::{is_name_start, leading_name};
use super::*;
use crate::error::{GRAMMAR, suggestion};

const SHORT_AXES: [(&str, Axis); 3] = [("anc", Axis::Ancestor), ("par", Axis::Parent), ("dec", Axis::Descendant)];

/// A step without predicates.
pub(crate) fn step(axis: Axis, test: NodeTest, span: Span) -> Step {
    Step::Axis(AxisStep { axis, test, predicates: Vec::new(), span })
}

/// Gives a relative path its start. `./a` is `a`.
fn relative(mut steps: Vec<Step>) -> ExprKind {
    let start = match steps.remove(0) {
        first @ Step::Axis(_) => {
            steps.insert(0, first);
            Start::Context
        }
        Step::Expr(Expr { kind: ExprKind::ContextItem, .. }) if matches!(steps[0], Step::Axis(_)) => Start::Context,
        Step::Expr(first) => Start::Expr(Box::new(first)),
    };
    ExprKind::Path(Path { start, steps })
}

impl Parser<'_> {
    pub(super) fn path(&mut self) -> Result<Expr> {
        let start = self.start();
        let mut steps = Vec::new();
        let rooted = self.slash(&mut steps);
        if !rooted || !steps.is_empty() || self.sees_step() {
            loop {
                steps.push(self.step()?);
                if !self.slash(&mut steps) {
                    break;
                }
            }
        }
        Ok(self.assemble(start, rooted, steps))
    }

    fn assemble(&self, start: usize, rooted: bool, mut steps: Vec<Step>) -> Expr {
        if rooted {
            return self.node(start, ExprKind::Path(Path { start: Start::Root, steps }));
        }
        match steps.pop() {
            Some(Step::Expr(only)) if steps.is_empty() => only,
            last => {
                steps.extend(last);
                self.node(start, relative(steps))
            }
        }
    }

    fn slash(&mut self, steps: &mut Vec<Step>) -> bool {
        let start = self.start();
        let double = self.eat("//");
        if double {
            steps.push(step(Axis::DescendantOrSelf, NodeTest::Any, self.span_from(start)));
        }
        double || self.eat("/")
    }

    /// Whether a `/` is followed by a step, or stands alone.
    fn sees_step(&self) -> bool {
        let text = self.ahead();
        let constructor = self.dialect != Dialect::XPath1
            && text.strip_prefix('<').is_some_and(|rest| {
                !rest.starts_with(['<', '=']) && (self.dialect == Dialect::Strict || rest.starts_with(is_name_start))
            });
        constructor || text.starts_with(|c: char| is_name_start(c) || c.is_ascii_digit() || "*@.($\"'".contains(c))
    }

    fn step(&mut self) -> Result<Step> {
        if self.sees_axis_step() {
            let mut step = self.axis_step()?;
            step.predicates = self.predicates()?;
            return Ok(Step::Axis(step));
        }
        let start = self.start();
        let base = self.primary()?;
        let predicates = self.predicates()?;
        self.postfix(start, base, predicates)
    }

    fn postfix(&self, start: usize, base: Expr, predicates: Vec<Expr>) -> Result<Step> {
        if self.sees(&["?"]) {
            return Err(SyntaxError::unsupported(GRAMMAR, self.next_span(), "maps and arrays"));
        }
        if self.sees(&["("]) && !self.in_member {
            let message = "expected an operator before `(`; calls of function values are not supported";
            // XQuery's grammar allows such a call, but no value here is a function.
            let code = if self.dialect == Dialect::XPath1 { GRAMMAR } else { "XPTY0004" };
            return Err(SyntaxError::coded(code, self.next_span(), message));
        }
        Ok(Step::Expr(match predicates.is_empty() {
            true => base,
            false => self.node(start, ExprKind::Filter(Box::new(base), predicates)),
        }))
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let in_member = std::mem::take(&mut self.in_member);
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expr()?);
            self.expect("]")?;
        }
        self.in_member = in_member;
        Ok(predicates)
    }

    fn sees_axis_step(&mut self) -> bool {
        if self.ahead().starts_with(['@', '*']) || self.sees(&[".."]) || self.sees_kind_test() {
            return true;
        }
        if self.word().is_empty() || (self.sees_braced_form() && !self.ahead().starts_with("Q{")) {
            return false;
        }
        self.peek(|parser| match parser.name("a name") {
            Ok(name) if parser.sees(&["("]) => parser.sees_window_after(&name),
            Ok(_) => !parser.sees(&["#"]),
            Err(_) => true,
        })
    }

    fn axis_step(&mut self) -> Result<AxisStep> {
        let start = self.start();
        let (axis, test) = if self.eat("..") {
            (Axis::Parent, NodeTest::Any)
        } else {
            let axis = self.axis()?;
            let test = match self.sees_kind_test() {
                true => self.kind_test()?,
                false => NodeTest::principal(axis, self.name_test(!matches!(axis, Axis::Attribute | Axis::Namespace))?),
            };
            (axis, test)
        };
        Ok(AxisStep { axis, test, predicates: Vec::new(), span: self.span_from(start) })
    }

    fn axis(&mut self) -> Result<Axis> {
        let (word, span) = (self.word(), self.next_span());
        let strict = self.dialect == Dialect::Strict;
        let axis = if self.eat("@") {
            Axis::Attribute
        } else if !word.is_empty() && self.eat_all(&[word, "::"]) {
            let short = SHORT_AXES.into_iter().filter(|_| self.dialect == Dialect::Default || self.in_member);
            let found =
                Axis::ALL.into_iter().map(|axis| (axis.name(), axis)).chain(short).find(|(name, _)| *name == word);
            let hint = || suggestion(word, Axis::ALL.map(Axis::name), |name| format!("{name}::"));
            found.ok_or_else(|| SyntaxError::grammar(span, format!("there is no axis `{word}`{}", hint())))?.1
        } else if self.sees(&["attribute", "("]) {
            Axis::Attribute
        } else if self.sees(&["namespace-node", "("]) {
            Axis::Namespace
        } else {
            Axis::Child
        };
        if axis == Axis::Namespace && strict {
            let code = if word == "namespace" { GRAMMAR } else { "XQST0134" };
            return Err(SyntaxError::coded(code, span, "XQuery has no namespace axis: leave out --strict to use it"));
        }
        Ok(axis)
    }

    /// A name or a wildcard. Only an element's takes the default namespace.
    fn name_test(&mut self, element: bool) -> Result<NameTest> {
        let before = self.at;
        if self.eat("*") {
            let local = self.raw().strip_prefix(':').map_or("", leading_name);
            if local.is_empty() {
                return Ok(NameTest::Any);
            }
            self.at += 1 + local.len();
            return Ok(NameTest::Local(local.to_owned()));
        }
        if let Some(uri) = self.braced_uri()?
            && self.eat_raw("*")
        {
            return Ok(NameTest::Uri(uri));
        }
        self.at = before;
        let name = self.name("a name or `*`")?;
        if name.is_bare() && self.eat_raw(":*") {
            return Ok(match self.matches_as_written(name.local) {
                true => NameTest::WrittenPrefix(name.local.to_owned()),
                false => NameTest::Uri(self.namespace_of(name.local, name.span)),
            });
        }
        Ok(self.test_for(&name, if element { NodeKind::Element } else { NodeKind::Attribute }))
    }

    fn matches_as_written(&self, prefix: &str) -> bool {
        self.dialect == Dialect::Default && self.scope.bound(prefix).is_none()
    }

    pub(super) fn test_for(&mut self, name: &Lexical, kind: NodeKind) -> NameTest {
        let element = kind == NodeKind::Element;
        let never_in_a_namespace = !element && name.is_bare() && self.dialect == Dialect::Default;
        if never_in_a_namespace || (name.uri.is_none() && self.matches_as_written(name.prefix)) {
            return NameTest::Written(name.prefix.to_owned(), name.local.to_owned());
        }
        let name = if element { self.resolve_element(name) } else { self.resolve(name, "") };
        NameTest::Expanded(name.uri, name.local)
    }

    fn primary(&mut self) -> Result<Expr> {
        let start = self.start();
        let kind = match self.ahead().as_bytes() {
            [b'(', b'#', ..] => return self.extension(),
            [b'(', ..] => return self.bracketed("(", ")"),
            [b'<', ..] if self.dialect != Dialect::XPath1 => return self.direct_constructor(),
            _ if self.word().is_empty() => self.atom(),
            _ if self.sees_braced_form() && !self.ahead().starts_with("Q{") => self.braced_form(),
            _ => self.call(),
        };
        kind.map(|kind| self.node(start, kind))
    }

    fn atom(&mut self) -> Result<ExprKind> {
        let unsupported = |what| Err(SyntaxError::unsupported(GRAMMAR, self.next_span(), what));
        match self.ahead().as_bytes() {
            [b'[' | b'?', ..] => unsupported("expected an expression; maps and arrays"),
            [b'`', b'`', b'[', ..] => unsupported("string constructors"),
            [b'%', ..] => unsupported("higher-order functions"),
            [b'$', ..] => self.variable_reference(),
            _ if self.sees_number() => self.number().map(ExprKind::Literal),
            _ if self.sees_string() => self.string().map(|text| ExprKind::Literal(Literal::String(text))),
            [b'.', ..] => self.expect(".").map(|()| ExprKind::ContextItem),
            _ => Err(self.expected("an expression")),
        }
    }

    /// `(# name ... #) { e }` is `e`, since no pragma is known.
    fn extension(&mut self) -> Result<Expr> {
        while self.eat("(#") {
            let name = self.name("a pragma's name")?;
            self.resolve(&name, "");
            self.at += self.raw().find("#)").ok_or_else(|| self.expected("`#)`"))? + 2;
        }
        if self.sees(&["{", "}"]) {
            return Err(SyntaxError::coded(
                "XQST0079",
                self.next_span(),
                "no pragma is known, so this needs an expression",
            ));
        }
        self.enclosed()
    }
}
