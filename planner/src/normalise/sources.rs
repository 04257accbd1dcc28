//! Makes a source of the input, of each document that the caller binds, and of each file that the query names.

use std::collections::{BTreeMap, BTreeSet};

use twigdex_syntax::{
    AtomicType, Expr, ExprKind, FocusUse, Function, ItemType, Literal, Module, Occurrence, Path, Place, SequenceType,
    Span, Step, Type, VarId, kinds,
};

use crate::terms;

/// What the caller binds a variable to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Given {
    /// Untyped text.
    Text(String),
    /// The documents at a path.
    Documents(std::path::PathBuf),
}

/// Where the documents of a source come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The inputs of the run.
    Input,
    /// The path that the caller has bound to a variable.
    Variable(std::path::PathBuf),
    /// The argument of `doc()`.
    Document(String),
    /// The argument of `collection()`.
    Collection(String),
}

pub(crate) struct Sources<'a> {
    /// By number. The first is the input.
    pub(crate) origins: Vec<Origin>,
    /// The variables of the prolog that the caller binds to text.
    pub(crate) parameters: BTreeMap<VarId, String>,
    has_input: bool,
    /// Gives equal text for two names of one file.
    identity: &'a dyn Fn(&str) -> String,
}

fn is_default_collection(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(Function::Collection, arguments) if arguments.is_empty())
}

/// Whether a query, as it was parsed, may need the input.
pub fn reads_input(module: &Module) -> bool {
    let mut reads = module.any(&is_default_collection);
    module.for_each_root(&mut |root, place| reads |= place == Place::Top && root.uses_focus());
    reads
}

