//! The parser's state, and the reading of a whole query.

use super::scope::Scope;
use super::*;

/// How deep the parser may recurse by default, so that a debug build fits a 2 MB stack.
const NESTING: usize = 100;

/// What the caller settles before a query is read.
#[derive(Clone, Debug, Default)]
pub struct StaticContext {
    /// The rules to read by.
    pub dialect: Dialect,
    /// Prefixes and their namespaces. The empty prefix gives the default for elements.
    pub namespaces: Vec<(String, String)>,
    /// The names of the variables that the caller binds. Each becomes an external [`Global`], declared or not.
    pub variables: Vec<String>,
    /// How many levels deep it may nest. Past the default, 100, the caller must see to a larger stack.
    pub nesting: Option<usize>,
}

/// Reads a query, and resolves every name in it.
///
/// ```
/// use twigdex_syntax::{Body, StaticContext, parse};
///
/// let module = parse("group //book by year return (avg(price))", &StaticContext::default()).unwrap();
/// let Body::Group(group) = module.body else { panic!() };
/// assert_eq!(group.level.items[0].name, "avg_price");
/// ```
pub fn parse(text: &str, context: &StaticContext) -> std::result::Result<Module, SyntaxError> {
    if u32::try_from(text.len()).is_err() {
        return Err(SyntaxError::plain(Span::default(), "the query is longer than 4 GB"));
    }
    let mut parser = Parser::new(text, context);
    parser.bind_callers_variables(&context.variables);
    if context.dialect != Dialect::XPath1 {
        parser.prolog()?;
    }
    parser.close_prolog();
    let body = parser.body()?;
    if let Some(fault) = parser.fault {
        return Err(fault);
    }
    let variable_count = parser.scope.variable_count();
    let (globals, functions) = parser.scope.into_declarations();
    let mut module =
        Module { text: text.to_owned(), dialect: context.dialect, globals, functions, variable_count, body };
    module.infer_types();
    Ok(module)
}

/// A place in the text, and all that is known there. To try one reading and then another, clone it.
#[derive(Clone)]
pub(crate) struct Parser<'a> {
    pub(crate) text: &'a str,
    /// The byte after the last token.
    pub(crate) at: usize,
    pub(crate) dialect: Dialect,
    pub(crate) scope: Scope,
    /// Whether this is an expression of `group` or `rows` outside `[...]`, where aggregates are known.
    pub(crate) in_member: bool,
    /// Where the key or item of `group` that is being read begins.
    pub(crate) term_start: Option<usize>,
    /// The first name that did not resolve. Reading goes on, so that a fault of grammar is reported before it.
    pub(crate) fault: Option<SyntaxError>,
    nesting: usize,
    most_nesting: usize,
    /// Whether a start tag is being read only for its namespace declarations.
    pub(super) scouting: bool,
    pub(super) preserve_space: bool,
    pub(super) empty_greatest: bool,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, context: &StaticContext) -> Parser<'a> {
        Parser {
            text,
            at: if text.starts_with('\u{feff}') { 3 } else { 0 },
            dialect: context.dialect,
            scope: Scope::new(&context.namespaces),
            in_member: false,
            term_start: None,
            fault: None,
            nesting: 0,
            most_nesting: context.nesting.unwrap_or(NESTING),
            scouting: false,
            preserve_space: false,
            empty_greatest: false,
        }
    }

    /// The rest of the text as one expression.
    pub(crate) fn expression_body(&mut self) -> Result<Body> {
        let expr = self.expr()?;
        self.expect_end("an operator or the end of the query")?;
        Ok(Body::Expr(expr))
    }

    /// Runs `read` one level further down.
    pub(crate) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == self.most_nesting {
            return Err(self.too_deep(self.next_span()));
        }
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    /// Notes a fault that does not stop the reading.
    pub(crate) fn defer(&mut self, code: &'static str, span: Span, message: String) {
        self.fault.get_or_insert_with(|| SyntaxError::coded(code, span, message));
    }

    /// An expression that runs from `start` to here.
    pub(crate) fn node(&self, start: usize, kind: ExprKind) -> Expr {
        Expr::new(kind, self.span_from(start))
    }
}

impl Parser<'_> {
    pub(crate) fn too_deep(&self, span: Span) -> SyntaxError {
        let levels = self.most_nesting;
        let message = format!(
            "the query is nested too deeply: the query-nesting limit is {levels} levels, and {} operators in a chain; \
             name some parts with `let`, or raise it, to at most 1000, with --limit query-nesting=1000",
            2 * levels
        );
        SyntaxError::coded("XPDY0130", span, message)
    }

    /// Refuses a tree that is too tall to walk.
    pub(crate) fn check_height(&self, expr: &Expr) -> Result<()> {
        fn fits(expr: &Expr, room: usize) -> bool {
            let mut all = room > 0;
            expr.for_each_child(&mut |child| all = all && fits(child, room - 1));
            all
        }
        if fits(expr, 2 * self.most_nesting) { Ok(()) } else { Err(self.too_deep(expr.span)) }
    }
}
