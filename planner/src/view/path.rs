//! The paths that can be views.

use twigdex_syntax::{Body, Dialect, Expr, ExprKind, Module, Span, Start};

use super::pattern;
use super::pattern::{MOST_NODES, Pattern};
use crate::logical::{Condition, Lowering, Step};

/// A path that can be a view: it looks only downwards, within one document, and cannot fail on any data.
#[derive(Clone, Debug)]
pub struct ViewPath {
    pub(crate) steps: Vec<Step>,
    pub(super) pattern: Pattern,
}

/// Why a query cannot be a view.
#[derive(Clone, Debug)]
pub struct Unfit {
    /// The part that is to blame.
    pub span: Span,
    /// What is wrong, and what to do.
    pub message: String,
}

/// A view of the input.
#[derive(Clone, Debug)]
pub struct StoredView {
    /// Its name.
    pub name: String,
    /// Its path and a **fact**, the number of its nodes; or else why it cannot be used, in words that follow its name.
    pub content: Result<(ViewPath, u64), &'static str>,
}

const FORM: &str = "a view is one path of /, // and @ steps to names or *; a predicate is such a path, perhaps \
                    compared with a constant, or several joined by `and`";

impl ViewPath {
    /// Checks that a query is such a path.
    pub fn new(module: &Module) -> Result<ViewPath, Unfit> {
        let whole = Span { start: 0, end: module.text.len() as u32 };
        let unfit = |span| Unfit { span, message: format!("{FORM}; leave the rest to the queries that use it") };
        let Body::Expr(Expr { kind: ExprKind::Path(path), .. }) = &module.body else { return Err(unfit(whole)) };
        if matches!(path.start, Start::Expr(_)) || !module.globals.is_empty() || !module.functions.is_empty() {
            return Err(unfit(whole));
        }
        let axis_steps = path.steps.iter().map(|step| match step {
            twigdex_syntax::Step::Axis(step) => Ok(step),
            twigdex_syntax::Step::Expr(other) => Err(unfit(other.span)),
        });
        let written = axis_steps.collect::<Result<Vec<_>, _>>()?;
        let mut lowering = Lowering::new();
        let steps = lowering.steps(written.iter().copied());
        let pattern = Pattern::of_path(&steps, module.dialect);
        if pattern.is_full() {
            let message = format!("a view has fewer than {MOST_NODES} steps, with those of its predicates");
            return Err(Unfit { span: whole, message });
        }
        if !pattern.is_exact() || steps.is_empty() {
            let blamed = written.iter().find_map(|step| misfit(step, &mut lowering, module.dialect));
            return Err(unfit(blamed.unwrap_or(whole)));
        }
        if module.dialect == Dialect::Strict && pattern.compares_numbers() {
            let message = "under --strict a comparison with a number fails on other text, and so could any append; \
                           add this view without --strict";
            return Err(Unfit { span: whole, message: message.to_owned() });
        }
        Ok(ViewPath { steps, pattern })
    }
}

/// The part of a step that no pattern can say.
fn misfit(step: &twigdex_syntax::AxisStep, lowering: &mut Lowering, dialect: Dialect) -> Option<Span> {
    let bare = Step::bare(step.axis, step.test.clone());
    if pattern::edge(&bare).is_none() && !pattern::is_any_below(&bare) {
        return Some(step.span);
    }
    let is_exact = |condition: &Condition| Pattern::of_condition(condition, dialect).is_exact();
    let mut is_unfit = |predicate: &&Expr| !lowering.conditions(std::slice::from_ref(predicate)).iter().all(is_exact);
    step.predicates.iter().find(&mut is_unfit).map(|predicate| predicate.span)
}
