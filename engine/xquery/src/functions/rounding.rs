//! Rounds doubles, for the functions that round and for the arguments that are positions.

use twigdex_base::value::Rounding;

/// To a whole number, keeping the sign of a zero.
pub(super) fn round_double(number: f64, rounding: Rounding) -> f64 {
    match rounding {
        Rounding::Floor => number.floor(),
        Rounding::Ceiling => number.ceil(),
        Rounding::TowardZero => number.trunc(),
        Rounding::HalfEven => number.round_ties_even(),
        Rounding::HalfUp if number.fract() == -0.5 => number.ceil(),
        Rounding::HalfUp => number.round(),
    }
}
