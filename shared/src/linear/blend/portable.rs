//! Blending for any vector unit, such as NEON or SSE4.2.

use fearless_simd::prelude::*;
use fearless_simd::{u16x16, u32x8};

use super::{Blending, CERTAIN, Cdf, ORDERS, RATE_BITS, WEIGHT_BITS, Weights};

const HEADER_ONLY: Cdf = Cdf([!0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);

#[derive(Clone, Copy)]
pub struct Portable<S>(pub S);

impl<S: Simd> Portable<S> {
    #[inline(always)]
    fn load(self, cdf: &Cdf) -> u16x16<S> {
        u16x16::load_array_ref(self.0, &cdf.0)
    }

    /// For weights that sum to `1 << bits`.
    #[inline(always)]
    fn weighted_mean(self, cdfs: &[&Cdf], weights: &[u16], bits: u32, header: u16) -> Cdf {
        let half = u32x8::splat(self.0, (1 << bits) / 2);
        let (mut low, mut high) = (half, half);
        for (cdf, &weight) in cdfs.iter().zip(weights) {
            let products = self.load(cdf).widening_mul(u16x16::splat(self.0, weight));
            (low, high) = (low + products.0, high + products.1);
        }
        let (mean, first) = ((low >> bits).narrow(high >> bits), self.load(&HEADER_ONLY));
        Cdf((mean & !first | first & header).to_array())
    }
}

impl<S: Simd> Blending for Portable<S> {
    #[inline(always)]
    fn blend(self, cdfs: [&Cdf; ORDERS], weights: &Weights) -> Cdf {
        self.weighted_mean(&cdfs, weights, WEIGHT_BITS, 0)
    }

    #[inline(always)]
    fn find(self, blend: &Cdf, count: u16) -> usize {
        self.load(blend).simd_le(count).to_bitmask().count_ones() as usize - 1
    }

    #[inline(always)]
    fn adapt(self, cdf: &Cdf, leaf: usize, rate: u16, header: u16) -> Cdf {
        let weights = [(1 << RATE_BITS) - rate, rate];
        self.weighted_mean(&[cdf, &CERTAIN[leaf]], &weights, RATE_BITS, header)
    }
}
