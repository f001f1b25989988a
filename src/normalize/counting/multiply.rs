//! Multiplication that a budget can stop.
//!
//! A few loops in a row can square a count until one multiplication takes minutes, and nothing can
//! interrupt that. So large factors are split by Karatsuba's method, and the budget is checked
//! before each product of two pieces.

use std::cell::RefCell;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::stg::Budget;

/// Factors of up to this many bits are multiplied at once, in some hundredths of a second.
const PIECE_BITS: usize = 1 << 22;

thread_local! {
    /// Polynomials are multiplied by an operator, which cannot take the budget as an argument.
    static BUDGET: RefCell<Budget> = RefCell::default();
}

/// Makes this thread's products check a budget, until another takes its place.
pub fn obey(budget: &Budget) {
    BUDGET.set(budget.clone());
}

pub fn product(a: &RBig, b: &RBig) -> RBig {
    let [x, y] = [a, b].map(RBig::numerator);
    if x.bit_len().max(y.bit_len()) <= PIECE_BITS {
        return a * b;
    }
    let size = in_pieces(&x.unsigned_abs(), &y.unsigned_abs(), PIECE_BITS);
    RBig::from_parts(IBig::from_parts(x.sign() * y.sign(), size), a.denominator() * b.denominator())
}

/// With `a = a1·B + a0` and `b = b1·B + b0`, the three products `a1·b1`, `a0·b0` and
/// `(a1 + a0)·(b1 + b0)` give all of `a·b`.
fn in_pieces(a: &UBig, b: &UBig, piece_bits: usize) -> UBig {
    let bits = a.bit_len().max(b.bit_len());
    if bits <= piece_bits || a.bit_len().min(b.bit_len()) <= u64::BITS as usize {
        BUDGET.with_borrow_mut(Budget::poll);
        return a * b;
    }
    let half = bits / 2;
    let [(a0, a1), (b0, b1)] = [a, b].map(|factor| factor.clone().split_bits(half));
    let (low, high) = (in_pieces(&a0, &b0, piece_bits), in_pieces(&a1, &b1, piece_bits));
    let middle = in_pieces(&(a0 + a1), &(b0 + b1), piece_bits) - &low - &high;
    (((high << half) + middle) << half) + low
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::stg::{Monitor, Stop};

    #[test]
    fn a_product_in_pieces_is_the_product() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let [a, b] = [(); 2].map(|()| {
                let mut bytes = vec![0; random.usize(..300)];
                random.fill(&mut bytes);
                UBig::from_le_bytes(&bytes)
            });
            assert_eq!(in_pieces(&a, &b, 100), &a * &b);
        }
        for bits in [PIECE_BITS - 1, PIECE_BITS, PIECE_BITS + 1] {
            let a = RBig::from_parts(IBig::from(3) - (IBig::ONE << bits), 10u8.into());
            let b = RBig::from_parts((IBig::ONE << 200) * 5, 3u8.into());
            assert!(product(&a, &b) == &a * &b && product(&-&a, &-&b) == &a * &b);
        }
    }

    #[test]
    fn a_large_product_can_be_interrupted() {
        let (monitor, large) =
            (Arc::<Monitor>::default(), RBig::from(UBig::ONE << (2 * PIECE_BITS)));
        obey(&Budget::start(monitor.clone(), None, u64::MAX));
        monitor.interrupt.store(true, Relaxed);
        assert!(matches!(Stop::catch(|| product(&large, &large)), Err(Stop::Interrupted)));
    }
}
