//! What the evaluator asks of the operators: pipelines, groups and joins.

use twigdex_base::Result;
use twigdex_syntax::Expr;
use twigdex_xquery::{Evaluator, Focus, Kept, Operators, Sequence, Tuples};

use crate::exec::{Outcome, Run};

impl Operators for Run<'_> {
    fn join(
        &self,
        number: usize,
        marked: &Expr,
        focus: &Focus<'_>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Sequence>> {
        crate::join::evaluate(self, number, marked, focus, evaluator)
    }

    fn pipeline(&self, number: usize, column: usize, key: Option<&str>) -> Result<Sequence> {
        match self.outcome(number)? {
            Outcome::Items(items) => Ok(items.clone()),
            Outcome::Table(keys, values) => {
                let place = key.and_then(|key| keys.find(key.as_bytes())).map_or(keys.len(), |place| place as usize);
                values[place * (values.len() / (keys.len() + 1)) + column]
                    .as_ref()
                    .cloned()
                    .map_err(twigdex_base::Error::duplicate)
            }
            Outcome::Groups(_) => unreachable!("only a clause takes groups"),
        }
    }

    fn groups(&self, number: usize) -> Result<&Tuples> {
        let Outcome::Groups(tuples) = self.outcome(number)? else { unreachable!("a clause takes only groups") };
        Ok(tuples)
    }

    fn kept(&self) -> &Kept {
        &self.kept
    }
}
