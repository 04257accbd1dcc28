//! The clauses of `group`, `for ... group by` and `rows`.

use super::level::Lowering;
use super::*;
use crate::error::suggestion;

const CLAUSES: [&str; 8] = ["where", "by", "having", "order", "limit", "rank", "return", "then"];

pub(super) const GROUP_FORM: &str = "group PATH where ... by ... having ... order by ... limit N return (...)";

impl Parser<'_> {
    pub(super) fn group_body(&mut self) -> Result<Body> {
        let (members, filter) = self.members()?;
        self.grouping(members, filter)
    }

    pub(super) fn for_body(&mut self) -> Result<Body> {
        let (members, filter) = self.members()?;
        if !self.sees_any_case(&["group", "by"]) {
            return Err(self.expected("`group by`, or a variable after `for`"));
        }
        self.eat_any_case(&["group"]);
        self.grouping(members, filter)
    }

    fn grouping(&mut self, members: Expr, filter: Option<Expr>) -> Result<Body> {
        let draft = self.level()?;
        self.end_of_clauses("", GROUP_FORM)?;
        let mut lowering = Lowering::new(self)?;
        let filter = filter.map(|filter| lowering.member(filter)).transpose()?;
        Ok(Body::Group(Box::new(Group { members, filter, level: lowering.level(draft)? })))
    }

    /// The opening word, the members and `where`. All that follows has a member as its context.
    pub(super) fn members(&mut self) -> Result<(Expr, Option<Expr>)> {
        self.plain_name("`group` or `rows`")?;
        let members = self.single()?;
        self.in_member = true;
        Ok((members, self.eat_any_case(&["where"]).then(|| self.single()).transpose()?))
    }

    /// Expects `close`, or the end of the query if that is empty. `form` shows the order of the clauses.
    pub(super) fn end_of_clauses(&mut self, close: &str, form: &str) -> Result<()> {
        if if close.is_empty() { self.ahead().is_empty() } else { self.eat(close) } {
            return Ok(());
        }
        let what =
            if close.is_empty() { "a clause or the end of the query".to_owned() } else { format!("`,` or `{close}`") };
        let mut error = self.expected(&what);
        let word = self.word().to_ascii_lowercase();
        let hint = suggestion(&word, CLAUSES, |name| format!("`{name}`"));
        if word == "group" || CLAUSES.contains(&word.as_str()) || (hint.is_empty() && !word.is_empty()) {
            error.message += &format!("; the form is `{form}`");
        } else {
            error.message += &hint;
        }
        Err(error)
    }

    fn level(&mut self) -> Result<Draft> {
        let mut draft = Draft::default();
        if self.eat_any_case(&["by"]) {
            draft.keys = self.list(Self::term)?;
        }
        draft.having = self.eat_any_case(&["having"]).then(|| self.single()).transpose()?;
        draft.order = self.order()?;
        draft.cut = self.cut(!draft.order.is_empty())?;
        if let Some(close) = self.open_return() {
            if !self.sees(&[")"]) && !self.sees_inner_level() {
                draft.items = self.list(Self::term)?;
            }
            while self.eat_any_case(&["then"]) || self.eat_any_case(&[",", "then"]) {
                draft.inner.push(self.nested(Self::level)?);
            }
            if !close.is_empty() {
                self.end_of_clauses(
                    close,
                    "return (ITEM, ... then by KEY having ... order by ... limit N return (...))",
                )?;
            }
        }
        Ok(draft)
    }

    /// If `return` comes next, gives what must close its items: a bracket, or nothing where none opens them.
    pub(super) fn open_return(&mut self) -> Option<&'static str> {
        self.eat_any_case(&["return"]).then(|| if self.eat("(") { ")" } else { "" })
    }

    /// Tells the word `then` from an element of that name.
    fn sees_inner_level(&self) -> bool {
        ["by", "having", "order", "limit", "rank", "return"].iter().any(|word| self.sees_any_case(&["then", word]))
    }

    /// As `commas`, but a comma before an inner level is left.
    fn list<T>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut list = vec![read(self)?];
        while self.peek(|parser| parser.eat(",") && !parser.sees_inner_level()) {
            self.eat(",");
            list.push(read(self)?);
        }
        Ok(list)
    }

    /// A key or an item of `group`, which may have a window.
    pub(super) fn term(&mut self) -> Result<Term> {
        self.term_start = Some(self.start());
        let term = self.cell();
        self.term_start = None;
        term
    }

    pub(super) fn cell(&mut self) -> Result<Term> {
        let expr = self.single()?;
        let is_like_call = self.sees(&["("]);
        let window = self.window()?;
        let alias = match self.eat_any_case(&["as"]) {
            true if self.sees_string() => Some(self.string()?),
            true => Some(self.plain_name("a column's name")?.to_owned()),
            false => None,
        };
        Ok(Term { expr, window, is_like_call, alias })
    }

    pub(super) fn order(&mut self) -> Result<Vec<OrderTerm>> {
        if self.eat_any_case(&["order", "by"]) { self.list(Self::order_term) } else { Ok(Vec::new()) }
    }

    pub(super) fn order_term(&mut self) -> Result<OrderTerm> {
        let expr = self.single()?;
        let direction = ["ascending", "asc", "descending", "desc"].into_iter().find(|word| self.eat_any_case(&[word]));
        Ok(OrderTerm { expr, descending: direction.is_some_and(|word| word.starts_with('d')) })
    }

    pub(super) fn limit(&mut self) -> Result<Option<u64>> {
        self.eat_any_case(&["limit"]).then(|| self.whole_number()).transpose()
    }

    fn cut(&mut self, ordered: bool) -> Result<Option<Cut>> {
        let start = self.start();
        if !self.eat_any_case(&["rank"]) {
            return Ok(self.limit()?.map(Cut::Limit));
        }
        let inclusive = self.eat("<=");
        if !inclusive && !self.eat("<") {
            return Err(self.expected("`<` or `<=`"));
        }
        let bound = self.whole_number()?;
        if !ordered {
            return Err(SyntaxError::plain(self.span_from(start), "`rank` needs an `order by` before it"));
        }
        Ok(Some(Cut::Rank(if inclusive { bound } else { bound.saturating_sub(1) })))
    }

    /// A count too large to hold keeps everything, as the largest does.
    fn whole_number(&mut self) -> Result<u64> {
        let wrong = self.expected("a whole number");
        match self.sees_number().then(|| self.number()).transpose()? {
            Some(Literal::Integer(digits)) => Ok(digits.parse().unwrap_or(u64::MAX)),
            Some(_) => Err(SyntaxError::grammar(self.span_from(wrong.span.start as usize), "expected a whole number")),
            None => Err(wrong),
        }
    }
}
