//! Exact decimal numbers of any size. Those of up to 38 digits need no allocation.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// The most digits that a value may need, written out, and still count as a number.
const MAX_DIGITS: i64 = 1000;

/// Integers below this are exact as doubles.
const EXACT_IN_DOUBLE: u128 = 1 << 53;

const POWERS_OF_TEN: [i128; 39] = {
    let mut powers = [1; 39];
    let mut at = 1;
    while at < 39 {
        powers[at] = powers[at - 1] * 10;
        at += 1;
    }
    powers
};

/// An exact decimal number. Equality, order and hash go by size, so 40 equals 40.0.
#[derive(Clone)]
pub struct Decimal(Repr);

/// The number is `mantissa / 10^scale`.
#[derive(Clone)]
enum Repr {
    /// May end in zeros, so that adding never divides.
    Small(Mantissa, u32),
    /// Has no zero at the end of its fraction and does not fit `Small`, so it equals no `Small`.
    Wide(Box<BigInt>, u32),
}

/// An `i128` aligned to 8 bytes, which keeps a `Decimal` at 24.
#[derive(Clone, Copy)]
#[repr(Rust, packed(8))]
struct Mantissa(i128);

/// Which way [`Decimal::round`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    TowardZero,
    /// To the nearest, and a half towards positive infinity.
    HalfUp,
    HalfEven,
}

pub(super) fn big_power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

fn shifted(mantissa: i128, places: u32) -> Option<i128> {
    if places == 0 { Some(mantissa) } else { mantissa.checked_mul(*POWERS_OF_TEN.get(places as usize)?) }
}

fn divide(numerator: &BigInt, denominator: &BigInt, rounding: Rounding) -> BigInt {
    if denominator.is_negative() {
        return divide(&-numerator, &-denominator, rounding);
    }
    let (floor, rest) = numerator.div_mod_floor(denominator);
    let to_half = (&rest * 2u8).cmp(denominator);
    let up = match rounding {
        Rounding::Floor => false,
        Rounding::Ceiling => !rest.is_zero(),
        Rounding::TowardZero => !rest.is_zero() && numerator.is_negative(),
        Rounding::HalfUp => to_half.is_ge(),
        Rounding::HalfEven => to_half.is_gt() || (to_half.is_eq() && floor.is_odd()),
    };
    floor + u8::from(up)
}

impl Decimal {
    #[doc(hidden)]
    pub const fn zero() -> Decimal {
        Decimal::from_scaled(0, 0)
    }

    /// `mantissa / 10^scale`
    #[doc(hidden)]
    pub const fn from_scaled(mantissa: i128, scale: u32) -> Decimal {
        Decimal(Repr::Small(Mantissa(mantissa), scale))
    }

    /// A mantissa and a scale, if they fit. The scale need not be the least possible.
    #[doc(hidden)]
    pub fn to_scaled(&self) -> Option<(i128, u32)> {
        match self.0 {
            Repr::Small(Mantissa(mantissa), scale) => Some((mantissa, scale)),
            Repr::Wide(..) => None,
        }
    }

    fn from_big(mut mantissa: BigInt, mut scale: u32) -> Decimal {
        loop {
            if let Some(small) = mantissa.to_i128() {
                return Decimal::from_scaled(small, scale);
            }
            if scale == 0 || !(&mantissa % 10u8).is_zero() {
                return Decimal(Repr::Wide(Box::new(mantissa), scale));
            }
            mantissa /= 10u8;
            scale -= 1;
        }
    }

    /// How many places it holds after the point, zeros included.
    #[doc(hidden)]
    pub fn scale(&self) -> u32 {
        let (Repr::Small(_, scale) | Repr::Wide(_, scale)) = self.0;
        scale
    }

    fn big_mantissa(&self) -> BigInt {
        match &self.0 {
            Repr::Small(mantissa, _) => BigInt::from(mantissa.0),
            Repr::Wide(mantissa, _) => (**mantissa).clone(),
        }
    }

