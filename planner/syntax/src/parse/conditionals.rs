//! `if`, `switch`, `typeswitch`, `some` and `every`.

use super::*;

impl Parser<'_> {
    /// `word ( expr )`
    fn operand_of(&mut self, word: &str) -> Result<Expr> {
        self.eat_all(&[word, "("]);
        let operand = self.expr()?;
        self.expect(")")?;
        Ok(operand)
    }

    fn after(&mut self, word: &str) -> Result<Expr> {
        self.expect(word)?;
        self.single()
    }

    pub(super) fn conditional(&mut self) -> Result<ExprKind> {
        let condition = self.operand_of("if")?;
        Ok(ExprKind::If(condition.into(), self.after("then")?.into(), self.after("else")?.into()))
    }

    pub(super) fn quantified(&mut self) -> Result<ExprKind> {
        let every = self.one_of(&["some", "every"])? == "every";
        let bindings = self.commas(|parser| parser.binding("in"))?;
        Ok(ExprKind::Quantified(Box::new(Quantified { every, bindings, satisfies: self.after("satisfies")? })))
    }

    pub(super) fn switch(&mut self) -> Result<ExprKind> {
        let operand = self.operand_of("switch")?;
        let mut cases = Vec::new();
        while cases.is_empty() || !self.eat("default") {
            let mut values = Vec::new();
            while values.is_empty() || self.sees(&["case"]) {
                values.push(self.after("case")?);
            }
            cases.push((values, self.after("return")?));
        }
        Ok(ExprKind::Switch(Box::new(Switch { operand, cases, default: self.after("return")? })))
    }

    pub(super) fn typeswitch(&mut self) -> Result<ExprKind> {
        let operand = self.operand_of("typeswitch")?;
        let mut cases = Vec::new();
        loop {
            let words: &[_] = if cases.is_empty() { &["case"] } else { &["case", "default"] };
            let default = self.one_of(words)? == "default";
            cases.push(self.scoped(|parser| parser.type_case(default))?);
            if default {
                return Ok(ExprKind::Typeswitch(Box::new(Typeswitch { operand, cases })));
            }
        }
    }

    fn type_case(&mut self, default: bool) -> Result<TypeCase> {
        let name = self.sees(&["$"]).then(|| self.variable_name()).transpose()?;
        if name.is_some() && !default {
            self.expect("as")?;
        }
        let mut types = Vec::new();
        while !default && (types.is_empty() || self.eat("|")) {
            types.push(self.sequence_type()?);
        }
        let variable = name.map(|(name, _)| self.bind(name));
        Ok(TypeCase { types, variable, result: self.after("return")? })
    }
}
