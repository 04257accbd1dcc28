//! FLWOR expressions.

use super::scope::same_name;
use super::*;

const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

impl Parser<'_> {
    pub(crate) fn sees_initial_clause(&self) -> bool {
        [["for", "$"], ["let", "$"], ["for", "tumbling"], ["for", "sliding"]].iter().any(|tokens| self.sees(tokens))
    }

    pub(super) fn flwor(&mut self) -> Result<ExprKind> {
        let outer = self.scope.locals.len();
        let mut clauses = Vec::new();
        while !self.eat("return") {
            self.clause(outer, &mut clauses)?;
        }
        Ok(ExprKind::Flwor(clauses, Box::new(self.single()?)))
    }

    /// The locals from `outer` on are those that this FLWOR has bound.
    fn clause(&mut self, outer: usize, clauses: &mut Vec<Clause>) -> Result<()> {
        let read: fn(&mut Self) -> Result<Vec<Clause>> = if self.eat("for") {
            if self.sees(&["$"]) { |p| p.commas(Self::for_binding) } else { |p| Ok(vec![p.window_clause()?]) }
        } else if self.eat("let") {
            |p| p.commas(Self::let_binding)
        } else if self.eat("where") {
            |p| Ok(vec![Clause::Where(p.single()?)])
        } else if self.eat_all(&["order", "by"]) || self.eat_all(&["stable", "order", "by"]) {
            |p| Ok(vec![Clause::OrderBy(p.commas(Self::order_spec)?)])
        } else if self.eat("count") {
            |p| p.variable_name().map(|(name, _)| vec![Clause::Count(p.bind(name))])
        } else if self.eat_all(&["group", "by"]) {
            return self.group_by(outer, clauses);
        } else {
            return Err(self.expected("`return` or another clause"));
        };
        clauses.extend(read(self)?);
        Ok(())
    }

    fn for_binding(&mut self) -> Result<Clause> {
        let (name, _) = self.variable_name()?;
        let declared = self.declared_type()?;
        let allowing_empty = self.eat_all(&["allowing", "empty"]);
        let at = self.eat("at").then(|| self.variable_name()).transpose()?;
        if let Some((_, span)) = at.as_ref().filter(|(at, _)| same_name(at, &name)) {
            self.defer("XQST0089", *span, "the position needs a name of its own".to_owned());
        }
        self.expect("in")?;
        let source = self.single()?;
        let binding = Binding { variable: self.bind(name), declared };
        Ok(Clause::For { binding, at: at.map(|(at, _)| self.bind(at)), allowing_empty, source })
    }

    fn let_binding(&mut self) -> Result<Clause> {
        let (binding, value) = self.binding(":=")?;
        Ok(Clause::Let { binding, value })
    }

    /// `$name as T`, the separator, and a value that does not see the variable.
    pub(super) fn binding(&mut self, separator: &str) -> Result<(Binding, Expr)> {
        let (name, _) = self.variable_name()?;
        let declared = self.declared_type()?;
        self.expect(separator)?;
        let value = self.single()?;
        Ok((Binding { variable: self.bind(name), declared }, value))
    }

    fn group_by(&mut self, outer: usize, clauses: &mut Vec<Clause>) -> Result<()> {
        let names = self.commas(|parser| {
            let (name, span) = parser.variable_name()?;
            let declared = parser.declared_type()?;
            if declared.is_some() || parser.sees(&[":="]) {
                parser.expect(":=")?;
                let mut value = parser.single()?;
                if declared.is_some() {
                    // The type is that of the key, which is atomized.
                    let span = value.span;
                    value = Expr::new(ExprKind::Call(Function::Data, vec![value]), span);
                }
                clauses.push(Clause::Let { binding: Binding { variable: parser.bind(name.clone()), declared }, value });
            }
            parser.optional_collation("XQST0076")?;
            Ok((name, span))
        })?;
        let mut keys = Vec::new();
        for (name, span) in names {
            match self.scope.locals[outer..].iter().rev().find(|(local, _)| same_name(local, &name)) {
                Some((_, variable)) if keys.contains(variable) => {}
                Some((_, variable)) => keys.push(*variable),
                None => {
                    self.defer("XQST0094", span, "a key is a variable of this FLWOR: write `$key := ...`".to_owned())
                }
            }
        }
        clauses.push(Clause::GroupBy(keys));
        Ok(())
    }

    fn order_spec(&mut self) -> Result<OrderSpec> {
        let expr = self.single()?;
        let descending = !self.eat("ascending") && self.eat("descending");
        let empty_greatest = match self.eat("empty") {
            true => self.one_of(&["greatest", "least"])? == "greatest",
            false => self.empty_greatest,
        };
        self.optional_collation("XQST0076")?;
        Ok(OrderSpec { expr, descending, empty_greatest })
    }

    /// `collation "uri"`, if it comes next. `code` is the W3C's for this place.
    pub(super) fn optional_collation(&mut self, code: &str) -> Result<()> {
        let start = self.start();
        if self.eat("collation") && self.string()? != CODEPOINT_COLLATION {
            let message = format!("collations are not supported, other than by code point ({code})");
            self.defer("FOCH0002", self.span_from(start), message);
        }
        Ok(())
    }

    fn window_clause(&mut self) -> Result<Clause> {
        let sliding = self.one_of(&["$", "tumbling", "sliding"])? == "sliding";
        self.expect("window")?;
        let (name, _) = self.variable_name()?;
        let declared = self.declared_type()?;
        self.expect("in")?;
        let source = self.single()?;
        let mut names = vec![name.clone()];
        self.expect("start")?;
        let start = self.window_condition(&mut names)?;
        let only_end = self.eat("only");
        let mut end = None;
        if sliding || only_end || self.sees(&["end"]) {
            self.expect("end")?;
            end = Some(self.window_condition(&mut names)?);
        }
        let binding = Binding { variable: self.bind(name), declared };
        Ok(Clause::Window(Box::new(WindowClause { sliding, binding, source, start, end, only_end })))
    }

    /// `names` are those that the clause has bound so far.
    fn window_condition(&mut self, names: &mut Vec<QName>) -> Result<WindowCondition> {
        let mut variables = [None; 4];
        for (variable, word) in variables.iter_mut().zip([None, Some("at"), Some("previous"), Some("next")]) {
            if word.map_or(self.sees(&["$"]), |word| self.eat(word)) {
                let (name, span) = self.variable_name()?;
                if names.iter().any(|known| same_name(known, &name)) {
                    self.defer("XQST0103", span, "each variable of a window needs a name of its own".to_owned());
                }
                names.push(name.clone());
                *variable = Some(self.bind(name));
            }
        }
        self.expect("when")?;
        let [current, at, previous, next] = variables;
        Ok(WindowCondition { current, at, previous, next, when: self.single()? })
    }
}
