//! Reads and writes integers of any size as arithmetic, such as `2^100 - 1`.

use dashu_int::ops::{BitTest, DivEuclid, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::error::Cause;

/// No number may have more bits than this, nor may any intermediate result.
const NUMBER_BITS: usize = 1 << 20;

/// Evaluates arithmetic that is fed to it token by token.
#[derive(Default)]
pub(super) struct Calculator {
    values: Vec<IBig>,
    operators: Vec<char>,
}

fn too_large() -> Cause {
    format!("this number is too large: the limit is 2^{NUMBER_BITS}").into()
}

impl Calculator {
    pub fn digits(&mut self, digits: &str) -> Result<(), Cause> {
        if digits.trim_start_matches('0').len() > NUMBER_BITS * 3 / 10 {
            return Err(too_large());
        }
        self.values.push(digits.parse().map_err(|_| "this is not a number")?);
        Ok(())
    }

    pub fn value(&mut self, value: UBig) {
        self.values.push(value.into());
    }

    /// Takes a parenthesis, or one of `+ - * / % ^`.
    pub fn sign(&mut self, sign: char) -> Result<(), Cause> {
        let binds = |sign| ["(", "+-)", "*/%", "^"].iter().position(|level| level.contains(sign));
        while sign != '('
            && sign != '^'
            && self.operators.last().is_some_and(|&last| binds(last) >= binds(sign))
        {
            self.reduce()?;
        }
        match sign {
            ')' => drop(self.operators.pop()),
            _ => self.operators.push(sign),
        }
        Ok(())
    }

    fn reduce(&mut self) -> Result<(), Cause> {
        let (right, left) =
            (self.values.pop().unwrap_or_default(), self.values.pop().unwrap_or_default());
        let value = match self.operators.pop() {
            Some('+') => left + right,
            Some('-') => left - right,
            Some('*') => left * right,
            Some('/' | '%') if right.is_zero() => return Err("this divides by zero".into()),
            Some('/') => left.div_euclid(right),
            Some('%') => left.rem_euclid(right).into(),
            _ => {
                let exponent = UBig::try_from(right).map_err(|_| "an exponent here is negative")?;
                let bits = (&left).unsigned_abs().bit_len();
                // Powers of 0, 1 and -1 depend only on whether the exponent is zero, odd or even.
                let exponent = if bits <= 1 && !exponent.is_zero() {
                    UBig::from(2 + exponent % 2u8)
                } else {
                    exponent
                };
                let exponent = usize::try_from(exponent)
                    .ok()
                    .filter(|exponent| exponent.saturating_mul(bits.max(1) - 1) <= NUMBER_BITS);
                left.pow(exponent.ok_or_else(too_large)?)
            }
        };
        if value.bit_len() > NUMBER_BITS + 1 {
            return Err(too_large());
        }
        self.values.push(value);
        Ok(())
    }

    pub fn finish(mut self) -> Result<UBig, Cause> {
        self.sign(')')?;
        UBig::try_from(self.values.pop().unwrap_or_default()).map_err(|_| Cause::NegativeNumber)
    }
}

/// Spells a number exactly, in the shortest way that is found: in decimal, or as a few powers such
/// as `2^100 - 1`.
pub fn short_number(number: &UBig) -> String {
    if number.bit_len() <= 24 {
        return number.to_string();
    }
    let spellings = [2, 10, 3, 5, 7].into_iter().filter_map(|base| powers(number, base));
    let shortest = spellings.min_by_key(String::len);
    shortest
        .filter(|text| text.len() < number.bit_len() * 3 / 10)
        .unwrap_or_else(|| number.to_string())
}

/// Spells a number in a few characters: in full with commas if it is small, as in `1,048,576`, and
/// otherwise rounded to three digits, as in `1.27e30`.
pub fn rough_number(number: &UBig) -> String {
    if let Ok(small @ ..1_000_000_000_000) = u64::try_from(number) {
        let digits = small.to_string();
        let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
        return groups.collect::<Vec<_>>().join(",");
    }
    if number.bit_len() > 4 * NUMBER_BITS {
        // Finding the decimal digits of such a number would take seconds.
        return format!("over 2^{}", number.bit_len() - 1);
    }
    let exponent = number.ilog(&10u8.into()) - 5;
    let leading = u32::try_from(number / UBig::from(10u8).pow(exponent)).unwrap_or(u32::MAX);
    let rounded = format!("{leading:.2e}");
    let (mantissa, shift) = rounded.split_once('e').unwrap_or_default();
    format!("{mantissa}e{}", exponent + shift.parse::<usize>().unwrap_or_default())
}

/// Tries to spell a number as a sum of up to three powers of `base` and a small remainder. The
/// first power may have a small factor, as in `3 * 2^100 - 2^50 + 7`.
fn powers(number: &UBig, base: u8) -> Option<String> {
    let (mut rest, mut text) = (IBig::from(number.clone()), String::new());
    for term in 0..=3 {
        let size = (&rest).unsigned_abs();
        let sign = if term == 0 {
            ""
        } else if rest < IBig::ZERO {
            " - "
        } else {
            " + "
        };
        if size.bit_len() <= 20 {
            return Some(if size.is_zero() { text } else { format!("{text}{sign}{size}") });
        }
        let below = size.ilog(&base.into());
        let power = |exponent| UBig::from(base).pow(exponent);
        let nearest = |exponent| {
            let factor = (&size + (power(exponent) >> 1)) / power(exponent);
            let left = IBig::from(size.clone()) - IBig::from(&factor * power(exponent));
            (left, factor, exponent)
        };
        let choices =
            (below.saturating_sub(if term == 0 { 3 } else { 0 })..=below + 1).rev().map(nearest);
        let choices = choices.filter(|choice| !choice.1.is_zero());
        let (left, factor, exponent) =
            choices.min_by_key(|choice| (&choice.0).unsigned_abs().bit_len() / 8)?;
        text += &format!(
            "{sign}{}{base}^{exponent}",
            if factor.is_one() { String::new() } else { format!("{factor} * ") }
        );
        rest = if rest < IBig::ZERO { -left } else { left };
    }
    None
}
