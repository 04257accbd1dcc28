//! Tests that are no plain path or comparison, but that a field's columns still decide for most nodes.

use twigdex_labeling::{Axis, NodeKind};
use twigdex_syntax::{CompareStyle, Expr, ExprKind, Function, Literal, NameTest, NodeTest};

use super::path::{Asks, Comparison, Field, Lowering, Probe, Step, comparison};

impl Lowering {
    /// The probe for a test, given its path and its comparison if it has them.
    pub(super) fn probe(&mut self, expr: &Expr, path: Option<&[Step]>, compared: Option<&Comparison>) -> Option<Probe> {
        if let Some((last, steps)) = path.and_then(<[Step]>::split_last) {
            let is_text = last.to.axis == Axis::Child && last.to.test == NodeTest::Kind(NodeKind::Text, NameTest::Any);
            let field = Field::of(steps)
                .filter(|_| is_text && last.is_bare() && steps.last().is_some_and(|step| step.to.gives_elements()))?;
            return Some(Probe { field, asks: Asks::Text(compared.cloned()) });
        }
        let (nodes, asks) = match &expr.kind {
            ExprKind::Compare(
                style @ (CompareStyle::General | CompareStyle::Value | CompareStyle::Member),
                op,
                a,
                b,
            ) => {
                let (nodes, op, number) =
                    counted(a).map(|nodes| (nodes, *op, b)).or_else(|| Some((counted(b)?, op.flipped(), a)))?;
                let number = comparison(*style, op, number).filter(|number| number.is_number)?;
                (nodes, Asks::Count(op, number.spelling.parse().ok()?))
            }
            ExprKind::Call(function @ (Function::Contains | Function::StartsWith | Function::EndsWith), arguments) => {
                let [text, Expr { kind: ExprKind::Literal(Literal::String(part)), .. }] = arguments.as_slice() else {
                    return None;
                };
                (only_node(text), Asks::Substring(*function, part.clone()))
            }
            _ => return None,
        };
        Some(Probe { field: Field::of(&self.relative(nodes)?)?, asks })
    }
}

fn counted(expr: &Expr) -> Option<&Expr> {
    if let ExprKind::Call(Function::Count, arguments) = &expr.kind { arguments.first() } else { None }
}

/// Looks through the functions that leave the string value of a single node as it is.
fn only_node(expr: &Expr) -> &Expr {
    use Function::{Data, ExactlyOne, String, ZeroOrOne};
    match &expr.kind {
        ExprKind::Call(Data | ExactlyOne | String | ZeroOrOne, arguments) if arguments.len() == 1 => {
            only_node(&arguments[0])
        }
        _ => expr,
    }
}
