//! The `PATTERN: ... GROUP BY: ... RETURN: { ... }` spelling, in which a name stands for a step of the pattern.

use twigdex_labeling::Axis;

use super::level::Lowering;
use super::twig::Twig;
use super::*;
use crate::parse::step;

const GROUP_BY: [&str; 3] = ["group", "by", ":"];
const ORDER_BY: [&str; 3] = ["order", "by", ":"];
const HAVING: [&str; 2] = ["having", ":"];
const RETURN: [&str; 2] = ["return", ":"];

impl Parser<'_> {
    pub(super) fn pattern_body(&mut self) -> Result<Body> {
        self.eat_any_case(&["pattern", ":"]);
        let mut members = self.single()?;
        let ExprKind::Path(pattern) = &mut members.kind else {
            return Err(SyntaxError::grammar(members.span, "a pattern is a path, such as subject[name]/book"));
        };
        if let Start::Context = pattern.start {
            pattern.start = Start::Root;
            pattern.steps.insert(0, step(Axis::DescendantOrSelf, NodeTest::Any, members.span));
        }
        let twig = Twig::of(&self.typed(pattern.clone()));
        self.in_member = true;
        let mut blocks = self.blocks()?;
        if blocks.is_empty() {
            return Err(self.expected("`GROUP BY:`"));
        }
        self.expect_end("`GROUP BY:` or the end of the query")?;
        let draft = if blocks.len() == 1 { blocks.remove(0) } else { Draft { inner: blocks, ..Draft::default() } };
        let level = Lowering { twig, ..Lowering::new(self)? }.level(draft)?;
        Ok(Body::Group(Box::new(Group { members, filter: None, level })))
    }

    /// A path with the types of its predicates, which say whether they count positions.
    fn typed(&self, path: Path) -> Path {
        let mut expr = Expr::new(ExprKind::Path(path), Span::default());
        expr.infer_type(self.dialect, Type::ANY);
        if let ExprKind::Path(path) = expr.kind { path } else { unreachable!("inference changes no form") }
    }

    fn blocks(&mut self) -> Result<Vec<Draft>> {
        let mut blocks = Vec::new();
        while self.eat_any_case(&GROUP_BY) {
            blocks.push(self.nested(Self::block)?);
            self.eat(",");
        }
        Ok(blocks)
    }

    fn block(&mut self) -> Result<Draft> {
        let mut draft = Draft { keys: self.until_heading(Self::term)?, ..Draft::default() };
        if self.eat_any_case(&ORDER_BY) {
            draft.order = self.until_heading(Self::order_term)?;
        }
        if self.eat_any_case(&HAVING) {
            let start = self.start();
            let mut tests = self.until_heading(Self::single)?;
            draft.having = if tests.len() == 1 { tests.pop() } else { Some(self.node(start, ExprKind::And(tests))) };
        }
        if !self.eat_any_case(&RETURN) {
            return Err(self.expected("`RETURN:`"));
        }
        self.expect("{")?;
        if !self.sees_heading() {
            draft.items = self.until_heading(Self::term)?;
        }
        draft.inner = self.blocks()?;
        self.expect("}")?;
        Ok(draft)
    }

    fn sees_heading(&self) -> bool {
        let headings: [&[&str]; 5] = [&GROUP_BY, &ORDER_BY, &HAVING, &RETURN, &["}"]];
        self.ahead().is_empty() || headings.iter().any(|heading| self.sees_any_case(heading))
    }

    /// One or more of what `read` reads, with or without commas between.
    fn until_heading<T>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut list = Vec::new();
        while list.is_empty() || !self.sees_heading() {
            list.push(read(self)?);
            self.eat(",");
        }
        Ok(list)
    }
}
