//! Arithmetic on numbers, dates and durations, by the rules of XQuery, of XPath 1.0, and of `group` and `rows`.

use twigdex_base::Result;
use twigdex_base::value::time::Duration;
use twigdex_base::value::{Decimal, Rounding};
use twigdex_syntax::{ArithmeticOp, ArithmeticStyle, AtomicType, Dialect, Expr};

use super::atom::{Atom, Promoted};
use super::errors::fail;
use super::evaluator::Focus;
use super::{Evaluator, Item, Sequence};

/// The places that a quotient of decimals has, beyond those by which the dividend exceeds the divisor.
const QUOTIENT_PLACES: u32 = 18;
/// The most digits of a product, so that squaring again and again ends in an error.
const MAX_PRODUCT_DIGITS: u64 = 100_000;

impl Evaluator<'_> {
    pub(super) fn arithmetic(
        &mut self,
        style: ArithmeticStyle,
        op: ArithmeticOp,
        a: &Expr,
        b: &Expr,
        focus: &Focus<'_>,
    ) -> Result<Sequence> {
        let (Some(a), Some(b)) = (self.operand(style, a, focus)?, self.operand(style, b, focus)?) else {
            return Ok(Sequence::EMPTY);
        };
        if style == ArithmeticStyle::Member && a.is_number() {
            let divides = matches!(op, ArithmeticOp::Divide | ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo);
            if divides && b.as_decimal().is_some_and(|divisor| divisor.is_zero()) {
                return Ok(Sequence::EMPTY);
            }
            if let (ArithmeticOp::Divide, Some(Promoted::Integers(a, b) | Promoted::Decimals(a, b))) =
                (op, a.promote(&b))
            {
                return Ok(Atom::Double(a.ratio_to_f64(b)).into());
            }
        }
        calculate(op, &a, &b).map(Sequence::from)
    }

    pub(super) fn sign(
        &mut self,
        style: ArithmeticStyle,
        negate: bool,
        operand: &Expr,
        focus: &Focus<'_>,
    ) -> Result<Sequence> {
        let Some(atom) = self.operand(style, operand, focus)? else { return Ok(Sequence::EMPTY) };
        Ok(Sequence::from(match atom {
            Atom::Integer(number) if negate => Atom::Integer(number.neg()),
            Atom::Decimal(number) if negate => Atom::Decimal(number.neg()),
            Atom::Double(number) if negate => Atom::Double(-number),
            Atom::Float(number) if negate => Atom::Float(-number),
            _ if atom.is_number() => atom,
            _ => return fail("XPTY0004", format!("a sign needs a number, not {}", atom.describe())),
        }))
    }

    pub(super) fn range(&mut self, first: &Expr, last: &Expr, focus: &Focus<'_>) -> Result<Sequence> {
        let mut bound = |expr: &Expr| {
            let Some(item) = self.optional_item(expr, focus)? else { return Ok(None) };
            match self.convert_item(item, AtomicType::Integer).map_err(|error| error.at(expr.span))? {
                Some(Atom::Integer(bound)) => Ok(Some(bound)),
                _ => Result::<_>::Ok(None),
            }
        };
        match (bound(first)?, bound(last)?) {
            (Some(first), Some(last)) => Sequence::integers(first, &last),
            _ => Ok(Sequence::EMPTY),
        }
    }

    fn operand(&mut self, style: ArithmeticStyle, expr: &Expr, focus: &Focus<'_>) -> Result<Option<Atom>> {
        if self.dialect == Dialect::XPath1 {
            let value = self.eval(expr, focus)?;
            return Ok(Some(Atom::Double(self.xpath1_to_number(&value)?)));
        }
        let Some(item) = self.optional_item(expr, focus)? else { return Ok(None) };
        let atom = match (style, &item) {
            (ArithmeticStyle::Member, Item::Node(_) | Item::Atom(Atom::Untyped(_) | Atom::String(_))) => {
                self.text_as_decimal(item.as_node(), &self.text_of(&item)?).map(|number| number.map(Atom::exact))
            }
            _ => self.numeric_operand(item),
        };
        atom.map_err(|error| error.at(expr.span))
    }
}

/// XQuery's operators on two typed values.
pub fn calculate(op: ArithmeticOp, a: &Atom, b: &Atom) -> Result<Atom> {
    match a.promote(b) {
        Some(Promoted::Integers(a, b)) if op != ArithmeticOp::Divide => exact(op, a, b).map(Atom::Integer),
        Some(Promoted::Decimals(a, b)) if op == ArithmeticOp::IntegerDivide => exact(op, a, b).map(Atom::Integer),
        Some(Promoted::Integers(a, b) | Promoted::Decimals(a, b)) => exact(op, a, b).map(Atom::Decimal),
        Some(Promoted::Doubles(a, b)) => floating(op, a, b, Atom::Double),
        // A double has more than twice the bits of a float, so rounding twice does no harm.
        Some(Promoted::Floats(a, b)) => floating(op, a.into(), b.into(), |result| Atom::Float(result as f32)),
        None => temporal(op, a, b),
    }
}

