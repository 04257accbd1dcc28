//! A physical plan as a tree of operators, for people to read.

use std::cell::RefCell;

use twigdex_syntax::{Body, Clause, Expr, ExprKind, Function};

use crate::logical::{Condition, Delivery, FoldForm, LogicalPlan};
use crate::physical::*;
use crate::strategy::Strategy;

/// One operator, and those that feed it.
#[derive(Clone, Debug)]
pub struct Outline {
    /// What kind of work it does.
    pub operator: &'static str,
    /// What it works on.
    pub detail: String,
    /// The number that its work is counted under.
    pub id: Option<OperatorId>,
    /// The decision behind it, where there was one to make.
    pub choice: Option<Choice>,
    /// Where its rows come from.
    pub inputs: Vec<Outline>,
}

impl Outline {
    /// Outlines a plan. `source` stands where the input's documents come in.
    pub fn new(logical: &LogicalPlan, plan: &PhysicalPlan, source: &Outline) -> Outline {
        let outliner = Outliner { logical, plan, source, shown: RefCell::default() };
        let members =
            plan.members.as_ref().map(|members| filters(&members.filters, Some(outliner.path(&members.path))));
        let top = match (&logical.module.body, &plan.group, members.flatten()) {
            (_, Some(group), Some(members)) => level(&group.level, group, Some(members)),
            (_, None, Some(members)) => {
                let inputs = [members].into_iter().chain(plan.cells.iter().map(operand)).collect();
                Outline { id: Some(plan.root), ..Outline::plain("rows", String::new(), inputs) }
            }
            (body, ..) => {
                let (detail, mut inputs) = match body {
                    Body::Expr(body) => (logical.spelling(body), outliner.operators_in(body)),
                    _ => Default::default(),
                };
                inputs.extend((logical.scanned.is_some() && plan.pipelines.is_empty()).then(|| source.clone()));
                outliner.delivered(Outline { id: Some(plan.root), ..Outline::plain("evaluate", detail, inputs) })
            }
        };
        outliner.with_rest(top)
    }

    /// An operator without a decision.
    pub fn plain(operator: &'static str, detail: String, inputs: Vec<Outline>) -> Outline {
        Outline { operator, detail, id: None, choice: None, inputs }
    }

    fn chosen(operator: &'static str, choice: &Choice, inputs: impl IntoIterator<Item = Outline>) -> Outline {
        let (detail, inputs) = (choice.detail.clone(), inputs.into_iter().collect());
        Outline { operator, detail, id: Some(choice.id), choice: Some(choice.clone()), inputs }
    }

    /// Every decision in it.
    pub fn choices(&self) -> Vec<&Choice> {
        self.choice.iter().chain(self.inputs.iter().flat_map(Outline::choices)).collect()
    }
}

/// The rewrites that changed a plan.
pub fn rewrites(logical: &LogicalPlan, plan: &PhysicalPlan) -> Vec<Strategy> {
    fn prunes(level: &LevelPlan) -> bool {
        !level.pruning.early.is_empty() || level.inner.iter().any(prunes)
    }
    let pruned = plan.group.as_ref().is_some_and(|group| prunes(&group.level));
    let paths = plan.pipelines.iter().map(|own| &own.path).chain(plan.members.iter().map(|members| &members.path));
    let fired: Vec<&Strategy> = logical.rewrites.iter().chain(paths.flat_map(|path| &path.rewrites)).collect();
    Strategy::ALL
        .iter()
        .copied()
        .filter(|rewrite| fired.contains(&rewrite) || (pruned && *rewrite == Strategy::PruneHaving))
        .collect()
}

struct Outliner<'a> {
    logical: &'a LogicalPlan,
    plan: &'a PhysicalPlan,
    source: &'a Outline,
    /// The pipelines that have been outlined.
    shown: RefCell<Vec<usize>>,
}

