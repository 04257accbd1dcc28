//! The size of a numeric literal, without arithmetic.

/// The most digits that a number may need, written out.
pub(super) const MAX_DIGITS: i64 = 1000;

/// A numeric literal without its sign, as digits times a power of ten. No zero stands at either end of the digits.
pub(super) struct Magnitude {
    pub digits: String,
    pub exponent: i64,
}

impl Magnitude {
    /// `None` if it needs too many digits.
    pub(super) fn of(spelling: &str) -> Option<Magnitude> {
        let (mantissa, exponent) = spelling.split_once(['e', 'E']).unwrap_or((spelling, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        let digits = all.trim_matches('0').to_owned();
        let zeros = all.len() - all.trim_end_matches('0').len();
        let exponent = i64::from(exponent.parse::<i32>().ok()?) + zeros as i64 - fraction.len() as i64;
        let exponent = if digits.is_empty() { 0 } else { exponent };
        ((digits.len() as i64 + exponent.max(0)).max(-exponent) <= MAX_DIGITS).then_some(Magnitude { digits, exponent })
    }

    pub(super) fn is_at_most_100(&self) -> bool {
        self.digits.len() as i64 + self.exponent <= 2 || (self.digits == "1" && self.exponent == 2)
    }
}
