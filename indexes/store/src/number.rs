//! Decodes the usual spellings of a number to a scaled integer.

/// What a value is as a number, white space at its ends aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    /// `mantissa / 10^scale`, with a scale of at most 18.
    Scaled {
        /// The digits, with the sign.
        mantissa: i64,
        /// How many of them stand after the point.
        scale: u8,
    },
    /// Nothing but white space.
    Empty,
    /// Text, or a number too wide or with an exponent: the text decides.
    Other,
}

const EMPTY: i64 = i64::MIN;
const OTHER: i64 = i64::MIN + 1;

impl Number {
    /// Decodes a value.
    pub fn of(text: &[u8]) -> Number {
        let (negative, digits) = match text.trim_ascii() {
            [] => return Number::Empty,
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] => (false, rest),
            all => (false, all),
        };
        let (mut mantissa, mut count, mut point) = (0i64, 0u8, None);
        for &byte in digits {
            match byte {
                b'0'..=b'9' if count < 18 => (mantissa, count) = (mantissa * 10 + i64::from(byte - b'0'), count + 1),
                b'.' if point.is_none() => point = Some(count),
                _ => return Number::Other,
            }
        }
        if count == 0 {
            return Number::Other;
        }
        Number::Scaled { mantissa: if negative { -mantissa } else { mantissa }, scale: count - point.unwrap_or(count) }
    }

    /// Its entry in an array whose numbers all have the scale `common`.
    pub(crate) fn encode(self, common: u8) -> i64 {
        match self {
            Number::Scaled { mantissa, scale } => {
                mantissa.checked_mul(10i64.pow(u32::from(common - scale))).filter(|&n| n > OTHER).unwrap_or(OTHER)
            }
            Number::Empty => EMPTY,
            Number::Other => OTHER,
        }
    }

    #[inline]
    pub(crate) fn decode(entry: i64, scale: u8) -> Number {
        match entry {
            EMPTY => Number::Empty,
            OTHER => Number::Other,
            mantissa => Number::Scaled { mantissa, scale },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        let scaled = |mantissa, scale| Number::Scaled { mantissa, scale };
        assert_eq!(Number::of(b" -1.50\n"), scaled(-150, 2));
        assert_eq!(Number::of(b"+.5"), scaled(5, 1));
        assert_eq!(Number::of(b"7."), scaled(7, 0));
        assert_eq!(Number::of(b" \t"), Number::Empty);
        for other in ["-", ".", "1e3", "1.2.3", "1 2", "1234567890123456789", "n/a"] {
            assert_eq!(Number::of(other.as_bytes()), Number::Other, "{other}");
        }
    }

    #[test]
    fn a_number_that_outgrows_the_common_scale_falls_back_to_its_text() {
        assert_eq!(Number::decode(Number::of(b"123456789012").encode(10), 10), Number::Other);
    }
}
