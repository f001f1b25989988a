//! Redexes drawn at random. A draw is a digest of the seed and the step's number, so a run is the
//! same in every release, and can be entered anywhere.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use sha2::{Digest, Sha256};

use super::rewriter::{Redex, Rewriter};
use crate::stg::{Grammar, Stop, Term};

/// A number below `count`, which is not 0. Each is equally likely.
fn draw(seed: &UBig, step: &UBig, count: &UBig) -> UBig {
    let bits = (count - 1u8).bit_len();
    let mut blocks = (0u64..).map(|block| Sha256::digest(format!("{seed} {step} {block}")));
    loop {
        let bytes: Vec<u8> = blocks.by_ref().take(bits.div_ceil(256)).flatten().collect();
        let number = UBig::from_be_bytes(&bytes) >> (8 * bytes.len() - bits);
        if number < *count {
            return number;
        }
    }
}

impl Rewriter {
    /// The redex that a run with this seed draws for its step of this number.
    pub fn random_redex(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        seed: &UBig,
        step: &UBig,
    ) -> Result<Option<Redex>, Stop> {
        let count = self.count(grammar, term)?;
        if count.is_zero() {
            return Ok(None);
        }
        self.nth_redex(grammar, term, draw(seed, step, &count))
    }
}