/// Whether the value of a variable of the prolog may lead back to that variable.
pub(crate) fn has_cyclic_globals(module: &Module) -> bool {
    let value_of = |wanted| module.globals.iter().find(|own| own.binding.variable == wanted)?.value.as_ref();
    module.globals.iter().any(|global| {
        let (mut pending, mut variables, mut functions) =
            (Vec::from_iter(&global.value), BTreeSet::new(), BTreeSet::new());
        while let Some(expr) = pending.pop() {
            match expr.kind {
                ExprKind::Variable(own) if variables.insert(own) => pending.extend(value_of(own)),
                ExprKind::CallUser(own, _) if functions.insert(own) => pending.push(&module.functions[own].body),
                _ => {}
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
        variables.contains(&global.binding.variable)
    })
}

fn source(number: usize, occurrence: Occurrence, span: Span) -> Expr {
    Expr {
        kind: ExprKind::Source(number),
        span,
        gives: Type { is_ordered: true, ..Type::of(kinds::DOCUMENT, occurrence) },
    }
}

impl<'a> Sources<'a> {
    pub(crate) fn new(has_input: bool, identity: &'a dyn Fn(&str) -> String) -> Sources<'a> {
        Sources { origins: vec![Origin::Input], parameters: BTreeMap::new(), has_input, identity }
    }

    /// Settles the external variables. `given` has an entry for each variable of the prolog.
    pub(crate) fn bind(&mut self, module: &mut Module, given: &[Option<Given>]) {
        for (global, given) in module.globals.iter_mut().zip(given).filter(|(global, _)| global.external) {
            match (given, &global.binding.declared) {
                (None, _) => global.external = global.value.is_none(),
                (Some(Given::Text(text)), None) => {
                    let untyped = ItemType::Atomic(AtomicType::UntypedAtomic);
                    (global.binding.declared, global.value) = (Some(SequenceType::Of(untyped, Occurrence::One)), None);
                    self.parameters.insert(global.binding.variable, text.clone());
                }
                (Some(Given::Text(_)), Some(_)) => global.value = None,
                (Some(Given::Documents(path)), declared) => {
                    let documents = source(self.origins.len(), Occurrence::Any, global.span);
                    self.origins.push(Origin::Variable(path.clone()));
                    let converted = |kind| Expr::new(ExprKind::Convert(Box::new(documents.clone()), kind), global.span);
                    global.value = Some(declared.clone().map_or(documents.clone(), converted));
                    (global.external, global.binding.declared) = (false, None);
                }
            }
        }
    }

    /// Puts the first source in the place of the context at the top level.
    pub(crate) fn anchor(&self, module: &mut Module) {
        fn everywhere(expr: &mut Expr) {
            if is_default_collection(expr) {
                *expr = source(0, Occurrence::Any, expr.span);
            }
            expr.for_each_child_mut(&mut everywhere);
        }
        fn at_top(expr: &mut Expr) {
            expr.for_each_in_focus_mut(&mut at_top);
            let (input, reads_focus) = (source(0, Occurrence::Any, expr.span), expr.reads_focus());
            let uses_position = reads_focus && expr.uses_position();
            match &mut expr.kind {
                _ if !reads_focus => {}
                ExprKind::Path(Path { steps, .. }) => *expr = terms::path(input, std::mem::take(steps), expr.span),
                ExprKind::ContextItem | ExprKind::Call(Function::Root, _) => *expr = input,
                ExprKind::Call(Function::Id, _) if !uses_position => {
                    *expr = terms::path(input, vec![Step::Expr(expr.clone())], expr.span);
                }
                ExprKind::Call(function, _) if function.focus_use() == FocusUse::Position => {
                    expr.kind = ExprKind::Literal(Literal::Integer("1".to_owned()));
                }
                ExprKind::Call(_, arguments) => arguments.push(input),
                _ => {}
            }
        }
        if self.has_input {
            module.for_each_root_mut(&mut |root, place| {
                everywhere(root);
                if place == Place::Top {
                    at_top(root);
                }
            });
        }
    }

    /// Makes a source of each call of `doc()` and `collection()`, if all their arguments are known. A name that is
    /// computed later could be that of the same file, whose nodes must be the same nodes.
    pub(super) fn name_documents(&mut self, module: &mut Module) -> bool {
        let origin = |expr: &Expr| match &expr.kind {
            ExprKind::Call(Function::Doc, arguments) => Some(self.constant_text(&arguments[0]).map(Origin::Document)),
            ExprKind::Call(Function::Collection, arguments) => {
                Some(self.constant_text(arguments.first()?).map(Origin::Collection))
            }
            _ => None,
        };
        let (mut pending, mut named) = (Vec::new(), Vec::new());
        module.for_each_root(&mut |root, _| pending.push(root));
        while let Some(expr) = pending.pop() {
            named.extend(origin(expr).map(|own| own.map(|own| (expr.span, own))));
            expr.for_each_child(&mut |child| pending.push(child));
        }
        let Some(named) = named.into_iter().collect::<Option<Vec<_>>>() else { return false };
        let (mut origins, mut files, mut numbers) = (self.origins.clone(), BTreeMap::new(), BTreeMap::new());
        for (span, origin) in &named {
            let (Origin::Document(name) | Origin::Collection(name)) = origin else { continue };
            let number = *files.entry((self.identity)(name)).or_insert_with(|| {
                origins.push(origin.clone());
                origins.len() - 1
            });
            // An inlined function may open several files from one place.
            numbers.insert((span.start, name.clone()), number);
            if std::mem::discriminant(origin) != std::mem::discriminant(&origins[number]) {
                return false;
            }
        }
        self.origins = origins;
        module.for_each_root_mut(&mut |root, _| self.replace_calls(root, &numbers));
        !named.is_empty()
    }

    fn replace_calls(&self, expr: &mut Expr, numbers: &BTreeMap<(u32, String), usize>) {
        if let ExprKind::Call(function @ (Function::Doc | Function::Collection), arguments) = &expr.kind
            && let Some(name) = arguments.first().and_then(|name| self.constant_text(name))
        {
            let occurrence = if *function == Function::Doc { Occurrence::One } else { Occurrence::Any };
            *expr = source(numbers[&(expr.span.start, name)], occurrence, expr.span);
        }
        expr.for_each_child_mut(&mut |child| self.replace_calls(child, numbers));
    }

    fn constant_text(&self, expr: &Expr) -> Option<String> {
        match &expr.kind {
            ExprKind::Literal(Literal::String(text)) => Some(text.clone()),
            ExprKind::Variable(variable) => self.parameters.get(variable).cloned(),
            ExprKind::Call(Function::Concat, parts) => parts.iter().map(|part| self.constant_text(part)).collect(),
            ExprKind::Call(Function::String, parts) => self.constant_text(parts.first()?),
            _ => None,
        }
    }

    /// Whether the query reads any document that could be a source.
    pub(crate) fn are_read_by(&self, module: &Module) -> bool {
        let opens = |expr: &Expr| matches!(expr.kind, ExprKind::Call(Function::Doc | Function::Collection, _));
        self.origins.len() > 1 || module.any(&opens) || (self.has_input && reads_input(module))
    }
}