fn by_zero<T>() -> Result<T> {
    fail("FOAR0001", "division by zero")
}

fn exact(op: ArithmeticOp, a: &Decimal, b: &Decimal) -> Result<Decimal> {
    match (op, a.to_scaled(), b.to_scaled()) {
        (ArithmeticOp::Add, ..) => Ok(a.add(b)),
        (ArithmeticOp::Subtract, ..) => Ok(a.sub(b)),
        (ArithmeticOp::Multiply, ..) if a.width() + b.width() > MAX_PRODUCT_DIGITS => {
            fail("FOAR0002", format!("the product has more than {MAX_PRODUCT_DIGITS} digits; use xs:double"))
        }
        (ArithmeticOp::Multiply, ..) => Ok(a.mul(b)),
        (ArithmeticOp::Divide, ..) => quotient(a, b).map_or_else(by_zero, Ok),
        (ArithmeticOp::IntegerDivide, Some((a, 0)), Some((b @ 1.., 0))) => Ok(Decimal::from_scaled(a / b, 0)),
        (ArithmeticOp::IntegerDivide, ..) => a.div(b, 0, Rounding::TowardZero).map_or_else(by_zero, Ok),
        (ArithmeticOp::Modulo, ..) => Ok(a.sub(&exact(ArithmeticOp::IntegerDivide, a, b)?.mul(b))),
    }
}

fn quotient(a: &Decimal, b: &Decimal) -> Option<Decimal> {
    let places = QUOTIENT_PLACES + a.scale().saturating_sub(b.scale());
    let quotient = a.div(b, places, Rounding::HalfEven)?;
    if quotient.is_zero() { a.div(b, places + b.width() as u32, Rounding::HalfEven) } else { Some(quotient) }
}

fn floating(op: ArithmeticOp, a: f64, b: f64, typed: fn(f64) -> Atom) -> Result<Atom> {
    Ok(typed(match op {
        ArithmeticOp::Add => a + b,
        ArithmeticOp::Subtract => a - b,
        ArithmeticOp::Multiply => a * b,
        ArithmeticOp::Divide => a / b,
        ArithmeticOp::Modulo => a % b,
        ArithmeticOp::IntegerDivide if b == 0.0 => return by_zero(),
        ArithmeticOp::IntegerDivide => {
            return match typed(a / b).as_double().and_then(|quotient| Decimal::from_f64_exactly(quotient.trunc())) {
                Some(whole) => Ok(Atom::Integer(whole)),
                None => fail("FOAR0002", "the quotient is infinite or NaN, so it is no integer"),
            };
        }
    }))
}

fn temporal(op: ArithmeticOp, a: &Atom, b: &Atom) -> Result<Atom> {
    use ArithmeticOp::{Add, Divide, Multiply, Subtract};
    let duration = |seconds: Decimal| Duration::from_seconds(seconds).map(Atom::Duration);
    let signed = |by: &Duration| if op == Add { by.seconds().clone() } else { by.seconds().neg() };
    match (a, op, b) {
        (Atom::Date(a), Subtract, Atom::Date(b)) | (Atom::DateTime(a), Subtract, Atom::DateTime(b)) => {
            duration(a.instant().sub(b.instant()))
        }
        (Atom::Date(date), Add | Subtract, Atom::Duration(by)) => Ok(Atom::Date(date.plus(&signed(by))?.date()?)),
        (Atom::DateTime(time), Add | Subtract, Atom::Duration(by)) => Ok(Atom::DateTime(time.plus(&signed(by))?)),
        (Atom::Duration(a), Add | Subtract, Atom::Duration(b)) => duration(a.seconds().add(&signed(b))),
        (Atom::Duration(a), Divide, Atom::Duration(b)) => exact(op, a.seconds(), b.seconds()).map(Atom::Decimal),
        (Atom::Duration(_), Add, Atom::Date(_) | Atom::DateTime(_)) => temporal(op, b, a),
        (_, Multiply, Atom::Duration(_)) if a.is_number() => temporal(op, b, a),
        (Atom::Duration(length), Multiply | Divide, _) if b.is_number() => match b.as_decimal() {
            _ if b.is_nan() => fail("FOCA0005", "a duration cannot be scaled by NaN"),
            Some(by) if op == Multiply || !by.is_zero() => duration(exact(op, length.seconds(), &by)?),
            None if op == Divide => duration(Decimal::zero()),
            _ => fail("FODT0002", "the duration would be infinite"),
        },
        _ => fail("XPTY0004", format!("this operator does not take {} and {}", a.describe(), b.describe())),
    }
}
