//! Means, deviations and percentiles from exact sums and ranks, shared by every grouping strategy.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::{Decimal, Value};

/// The mean of `n` numbers, rounded once.
pub fn mean(sum: &Decimal, n: u64) -> Value {
    if n == 0 { Value::Null } else { Value::Double(sum.ratio_to_f64(&n.into())) }
}

/// The sample standard deviation of `n` numbers, rounded once.
pub fn stddev(n: u64, sum: &Decimal, sum_of_squares: &Decimal) -> Value {
    if n < 2 {
        return Value::Null;
    }
    let count = Decimal::from(n);
    let (above, below, _) = count.mul(sum_of_squares).sub(&sum.mul(sum)).aligned_big(&count.mul(&(n - 1).into()));
    if !above.is_positive() {
        return Value::Double(0.0);
    }
    // Take a whole root of more than 64 bits, and add a half if it is not exact: that rounds as the true root does.
    let shift = (below.bits() + 132).saturating_sub(above.bits()) / 2;
    let above = above << (2 * shift);
    let root = (&above / &below).sqrt();
    let inexact = &root * &root * below != above;
    let root = BigRational::new_raw(root * 2u8 + u8::from(inexact), BigInt::from(2) << shift);
    Value::Double(root.to_f64().unwrap_or(f64::NAN))
}

/// The percentile `p` (0 to 100) of `n` numbers, linear between neighbours. `nth` gives the number of a rank counted
/// from 0, and is asked for one rank or for two that follow each other.
pub fn percentile(n: u64, p: &Decimal, mut nth: impl FnMut(u64) -> Decimal) -> Value {
    let Some(last) = n.checked_sub(1) else { return Value::Null };
    let place = p.mul(&Decimal::from_scaled(last.into(), 2));
    let rank = place.div_floor(&1u64.into()).and_then(|rank| rank.to_u128()).map_or(0, |rank| rank.min(last.into()));
    let rank = rank as u64;
    let (low, part) = (nth(rank), place.sub(&rank.into()));
    if part.is_zero() || rank == last {
        return Value::Number(low);
    }
    Value::Number(nth(rank + 1).sub(&low).mul(&part).add(&low))
}
