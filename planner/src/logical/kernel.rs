//! An expression about a node, as a function of that node's columns.
//!
//! Such a function is evaluated once for each distinct combination of its inputs. The interpreter does that, so the
//! meaning of no operator or function is written twice.

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{
    Dialect, Expr, ExprKind, Function, Module, NameTest, NodeTest, Path, Start, Step, Type, Use, VarId, kinds,
};

use super::path::Field;
use crate::terms::{self, take};

/// What a kernel reads of a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// The untyped values of a field's nodes.
    Values(Field),
    /// The same for their text children.
    Texts(Field),
    /// As many items as the field has nodes.
    Count(Field),
    /// Whether it has any.
    Exists(Field),
    /// The node's name, with its prefix if the flag is set.
    Name(bool),
}

/// An expression without a focus, and the variables that its inputs are bound to.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Kernel {
    pub inputs: Vec<(VarId, Reading)>,
    pub expr: Expr,
}

impl Kernel {
    /// The most inputs. Their variables are numbered from the module's count up.
    pub const MOST_INPUTS: usize = 8;

    /// The kernel that gives what `usage` needs of an expression, if the columns of its context decide that.
    pub(crate) fn of(expr: &Expr, usage: Use, module: &Module) -> Option<Kernel> {
        // XPath 1.0 treats a node otherwise than its value, unless nothing is done to it.
        let is_lone = matches!(expr.kind, ExprKind::ContextItem | ExprKind::Path(_));
        let (mut inputs, mut expr) = (Inputs { first: module.variable_count, all: Vec::new() }, expr.clone());
        inputs.replace(&mut expr, usage).filter(|()| is_lone || module.dialect != Dialect::XPath1)?;
        Some(Kernel { inputs: inputs.all, expr })
    }

    /// Its input, if it gives that as it is.
    pub fn only_input(&self) -> Option<&Reading> {
        match self.inputs.as_slice() {
            [(own, reading)] if self.expr.is_variable(*own) => Some(reading),
            _ => None,
        }
    }

    /// The fields that it reads.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.inputs.iter().filter_map(|(_, reading)| match reading {
            Reading::Values(field) | Reading::Texts(field) | Reading::Count(field) | Reading::Exists(field) => {
                Some(field)
            }
            Reading::Name(_) => None,
        })
    }
}

struct Inputs {
    first: u32,
    all: Vec<(VarId, Reading)>,
}

impl Inputs {
    /// Puts variables in the place of all that reads the focus.
    fn replace(&mut self, expr: &mut Expr, usage: Use) -> Option<()> {
        if !expr.uses_focus() {
            return Some(());
        }
        if let Some(reading) = reading(expr, usage) {
            return self.input(expr, reading);
        }
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Cached(cached) => {
                *expr = take(&mut cached.value);
                return self.replace(expr, usage);
            }
            ExprKind::Call(function, arguments) if takes_context_value(*function, arguments) => {
                arguments.push(terms::context_item(Type::one(kinds::UNTYPED_NODE), span));
            }
            ExprKind::Path(path) if matches!(path.start, Start::Context) => {
                let has_one_step = path.steps.len() == 1;
                match path.steps.last_mut()? {
                    Step::Expr(each) if each.gives.is_atomic() => {
                        let each = Box::new(take(each));
                        path.steps.pop();
                        let nodes = terms::path(
                            terms::context_item(Type::one(kinds::NODE), span),
                            std::mem::take(&mut path.steps),
                            span,
                        );
                        expr.kind = ExprKind::Map(Box::new(nodes), each);
                    }
                    // The nodes of one step down are counted as its values are.
                    Step::Axis(last) if !last.predicates.is_empty() && has_one_step && !last.axis.is_reverse() => {
                        let predicates = std::mem::take(&mut last.predicates);
                        expr.kind = ExprKind::Filter(Box::new(take(expr)), predicates);
                    }
                    _ => return None,
                }
                return self.replace(expr, usage);
            }
            ExprKind::Map(source, each) => {
                return reads_only_value(each, usage).then(|| self.replace(source, Use::Value))?;
            }
            ExprKind::Filter(base, predicates) => {
                let fits = matches!(usage, Use::Value | Use::Count)
                    && predicates.iter().all(|own| reads_only_value(own, Use::Truth));
                return fits.then(|| self.replace(base, Use::Value))?;
            }
            ExprKind::Joined(..) => return None,
            _ => {}
        }
        let (mut outcome, passed) = ((!expr.reads_focus()).then_some(()), passed_on(expr, usage));
        expr.for_each_operand_mut(&mut |operand, role| {
            if role.keeps_focus {
                outcome = outcome
                    .and_then(|()| self.replace(operand, if role.usage == Use::Result { passed } else { role.usage }));
            }
        });
        outcome
    }

    fn input(&mut self, expr: &mut Expr, reading: Reading) -> Option<()> {
        let gives = match reading {
            Reading::Count(_) => Type { kinds: kinds::INTEGER, ..expr.gives },
            Reading::Exists(_) => Type::one(kinds::BOOLEAN),
            _ => expr.gives.atomized(),
        };
        let place = self.all.iter().position(|(_, own)| *own == reading).unwrap_or_else(|| {
            self.all.push((VarId(self.first + self.all.len() as u32), reading));
            self.all.len() - 1
        });
        *expr = terms::variable(self.all[place].0, gives, expr.span);
        (place < Kernel::MOST_INPUTS).then_some(())
    }
}