    /// Reads `[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`, if it needs at most 1,000 digits written out.
    #[doc(hidden)]
    pub fn parse(text: &str) -> Option<Decimal> {
        let (negative, body) = match text.as_bytes() {
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] => (false, rest),
            all => (false, all),
        };
        let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (whole, rest) = body.split_at(digits(body));
        let (fraction, rest) = match rest {
            [b'.', rest @ ..] => rest.split_at(digits(rest)),
            _ => (&rest[..0], rest),
        };
        let exponent = match rest {
            _ if whole.is_empty() && fraction.is_empty() => return None,
            [] if whole.len() + fraction.len() <= 19 => {
                let size = whole.iter().chain(fraction).fold(0, |size, digit| size * 10 + u64::from(digit - b'0'));
                let size = i128::from(size);
                return Some(Decimal::from_scaled(if negative { -size } else { size }, fraction.len() as u32));
            }
            [] => 0,
            [b'e' | b'E', exponent @ ..] => parse_exponent(exponent)?,
            _ => return None,
        };
        let size = Decimal::from_digits(&[whole, fraction].concat(), exponent - fraction.len() as i64)?;
        Some(if negative { size.neg() } else { size })
    }

    /// `digits * 10^exponent`
    fn from_digits(digits: &[u8], exponent: i64) -> Option<Decimal> {
        let Some(first) = digits.iter().position(|&digit| digit != b'0') else { return Some(Decimal::zero()) };
        let end = digits.iter().rposition(|&digit| digit != b'0')? + 1;
        let exponent = exponent + (digits.len() - end) as i64;
        let significant = (end - first) as i64;
        if (significant + exponent.max(0)).max(-exponent) > MAX_DIGITS {
            return None;
        }
        let (zeros, scale) = (exponent.max(0) as u32, (-exponent).max(0) as u32);
        let digits = std::str::from_utf8(&digits[first..end]).ok()?;
        Some(match digits.parse().ok().and_then(|mantissa| shifted(mantissa, zeros)) {
            Some(mantissa) => Decimal::from_scaled(mantissa, scale),
            None => Decimal::from_big(digits.parse::<BigInt>().ok()? * big_power_of_ten(zeros), scale),
        })
    }

    /// ASCII digits times ten to a power, however many that takes.
    #[doc(hidden)]
    pub fn from_digits_and_power(digits: &[u8], power: i64) -> Decimal {
        let mantissa = BigInt::parse_bytes(digits, 10).unwrap_or_default();
        Decimal::from_big(mantissa * big_power_of_ten(power.max(0) as u32), (-power).max(0) as u32)
    }

    /// Reads back what `Display` wrote, however long it is.
    #[doc(hidden)]
    pub fn from_printed(text: &str) -> Decimal {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        Decimal::from_digits_and_power([whole, fraction].concat().as_bytes(), -(fraction.len() as i64))
    }

    /// The shortest decimal that reads back as this double, if it is finite.
    #[doc(hidden)]
    pub fn from_f64(number: f64) -> Option<Decimal> {
        if number.abs() < EXACT_IN_DOUBLE as f64 && number.fract() == 0.0 {
            return Some(Decimal::from(number as i64));
        }
        Decimal::parse(&format!("{number:e}"))
    }

    /// The very number that a finite double stands for: 0.1 gives 55 digits.
    #[doc(hidden)]
    pub fn from_f64_exactly(number: f64) -> Option<Decimal> {
        let (numerator, denominator) = BigRational::from_float(number)?.into_raw();
        let twos = denominator.bits() as u32 - 1;
        Some(Decimal::from_big(numerator * BigInt::from(5).pow(twos), twos))
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self.to_scaled() {
            // Both operands are exact, so the one division rounds correctly.
            Some((mantissa, scale @ ..=22)) if mantissa.unsigned_abs() <= EXACT_IN_DOUBLE => {
                mantissa as i64 as f64 / POWERS_OF_TEN[scale as usize] as f64
            }
            _ => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    /// The number, if it is whole and fits.
    #[doc(hidden)]
    pub fn to_i128(&self) -> Option<i128> {
        self.reduced().and_then(|(mantissa, scale)| (scale == 0).then_some(mantissa))
    }

    /// The number, if it is whole, not negative, and fits.
    #[doc(hidden)]
    pub fn to_u128(&self) -> Option<u128> {
        match &self.0 {
            Repr::Wide(mantissa, 0) => mantissa.to_u128(),
            _ => self.to_i128()?.try_into().ok(),
        }
    }

    /// The mantissa and the least scale.
    fn reduced(&self) -> Option<(i128, u32)> {
        let (mut mantissa, mut scale) = self.to_scaled()?;
        if mantissa == 0 {
            return Some((0, 0));
        }
        while scale > 0 && mantissa % 10 == 0 {
            (mantissa, scale) = (mantissa / 10, scale - 1);
        }
        Some((mantissa, scale))
    }

    #[doc(hidden)]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(Mantissa(0), _))
    }

    #[doc(hidden)]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(mantissa, _) => mantissa.0.is_negative(),
            Repr::Wide(mantissa, _) => mantissa.is_negative(),
        }
    }

    /// Roughly how many digits it takes to write, as a measure of the cost of working with it.
    #[doc(hidden)]
    pub fn width(&self) -> u64 {
        match &self.0 {
            Repr::Small(_, scale) => u64::from(*scale).max(38),
            Repr::Wide(mantissa, scale) => u64::from(*scale).max(mantissa.bits() * 3 / 10),
        }
    }

    /// Both mantissas at one scale, if they fit.
    #[inline]
    fn aligned(&self, other: &Decimal) -> Option<(i128, i128, u32)> {
        let ((a, a_scale), (b, b_scale)) = (self.to_scaled()?, other.to_scaled()?);
        let scale = a_scale.max(b_scale);
        Some((shifted(a, scale - a_scale)?, shifted(b, scale - b_scale)?, scale))
    }

    pub(super) fn aligned_big(&self, other: &Decimal) -> (BigInt, BigInt, u32) {
        let scale = self.scale().max(other.scale());
        let at_scale = |number: &Decimal| number.big_mantissa() * big_power_of_ten(scale - number.scale());
        (at_scale(self), at_scale(other), scale)
    }

    #[inline]
    #[doc(hidden)]
    pub fn add(&self, other: &Decimal) -> Decimal {
        let small = self.aligned(other).and_then(|(a, b, scale)| Some(Decimal::from_scaled(a.checked_add(b)?, scale)));
        small.unwrap_or_else(|| {
            let (a, b, scale) = self.aligned_big(other);
            Decimal::from_big(a + b, scale)
        })
    }

    #[doc(hidden)]
    pub fn sub(&self, other: &Decimal) -> Decimal {
        self.add(&other.neg())
    }

    #[doc(hidden)]
    pub fn mul(&self, other: &Decimal) -> Decimal {
        let scale = self.scale().saturating_add(other.scale());
        match self.to_scaled().zip(other.to_scaled()).and_then(|((a, _), (b, _))| a.checked_mul(b)) {
            Some(product) => Decimal::from_scaled(product, scale),
            None => Decimal::from_big(self.big_mantissa() * other.big_mantissa(), scale),
        }
    }

    #[doc(hidden)]
    pub fn neg(&self) -> Decimal {
        match self.to_scaled().and_then(|(mantissa, _)| mantissa.checked_neg()) {
            Some(mantissa) => Decimal::from_scaled(mantissa, self.scale()),
            None => Decimal::from_big(-self.big_mantissa(), self.scale()),
        }
    }

    /// The largest whole number that is not above the quotient; `None` for a zero divisor.
    #[doc(hidden)]
    pub fn div_floor(&self, other: &Decimal) -> Option<Decimal> {
        match self.aligned(other) {
            Some((a, b, _)) if b > 0 => Some(Decimal::from_scaled(a.div_euclid(b), 0)),
            _ => self.div(other, 0, Rounding::Floor),
        }
    }

    /// The quotient, rounded to `places` after the point; `None` for a zero divisor.
    #[doc(hidden)]
    pub fn div(&self, other: &Decimal, places: u32, rounding: Rounding) -> Option<Decimal> {
        if other.is_zero() {
            return None;
        }
        let (a, b, _) = self.aligned_big(other);
        Some(Decimal::from_big(divide(&(a * big_power_of_ten(places)), &b, rounding), places).shortened())
    }

    /// The same number at its least scale, where arithmetic is cheapest.
    #[doc(hidden)]
    pub fn shortened(self) -> Decimal {
        self.reduced().map_or(self, |(mantissa, scale)| Decimal::from_scaled(mantissa, scale))
    }

    /// Rounds to `places` after the point, or before it if negative.
    #[doc(hidden)]
    pub fn round(&self, places: i64, rounding: Rounding) -> Decimal {
        if places >= i64::from(self.scale()) {
            return self.clone();
        }
        // Further left than this the nearest is always zero, and the power of ten need not be made.
        let places = places.max(-2 * self.width() as i64);
        let dropped = big_power_of_ten((i64::from(self.scale()) - places) as u32);
        let kept = divide(&self.big_mantissa(), &dropped, rounding);
        Decimal::from_big(kept * big_power_of_ten((-places).max(0) as u32), places.max(0) as u32)
    }

    /// The double nearest to `self / other`. A zero divisor gives NaN.
    #[doc(hidden)]
    pub fn ratio_to_f64(&self, other: &Decimal) -> f64 {
        match self.aligned(other) {
            _ if other.is_zero() => f64::NAN,
            _ if self.is_zero() => 0.0,
            Some((a, b, _)) if a.unsigned_abs().max(b.unsigned_abs()) <= EXACT_IN_DOUBLE => {
                a as i64 as f64 / b as i64 as f64
            }
            _ => {
                let (a, b, _) = self.aligned_big(other);
                BigRational::new_raw(a, b).to_f64().unwrap_or(f64::NAN)
            }
        }
    }
}

