//! The tumbling and sliding windows of a FLWOR expression.

use twigdex_base::Result;
use twigdex_syntax::{VarId, WindowClause, WindowCondition};

use super::atom::Atom;
use super::evaluator::Focus;
use super::flwor::Emit;
use super::{Evaluator, Sequence};

/// The variables that a start or an end binds.
pub(super) fn variables(condition: &WindowCondition) -> impl Iterator<Item = VarId> {
    [condition.current, condition.at, condition.previous, condition.next].into_iter().flatten()
}

impl<'e> Evaluator<'e> {
    pub(super) fn windows(&mut self, window: &WindowClause, focus: &Focus<'_>, emit: &mut Emit<'_, 'e>) -> Result<()> {
        let items = self.eval(&window.source, focus)?;
        let mut from = 0;
        while let Some(start) = self.first_where(&window.start, &items, from, focus)? {
            let end =
                self.at_place(&window.start, &items, start, |this| this.window(window, &items, start, focus, emit))?;
            from = if window.sliding { start + 1 } else { end + 1 };
        }
        Ok(())
    }

    /// Emits the window that starts here, unless it must end and does not. Returns its last place.
    fn window(
        &mut self,
        window: &WindowClause,
        items: &Sequence,
        start: usize,
        focus: &Focus<'_>,
        emit: &mut Emit<'_, 'e>,
    ) -> Result<usize> {
        let found = match &window.end {
            Some(end) => self.first_where(end, items, start, focus)?,
            None => self.first_where(&window.start, items, start + 1, focus)?.map(|next| next - 1),
        };
        let end = found.unwrap_or(items.len() - 1);
        if found.is_some() || !window.only_end {
            let value = self.check(items.slice(start..end + 1), window.binding.declared.as_ref())?;
            self.with(window.binding.variable, value, |this| match &window.end {
                Some(condition) => this.at_place(condition, items, end, emit),
                None => emit(this),
            })?;
        }
        Ok(end)
    }

    fn first_where(
        &mut self,
        condition: &WindowCondition,
        items: &Sequence,
        from: usize,
        focus: &Focus<'_>,
    ) -> Result<Option<usize>> {
        for at in from..items.len() {
            if self.at_place(condition, items, at, |this| this.test(&condition.when, focus))? {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    /// Runs `body` with the variables of a condition bound for the item at a place.
    fn at_place<T>(
        &mut self,
        condition: &WindowCondition,
        items: &Sequence,
        at: usize,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let values = [
            condition.current.map(|_| items.get(at).into()),
            condition.at.map(|_| Atom::count(at + 1).into()),
            condition.previous.map(|_| at.checked_sub(1).and_then(|before| items.get(before)).into()),
            condition.next.map(|_| items.get(at + 1).into()),
        ];
        let mut values: Vec<_> = values.into_iter().filter(Option::is_some).collect();
        self.swap_variables(variables(condition), &mut values);
        let result = body(self);
        self.swap_variables(variables(condition), &mut values);
        result
    }
}
