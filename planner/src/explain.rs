//! A physical plan as a tree of operators, for people to read.

use twigdex_syntax::{Body, Expr, ExprKind, Function};

use crate::logical::{Flow, LogicalPlan};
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
        let outliner = Outliner { logical, plan, source };
        let members =
            plan.members.as_ref().map(|members| filters(&members.filters, Some(outliner.path(&members.path))));
        let (operator, inputs) = match (&logical.module.body, &plan.group, members.flatten()) {
            (_, Some(group), Some(members)) => return outliner.with_joins(level(&group.level, group, Some(members))),
            (_, None, Some(members)) => ("rows", [members].into_iter().chain(plan.cells.iter().map(operand)).collect()),
            (Body::Expr(body), ..) if !plan.tasks.is_empty() => ("evaluate", outliner.tasks_in(body)),
            (Body::Expr(body), ..) if logical.flow == Flow::NoInput => ("evaluate", outliner.tasks_in(body)),
            _ => ("evaluate", (logical.flow != Flow::NoInput).then(|| source.clone()).into_iter().collect()),
        };
        let detail = if let Body::Expr(body) = &logical.module.body { logical.spelling(body) } else { String::new() };
        outliner.with_joins(Outline { id: Some(plan.root), ..Outline::plain(operator, detail, inputs) })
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
    let paths = plan.tasks.iter().chain(plan.members.iter().map(|members| &members.path));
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
}

impl Outliner<'_> {
    /// The outermost tasks in an expression.
    fn tasks_in(&self, expr: &Expr) -> Vec<Outline> {
        if let ExprKind::Joined(number, marked) = &expr.kind {
            return vec![self.join(*number, marked)];
        }
        let ExprKind::Planned(task, _) = expr.kind else {
            let mut found = Vec::new();
            expr.for_each_child(&mut |child| found.extend(self.tasks_in(child)));
            return found;
        };
        let path = self.path(&self.plan.tasks[task]);
        match self.logical.tasks[task].reduction {
            Some(reduction) => vec![Outline::plain("reduce", format!("{reduction:?}").to_lowercase(), vec![path])],
            None => match &self.plan.tasks[task].grouping {
                Some(choice) => vec![Outline::chosen("group", choice, [path])],
                None => vec![path],
            },
        }
    }

    fn join(&self, number: usize, marked: &Expr) -> Outline {
        let (join, choice) = (&self.logical.joins[number], &self.plan.joins[number]);
        let operator = match join.total.as_ref().map(|total| total.function) {
            Some(Function::Exists) => "semijoin",
            Some(Function::Empty) => "antijoin",
            _ if join.rewrite == Strategy::UnnestGroup => "group",
            Some(_) => "binary group",
            None => "join",
        };
        // An aggregate holds its join's mark a second time.
        let own = |input: Outline| if input.id == Some(choice.id) { input.inputs } else { vec![input] };
        Outline::chosen(operator, choice, self.tasks_in(marked).into_iter().flat_map(own))
    }

    /// Adds the joins that no operator shows: those in predicates, functions and declared variables.
    fn with_joins(&self, mut top: Outline) -> Outline {
        let module = &self.logical.module;
        let mut pending = vec![match &module.body {
            Body::Expr(body) => body,
            Body::Group(group) => &group.members,
            Body::Rows(rows) => &rows.members,
        }];
        pending.extend(module.functions.iter().map(|function| &function.body));
        pending.extend(module.globals.iter().filter_map(|global| global.value.as_ref()));
        while let Some(expr) = pending.pop() {
            if let ExprKind::Joined(number, marked) = &expr.kind
                && top.choices().iter().all(|choice| choice.id != self.plan.joins[*number].id)
            {
                top.inputs.push(self.join(*number, marked));
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
        top
    }

    fn path(&self, path: &PathPlan) -> Outline {
        let input = match &path.input {
            _ if path.is_empty => {
                return Outline::plain("empty", "no path of the input matches".to_owned(), vec![self.source.clone()]);
            }
            Some(input) => Outline::plain("evaluate", self.logical.spelling(input), self.tasks_in(input)),
            None => self.source.clone(),
        };
        steps(&path.steps, Some(input.clone())).unwrap_or(input)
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
