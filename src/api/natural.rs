//! Natural numbers of any size.

use std::fmt;
use std::ops::{Add, Mul};
use std::str::FromStr;

use dashu_int::UBig;

use super::error::TermError;

/// A natural number of any size: a count of nodes, steps or repeats.
///
/// Functions take an `impl Into<Natural>`, so an integer literal can be passed as it is.
///
/// ```
/// use stgsh::Natural;
///
/// let googol = Natural::from(10).pow(100);
/// assert_eq!(googol.to_string().len(), 101);
/// assert_eq!(googol.to_u128(), None);
/// assert_eq!("1000".parse::<Natural>()? * 2 + 1, 2001);
/// # Ok::<(), stgsh::TermError>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Natural(pub(super) UBig);

impl Natural {
    /// This number to a power.
    pub fn pow(&self, exponent: u16) -> Self {
        Self(self.0.pow(exponent.into()))
    }

    /// The number as a machine integer, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }
}

// With a second integer type here, the compiler could no longer infer the type of a literal.
impl From<u128> for Natural {
    fn from(number: u128) -> Self {
        Self(number.into())
    }
}

impl From<&Self> for Natural {
    fn from(number: &Self) -> Self {
        number.clone()
    }
}

impl FromStr for Natural {
    type Err = TermError;

    fn from_str(digits: &str) -> Result<Self, TermError> {
        let is_decimal = digits.bytes().all(|digit| digit.is_ascii_digit());
        digits.parse().ok().filter(|_| is_decimal).map(Self).ok_or(TermError::NotANumber)
    }
}

impl PartialEq<u128> for Natural {
    fn eq(&self, other: &u128) -> bool {
        self.to_u128() == Some(*other)
    }
}

impl<T: Into<Self>> Add<T> for Natural {
    type Output = Self;

    fn add(self, other: T) -> Self {
        Self(self.0 + other.into().0)
    }
}

impl<T: Into<Self>> Mul<T> for Natural {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        Self(self.0 * other.into().0)
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Debug for Natural {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
