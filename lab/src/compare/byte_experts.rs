//! Whole-byte experts: the frequencies of 256 symbols after each of orders 0 to 4.

use std::collections::HashMap;

use super::run::{Run, marks};
use crate::mixers::Mixer;

pub const ORDERS: usize = 5;
/// The count that a context spreads evenly over all symbols before it has seen any.
const UNSEEN: f32 = 0.25;

pub struct ByteExperts {
    /// What each order gave each byte.
    pub chances: Vec<[f32; ORDERS]>,
}

impl ByteExperts {
    pub fn record(bytes: &[u8]) -> Self {
        let mut chances = vec![[0.0; ORDERS]; bytes.len()];
        for order in 0..ORDERS {
            let (mut totals, mut counts) = (HashMap::new(), HashMap::new());
            let mut context = 0u64;
            for (chances, &byte) in chances.iter_mut().zip(bytes) {
                let followed = context << 8 | u64::from(byte);
                let total: &mut f32 = totals.entry(context).or_insert(UNSEEN);
                let count: &mut u32 = counts.entry(followed).or_default();
                chances[order] = (*count as f32 + UNSEEN / 256.0) / *total;
                (*count, *total) = (*count + 1, *total + 1.0);
                context = followed % (1 << (8 * order));
            }
        }
        Self { chances }
    }

    pub fn run(&self, mut mixer: impl Mixer) -> Run {
        Run::over(&marks(self.chances.len()), |run, range| {
            run.charge(self.chances[range].iter().map(|chances| mixer.mix(chances)));
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_near;

    #[test]
    fn each_order_counts_what_followed_its_context() {
        // Before the last b: 1 of 6 bytes was b; 1 of 2 after "a"; and 1 of 1 after "xa".
        let chances = ByteExperts::record(b"xabaxab").chances;
        let seen = 1.0 + 1.0 / 1024.0;
        assert_near(&chances[0], &[1.0 / 256.0; ORDERS]);
        assert_near(
            &chances[6],
            &[seen / 6.25, seen / 2.25, seen / 1.25, 1.0 / 256.0, 1.0 / 256.0],
        );
    }
}
