//! What a query says of the types of its columns.

use twigdex_output::columnar::{Declared, Type};
use twigdex_syntax::*;

/// The places of an exact number whose column must have a type before any value is seen.
const PLACES: u8 = 18;

const UNKNOWN: Declared = Declared::UNKNOWN;
const EXACT: Declared = likely(Type::Decimal(PLACES));

const fn sure(kind: Type) -> Declared {
    Declared { kind, is_sure: true }
}

const fn likely(kind: Type) -> Declared {
    Declared { kind, is_sure: false }
}

/// The keys and then the items of a level.
pub(super) fn of_level(level: &Level) -> Vec<Declared> {
    let of_key = |key: &Key| if key.window.is_some() { vec![EXACT; 2] } else { vec![of_one(&key.expr).as_operand()] };
    let mut columns: Vec<Declared> = level.keys.iter().flat_map(of_key).collect();
    for item in &level.items {
        columns.push(match item.expr.kind {
            ExprKind::GroupKey(at) => columns[at].clone(),
            ExprKind::GroupAggregate(at) => of_aggregate(&level.aggregates[at]),
            _ => of_one(&item.expr),
        });
    }
    columns
}

/// A cell of `rows`.
pub(super) fn of_cell(expr: &Expr) -> Declared {
    if let ExprKind::MemberAggregate(aggregate) = &expr.kind { of_aggregate(aggregate) } else { of_one(expr) }
}

/// The items of a query's body.
pub(super) fn of_items(body: &Expr, dialect: Dialect) -> Declared {
    let declared = of_one(body);
    // XPath 1.0 has no numbers but doubles.
    let is_exact = matches!(declared.kind, Type::Integer | Type::Decimal(_));
    if dialect == Dialect::XPath1 && is_exact { likely(Type::Double) } else { declared }
}

fn of_aggregate(aggregate: &Aggregate) -> Declared {
    use AggregateFunction::*;
    match aggregate.function {
        Count => sure(Type::Integer),
        _ if aggregate.gives().kinds == kinds::DURATION && aggregate.measured_times() != kinds::NONE => {
            sure(Type::Text)
        }
        _ if aggregate.measured_times() != kinds::NONE => UNKNOWN,
        Avg | Stddev => sure(Type::Double),
        Mode => sure(Type::Text),
        Sum | Spread | Percentile(_) => EXACT,
        Min | Max => UNKNOWN,
        MinN(_) | MaxN(_) => UNKNOWN.listed(),
        Distinct | List => aggregate.argument.as_ref().map_or(UNKNOWN, of_one).as_operand().listed(),
    }
}

/// Each item of an expression. A node gives its text.
fn of_one(expr: &Expr) -> Declared {
    use ExprKind::*;
    let own = expr.gives.kinds;
    let has_double = |operand: &Expr| of_one(operand).kind == Type::Double;
    match &expr.kind {
        _ if own != kinds::NONE && !own.meets(kinds::NUMBER | kinds::BOOLEAN) => sure(Type::Text),
        Filter(inner, _) => of_one(inner),
        Path(path) => {
            if let Some(Step::Expr(last)) = path.steps.last() {
                of_one(last)
            } else {
                sure(Type::Text)
            }
        }
        MemberAggregate(aggregate) => match of_aggregate(aggregate) {
            Declared { kind: Type::List(entry), is_sure } => Declared { kind: *entry, is_sure },
            one => one,
        },
        If(_, a, b) => match (of_one(a), of_one(b)) {
            (a, b) if a.kind == b.kind => Declared { is_sure: a.is_sure && b.is_sure, ..a },
            _ => UNKNOWN,
        },
        // Where the type must come before the values, an operator's exact result gets room for a fraction.
        Arithmetic(_, ArithmeticOp::IntegerDivide, ..) => likely(Type::Integer),
        Arithmetic(ArithmeticStyle::Member, ArithmeticOp::Divide, ..) => likely(Type::Double),
        Arithmetic(_, _, a, b) if has_double(a) || has_double(b) => likely(Type::Double),
        Sign(.., operand) if has_double(operand) => likely(Type::Double),
        Arithmetic(..) | Sign(..) => EXACT,
        Call(
            Function::Abs | Function::Ceiling | Function::Floor | Function::Round | Function::RoundHalfToEven,
            list,
        ) => {
            likely(if own == kinds::DOUBLE && of_one(&list[0]).is_sure { Type::Double } else { of_one(&list[0]).kind })
        }
        _ if !names_its_type(expr) => UNKNOWN,
        _ if own.within(kinds::BOOLEAN) => sure(Type::Boolean),
        _ if own.within(kinds::DOUBLE | kinds::FLOAT) => sure(Type::Double),
        // A count fits 64 bits, and a literal or a cast may not.
        Call(..) => sure(Type::Integer),
        _ if own == kinds::INTEGER => likely(Type::Integer),
        _ if own.within(kinds::EXACT) => EXACT,
        _ => UNKNOWN,
    }
}

/// Whether a column takes the type of such an expression before any value is seen. Spark's tables have the others as
/// text, and a released column keeps its type.
fn names_its_type(expr: &Expr) -> bool {
    use Function::*;
    match &expr.kind {
        ExprKind::Call(function, _) => {
            matches!(function, Number | Count | StringLength | Position | Last | True | False | Not | Boolean | Empty)
                || matches!(
                    function,
                    Exists | Contains | StartsWith | EndsWith | Matches | YearFromDate | MonthFromDate
                )
                || matches!(function, DayFromDate | YearFromDateTime | MonthFromDateTime | DayFromDateTime)
                || matches!(function, HoursFromDateTime | MinutesFromDateTime)
        }
        ExprKind::Literal(_) | ExprKind::Cast(_) | ExprKind::Compare(..) | ExprKind::And(_) | ExprKind::Or(_) => true,
        ExprKind::Quantified(_) | ExprKind::InstanceOf(..) => true,
        _ => false,
    }
}
