//! `inline`, for functions: a call of a small one that does not recurse becomes its body, under a `let` for each
//! argument.

use std::collections::{BTreeMap, BTreeSet};

use twigdex_syntax::{Expr, ExprKind, Module, Place, SequenceType, UserFunction, VarId};

use super::normaliser::Normaliser;
use crate::strategy::Strategy;
use crate::terms;

/// The most expressions in a body that is copied, and in all copies together.
const LARGEST_BODY: usize = 120;
const MOST_COPIED: usize = 5000;

fn called_in(expr: &Expr, found: &mut BTreeSet<usize>) {
    if let ExprKind::CallUser(function, _) = expr.kind {
        found.insert(function);
    }
    expr.for_each_child(&mut |child| called_in(child, found));
}

fn converted(value: Expr, declared: Option<&SequenceType>) -> Expr {
    let Some(declared) = declared else { return value };
    let span = value.span;
    Expr::new(ExprKind::Convert(Box::new(value), declared.clone()), span)
}

impl Normaliser<'_> {
    /// Works from the functions that call none up, so a body that recurses is never taken.
    pub(super) fn inline_functions(&mut self, module: &mut Module) {
        let (mut done, mut room) = (BTreeSet::new(), MOST_COPIED);
        while self.allows(Strategy::Inline) {
            let is_leaf = |(number, function): &(usize, &UserFunction)| {
                let calls = |part: &Expr| matches!(part.kind, ExprKind::CallUser(..));
                !done.contains(number) && !function.body.any(&calls) && function.body.size() <= LARGEST_BODY
            };
            let leaves = module.functions.iter().enumerate().filter(is_leaf).filter(|(_, own)| !own.body.uses_focus());
            let leaves: BTreeMap<usize, UserFunction> = leaves.map(|(number, own)| (number, own.clone())).collect();
            if leaves.is_empty() {
                break;
            }
            done.extend(leaves.keys().copied());
            module.for_each_root_mut(&mut |root, _| self.inline_calls(root, &leaves, &mut room));
        }
    }

    fn inline_calls(&mut self, expr: &mut Expr, leaves: &BTreeMap<usize, UserFunction>, room: &mut usize) {
        expr.for_each_child_mut(&mut |child| self.inline_calls(child, leaves, room));
        let ExprKind::CallUser(number, arguments) = &mut expr.kind else { return };
        let Some(function) = leaves.get(number) else { return };
        let Some(left) = room.checked_sub(function.body.size()) else { return };
        let bound = function.parameters.iter().zip(std::mem::take(arguments));
        let lets = bound.map(|(own, value)| terms::let_clause(own.variable, converted(value, own.declared.as_ref())));
        let mut copy = terms::flwor(lets.collect(), converted(function.body.clone(), function.result.as_ref()));
        self.rename(&mut copy, &mut BTreeMap::new());
        (expr.kind, *room) = (copy.kind, left);
        self.fire(Strategy::Inline);
    }

    /// Gives each variable that it binds a new number.
    fn rename(&mut self, expr: &mut Expr, names: &mut BTreeMap<VarId, VarId>) {
        expr.variables().into_iter().for_each(|own| _ = names.insert(own, self.new_variable()));
        expr.for_each_variable_mut(&mut |own| *own = names.get(own).copied().unwrap_or(*own));
        expr.for_each_child_mut(&mut |child| self.rename(child, names));
    }

    /// Empties the functions, and drops the variables of the prolog, that nothing uses any more.
    pub(super) fn drop_unused(&self, module: &mut Module) {
        let (mut functions, mut variables) = (BTreeSet::new(), BTreeSet::new());
        let (globals, declared) = (std::mem::take(&mut module.globals), std::mem::take(&mut module.functions));
        let mut pending = Vec::new();
        module.for_each_root(&mut |root, _: Place| pending.push(root));
        while let Some(expr) = pending.pop() {
            let mut called = BTreeSet::new();
            called_in(expr, &mut called);
            pending.extend(called.into_iter().filter(|&own| functions.insert(own)).map(|own| &declared[own].body));
            let new: Vec<VarId> = expr.free_variables().into_iter().filter(|&own| variables.insert(own)).collect();
            pending.extend(globals.iter().filter(|own| new.contains(&own.binding.variable)).flat_map(|own| &own.value));
        }
        (module.globals, module.functions) = (globals, declared);
        module.globals.retain(|global| variables.contains(&global.binding.variable));
        let unused = module.functions.iter_mut().enumerate().filter(|(number, _)| !functions.contains(number));
        unused.for_each(|(_, function)| _ = terms::take(&mut function.body));
    }
}