/// What is needed of an operand whose items pass into the result.
fn passed_on(expr: &Expr, usage: Use) -> Use {
    match usage {
        Use::Value | Use::Count => usage,
        Use::Truth if matches!(expr.kind, ExprKind::If(..) | ExprKind::Switch(_)) => usage,
        _ => Use::Bound,
    }
}

fn takes_context_value(function: Function, arguments: &[Expr]) -> bool {
    function.takes_context_item(arguments.len()) && function.use_of(arguments.len()) == Use::Value
}

/// Whether an expression needs nothing of its context item but the value and the position.
fn reads_only_value(expr: &Expr, usage: Use) -> bool {
    let mut only = match &expr.kind {
        ExprKind::ContextItem => usage == Use::Value,
        ExprKind::Call(Function::Position | Function::Last, _) => true,
        ExprKind::Call(function, arguments) if takes_context_value(*function, arguments) => true,
        ExprKind::Joined(..) => !expr.uses_focus(),
        _ => !expr.reads_focus(),
    };
    expr.for_each_operand(&mut |operand, role| {
        let own = if role.usage == Use::Result { passed_on(expr, usage) } else { role.usage };
        only = only && (!role.keeps_focus || reads_only_value(operand, own));
    });
    only
}

fn reading(expr: &Expr, usage: Use) -> Option<Reading> {
    match (&expr.kind, usage) {
        (ExprKind::Call(function @ (Function::Name | Function::LocalName), arguments), _) => arguments
            .iter()
            .all(|own| matches!(own.kind, ExprKind::ContextItem))
            .then_some(Reading::Name(*function == Function::Name)),
        (ExprKind::Path(Path { start: Start::Context, steps }), Use::Value | Use::Count)
            if expr.gives.kinds == kinds::TEXT_NODE =>
        {
            let (Step::Axis(last), before) = steps.split_last()? else { return None };
            let is_text = last.axis == Axis::Child && last.test == NodeTest::Kind(NodeKind::Text, NameTest::Any);
            let elements =
                terms::path(terms::context_item(Type::one(kinds::NODE), expr.span), before.to_vec(), expr.span);
            Field::of_path(&elements).filter(|_| is_text && last.predicates.is_empty()).map(Reading::Texts)
        }
        (_, Use::Value) => Field::of_path(expr).map(Reading::Values),
        (_, Use::Count) => Field::of_path(expr).map(Reading::Count),
        (_, Use::Truth) => Field::of_path(expr).map(Reading::Exists),
        _ => None,
    }
}
