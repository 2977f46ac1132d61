//! Exact decimal numbers, so that a penalty of 0.5 never meets floating point.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A score multiplied by its scheme's [scale](crate::Scoring::scale), which makes it whole.
pub type Score = i64;

const PLACES: usize = 4;
const ONE: i128 = 10i128.pow(PLACES as u32);

/// A number with at most four decimal places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Decimal {
    ten_thousandths: i128,
}

/// Text that is no [`Decimal`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a number such as 4, -1 or 0.5, with at most {PLACES} decimal places")]
pub struct DecimalError(String);

impl Decimal {
    /// `score / scale`, for a `scale` that divides 10,000.
    pub(crate) fn from_scaled(score: Score, scale: u32) -> Self {
        Self { ten_thousandths: i128::from(score) * i128::from(ONE as u32 / scale) }
    }

    /// The least factor that makes all of `values` whole.
    pub(crate) fn common_scale(values: impl IntoIterator<Item = Self>) -> u32 {
        let gcd = |mut a: i128, mut b: i128| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        (ONE / values.into_iter().fold(ONE, |unit, value| gcd(value.ten_thousandths.abs(), unit)))
            as u32
    }

    /// `self * scale`, which a [`Self::common_scale`] makes exact.
    pub(crate) fn scaled(self, scale: u32) -> i128 {
        self.ten_thousandths * i128::from(scale) / ONE
    }

    /// The number without its sign.
    pub fn abs(self) -> Self {
        Self { ten_thousandths: self.ten_thousandths.abs() }
    }

    /// The number, if it is whole.
    pub fn to_integer(self) -> Option<i64> {
        // Dividing in 128 bits is slow, and seldom needed.
        match i64::try_from(self.ten_thousandths) {
            Ok(small) => (small % ONE as i64 == 0).then_some(small / ONE as i64),
            Err(_) => {
                (self.ten_thousandths % ONE == 0).then_some((self.ten_thousandths / ONE) as i64)
            }
        }
    }

    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        self.ten_thousandths as f64 / ONE as f64
    }
}

impl From<i64> for Decimal {
    fn from(whole: i64) -> Self {
        Self::from_scaled(whole, 1)
    }
}

impl std::ops::Neg for Decimal {
    type Output = Self;

    fn neg(self) -> Self {
        Self { ten_thousandths: -self.ten_thousandths }
    }
}

impl std::ops::Sub for Decimal {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { ten_thousandths: self.ten_thousandths - other.ten_thousandths }
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let error = || DecimalError(text.to_owned());
        let unsigned = text.strip_prefix(['-', '+', '\u{2212}']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        let fraction = fraction.trim_end_matches('0');
        let fits = whole.len() <= 18 && fraction.len() <= PLACES;
        if !fits || digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return Err(error());
        }
        let magnitude: i128 =
            format!("{whole}{fraction:0<PLACES$}").parse().map_err(|_| error())?;
        let negative = text.starts_with(['-', '\u{2212}']);
        Ok(Self { ten_thousandths: if negative { -magnitude } else { magnitude } })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let magnitude = self.ten_thousandths.abs();
        let sign = if self.ten_thousandths < 0 { "-" } else { "" };
        let text = format!("{sign}{}.{:0PLACES$}", magnitude / ONE, magnitude % ONE);
        f.pad(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_round_trips_in_its_shortest_form() {
        for (text, shown) in
            [("100", "100"), ("-0.50", "-0.5"), (".25", "0.25"), ("+3.", "3"), ("-0", "0")]
        {
            assert_eq!(text.parse::<Decimal>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn inexact_or_malformed_text_is_refused() {
        for bad in ["", "-", ".", "1e3", "0.00001", "1,5", "--1", "NaN", "1234567890123456789"] {
            assert!(bad.parse::<Decimal>().is_err(), "{bad}");
        }
    }

    #[test]
    fn the_common_scale_is_the_least_that_serves() {
        let scale =
            |texts: &[&str]| Decimal::common_scale(texts.iter().map(|text| text.parse().unwrap()));
        assert_eq!(scale(&["0", "-4"]), 1);
        assert_eq!(scale(&["9.5", "0.5"]), 2);
        assert_eq!(scale(&["0.25", "0.2"]), 20);
    }
}