impl Outliner<'_> {
    /// The outermost pipelines and joins in an expression.
    fn operators_in(&self, expr: &Expr) -> Vec<Outline> {
        let mut found = match &expr.kind {
            ExprKind::Joined(number, marked) => return vec![self.join(*number, marked)],
            ExprKind::Planned(own) if !self.shown.borrow().contains(&own.pipeline) => vec![self.pipeline(own.pipeline)],
            ExprKind::Flwor(clauses, _) => match clauses.first() {
                Some(Clause::Groups { pipeline, .. }) => vec![self.pipeline(*pipeline)],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        expr.for_each_child(&mut |child| found.extend(self.operators_in(child)));
        found
    }

    fn pipeline(&self, number: usize) -> Outline {
        self.shown.borrow_mut().push(number);
        let (PipelinePlan { path, fold }, logical) = (&self.plan.pipelines[number], &self.logical.pipelines[number]);
        let Some((plan, fold)) = fold.as_ref().zip(logical.fold.as_ref()) else { return self.path(path) };
        let exprs = fold.keys.iter().chain(fold.aggregates.iter().map(|own| &own.value));
        let computed = plan.operands.iter().zip(exprs).filter(|(_, expr)| !matches!(expr.kind, ExprKind::ContextItem));
        let computed = computed.map(|((choice, _), _)| Outline::chosen("field", choice, None));
        let inputs: Vec<Outline> = [self.path(path)].into_iter().chain(computed).collect();
        let names: Vec<_> = fold.aggregates.iter().map(|own| own.function.map_or("list", Function::name)).collect();
        match &plan.choice {
            None => Outline::plain("reduce", names.join(", "), inputs),
            Some(choice) if fold.form == FoldForm::Distinct => Outline::chosen("distinct", choice, inputs),
            Some(choice) if names.is_empty() => Outline::chosen("group", choice, inputs),
            Some(choice) => Outline {
                detail: format!("{}: {}", choice.detail, names.join(", ")),
                ..Outline::chosen("group", choice, inputs)
            },
        }
    }

    /// Adds what is done to the items of a body that streams.
    fn delivered(&self, mut top: Outline) -> Outline {
        let Delivery { order, limit, envelope, .. } = &self.logical.delivery;
        let terms: Vec<String> = order.iter().map(|spec| self.logical.spelling(&spec.expr)).collect();
        let sort = (!terms.is_empty()).then(|| ("sort", terms.join(", ")));
        let limit = limit.as_ref().map(|places| ("limit", format!("{} to {}", places.start + 1, places.end)));
        let construct =
            envelope.as_ref().map(|_| ("construct", "writes the element around the items as they come".to_owned()));
        for (operator, detail) in sort.into_iter().chain(limit).chain(construct) {
            top = Outline::plain(operator, detail, vec![top]);
        }
        top
    }

    fn join(&self, number: usize, marked: &Expr) -> Outline {
        let (join, choice) = (&self.logical.joins[number], &self.plan.joins[number]);
        let operator = match join.total.as_ref().map(|total| total.function) {
            Some(Some(Function::Exists)) => "semijoin",
            Some(Some(Function::Empty)) => "antijoin",
            _ if join.rewrite == Strategy::UnnestGroup => "group",
            Some(Some(Function::Head | Function::Last)) => "join",
            Some(_) => "binary group",
            None => "join",
        };
        // An aggregate holds its join's mark a second time.
        let own = |input: Outline| if input.id == Some(choice.id) { input.inputs } else { vec![input] };
        Outline::chosen(operator, choice, self.operators_in(marked).into_iter().flat_map(own))
    }

    /// Adds the joins and pipelines that no operator shows: those in predicates, columns, functions and variables.
    fn with_rest(&self, mut top: Outline) -> Outline {
        let mut pending = Vec::new();
        self.logical.module.for_each_root(&mut |root, _| pending.push(root));
        let selections = self.logical.pipelines.iter().map(|own| &own.selection);
        for selection in selections.chain(self.logical.members.iter().map(|own| &own.selection)) {
            pending.extend(&selection.input);
            for step in &selection.steps {
                pending.extend(step.positional.iter().map(|own| &own.whole));
                step.conditions.iter().for_each(|own| tests_of(own, &mut pending));
            }
        }
        for fold in self.logical.pipelines.iter().flat_map(|own| &own.fold) {
            pending.extend(fold.keys.iter().chain(fold.aggregates.iter().map(|own| &own.value)));
        }
        while let Some(expr) = pending.pop() {
            if let ExprKind::Joined(number, marked) = &expr.kind
                && top.choices().iter().all(|choice| choice.id != self.plan.joins[*number].id)
            {
                top.inputs.push(self.join(*number, marked));
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
        for number in (0..self.plan.pipelines.len()).rev() {
            if !self.shown.borrow().contains(&number) {
                top.inputs.push(self.pipeline(number));
            }
        }
        top
    }

    fn path(&self, path: &PathPlan) -> Outline {
        let input = match &path.input {
            _ if path.is_empty => {
                return Outline::plain("empty", "no path of the input matches".to_owned(), vec![self.source.clone()]);
            }
            Some(input) => Outline::plain("evaluate", self.logical.spelling(input), self.operators_in(input)),
            None => self.source.clone(),
        };
        steps(&path.steps, Some(input.clone())).unwrap_or(input)
    }
}

fn tests_of<'a>(condition: &'a Condition, found: &mut Vec<&'a Expr>) {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().for_each(|own| tests_of(own, found)),
        Condition::Not(inner) => tests_of(inner, found),
        Condition::Test(test) => found.push(&test.expr),
    }
}

fn steps(plans: &[StepPlan], input: Option<Outline>) -> Option<Outline> {
    plans.iter().fold(input, |input, step| {
        let (operator, counted) = match &step.work {
            StepWork::Twig(_) | StepWork::Chain(..) => ("twig", None),
            StepWork::View { .. } => ("view", None),
            StepWork::Range { counted, .. } => ("step", steps(counted, None)),
            _ => ("step", None),
        };
        filters(&step.filters, Some(Outline::chosen(operator, &step.choice, input.into_iter().chain(counted))))
    })
}

fn filters(plans: &[FilterPlan], input: Option<Outline>) -> Option<Outline> {
    plans.iter().fold(input, |input, plan| {
        let connective = |name: &str, parts: &[FilterPlan], input: Option<Outline>| {
            let parts = parts.iter().filter_map(|part| filters(std::slice::from_ref(part), None));
            Some(Outline::plain("filter", name.to_owned(), input.into_iter().chain(parts).collect()))
        };
        match plan {
            FilterPlan::All(all) => filters(all, input),
            FilterPlan::Any(any) => connective("or", any, input),
            FilterPlan::Not(inner) => connective("not", std::slice::from_ref(inner), input),
            FilterPlan::Test(test) => Some(match &test.method {
                TestMethod::SemiJoin { forward, backward } => {
                    let back = backward
                        .iter()
                        .rev()
                        .fold(steps(forward, None), |at, step| steps(std::slice::from_ref(step), at));
                    Outline::chosen("semijoin", &test.choice, input.into_iter().chain(back))
                }
                _ => Outline::chosen("filter", &test.choice, input),
            }),
        }
    })
}

fn operand(operand: &Operand) -> Outline {
    Outline::chosen("field", &operand.choice, None)
}

fn level(plan: &LevelPlan, group: &GroupPlan, members: Option<Outline>) -> Outline {
    let fields = group.operands.iter().filter(|_| members.is_some()).map(operand).collect::<Vec<_>>();
    let windows = plan.keys.iter().filter_map(|key| Some(Outline::chosen("window", key.window.as_ref()?, None)));
    let inner = plan.inner.iter().map(|inner| level(inner, group, None));
    Outline::chosen("group", &plan.choice, members.into_iter().chain(fields).chain(windows).chain(inner))
}
