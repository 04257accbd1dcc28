//! Quantifiers, `switch`, `typeswitch` and calls of declared functions.

use twigdex_base::Result;
use twigdex_syntax::{Expr, Quantified, Switch, Typeswitch};

use super::axes::any;
use super::equality::same_key;
use super::evaluator::Focus;
use super::{Evaluator, Sequence};

impl Evaluator<'_> {
    /// With the bindings before `from` in place.
    pub(super) fn quantified(&mut self, quantified: &Quantified, from: usize, focus: &Focus<'_>) -> Result<bool> {
        let Some((binding, source)) = quantified.bindings.get(from) else {
            return self.test(&quantified.satisfies, focus);
        };
        let decided = any(self.eval(source, focus)?, |item| {
            let value = self.check(item.into(), binding.declared.as_ref())?;
            let inner = |this: &mut Self| this.nested(|this| this.quantified(quantified, from + 1, focus));
            Ok(self.with(binding.variable, value, inner)? != quantified.every)
        })?;
        Ok(decided != quantified.every)
    }

    pub(super) fn switch(&mut self, switch: &Switch, focus: &Focus<'_>) -> Result<Sequence> {
        let operand = self.optional_atom(&switch.operand, focus)?;
        for (values, result) in &switch.cases {
            if any(values, |value| Ok(same_key(&operand, &self.optional_atom(value, focus)?)))? {
                return self.eval(result, focus);
            }
        }
        self.eval(&switch.default, focus)
    }

    pub(super) fn typeswitch(&mut self, switch: &Typeswitch, focus: &Focus<'_>) -> Result<Sequence> {
        let value = self.eval(&switch.operand, focus)?;
        for case in &switch.cases {
            if case.types.is_empty() || any(&case.types, |kind| self.matches(&value, kind))? {
                return match case.variable {
                    Some(variable) => self.with(variable, value, |this| this.eval(&case.result, focus)),
                    None => self.eval(&case.result, focus),
                };
            }
        }
        Ok(Sequence::EMPTY)
    }

    pub(super) fn call_user(&mut self, function: usize, arguments: &[Expr], focus: &Focus<'_>) -> Result<Sequence> {
        let function = &self.environment.module.functions[function];
        let mut values = Vec::with_capacity(arguments.len());
        for (argument, parameter) in arguments.iter().zip(&function.parameters) {
            let value = self.eval(argument, focus)?;
            values.push(Some(self.convert(value, parameter.declared.as_ref()).map_err(|e| e.at(argument.span))?));
        }
        let parameters = || function.parameters.iter().map(|parameter| parameter.variable);
        self.swap_variables(parameters(), &mut values);
        let result = self.eval(&function.body, &Focus::Absent);
        self.swap_variables(parameters(), &mut values);
        self.convert(result?, function.result.as_ref())
    }
}