/// An exponent too large to matter is clamped.
fn parse_exponent(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        all => (1, all),
    };
    let valid = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    valid.then(|| sign * digits.iter().fold(0, |size: i64, digit| (size * 10 + i64::from(digit - b'0')).min(1 << 48)))
}

impl From<i64> for Decimal {
    fn from(number: i64) -> Decimal {
        Decimal::from_scaled(number.into(), 0)
    }
}

impl From<u64> for Decimal {
    fn from(number: u64) -> Decimal {
        Decimal::from_scaled(number.into(), 0)
    }
}

impl Default for Decimal {
    fn default() -> Decimal {
        Decimal::zero()
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Decimal) -> Ordering {
        match self.aligned(other) {
            Some((a, b, _)) => a.cmp(&b),
            None => {
                let (a, b, _) = self.aligned_big(other);
                a.cmp(&b)
            }
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Decimal) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Decimal) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Repr::Small(..) => self.reduced().hash(state),
            Repr::Wide(mantissa, scale) => (mantissa, scale).hash(state),
        }
    }
}

/// With no exponent, and no zero at the end of a fraction.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, scale) = match self.reduced() {
            Some((mantissa, 0)) => return mantissa.fmt(f),
            Some((mantissa, scale)) => (mantissa.unsigned_abs().to_string(), scale as usize),
            None => (self.big_mantissa().magnitude().to_string(), self.scale() as usize),
        };
        let mut text = "0".repeat((scale + 1).saturating_sub(digits.len())) + &digits;
        if scale > 0 {
            text.insert(text.len() - scale, '.');
        }
        f.pad_integral(!self.is_negative(), "", &text)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
