//! Floats that are an integer over a fixed divisor, as decimals are.

/// Divides by a constant as IEEE 754 does, in integer arithmetic.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    pub value: u64,
    /// `value`, shifted until its top bit is set.
    normal: u64,
    /// Just under 2^127 / `normal`.
    reciprocal: u64,
}

impl Divisor {
    /// `value` is not zero.
    pub fn new(value: u64) -> Self {
        let normal = value << value.leading_zeros();
        Self { value, normal, reciprocal: ((u128::MAX >> 1) / u128::from(normal)) as u64 }
    }

    /// The bits of the float of `width` bytes that is nearest to `numerator` over this divisor.
    #[inline]
    pub fn divide(self, numerator: i64, width: usize) -> u64 {
        if numerator == 0 {
            return 0;
        }
        let (fraction_bits, bias) = if width == 4 { (23, 127) } else { (52, 1023) };
        let zeros = numerator.unsigned_abs().leading_zeros();
        let size = u128::from(numerator.unsigned_abs() << zeros);
        // The estimate of size * 2^60 / normal is short by at most one.
        let estimate = ((size * u128::from(self.reciprocal)) >> 67) as u64;
        let remainder = (size << 60) - u128::from(estimate) * u128::from(self.normal);
        let quotient = estimate + u64::from(remainder >= self.normal.into());
        let inexact = remainder != 0 && remainder != self.normal.into();

        let top = quotient.ilog2();
        let dropped = top - fraction_bits;
        let ties_up = u64::from(inexact) | quotient >> dropped & 1;
        let significand = (quotient + (1 << (dropped - 1)) - 1 + ties_up) >> dropped;
        let exponent = bias + top + self.value.leading_zeros() - zeros - 60;
        // The significand's leading one, and any carry from rounding, add to the exponent.
        let magnitude = (u64::from(exponent - 1) << fraction_bits) + significand;
        magnitude | u64::from(numerator < 0) << (8 * width - 1)
    }

    /// An integer that [`divide`](Self::divide) turns into exactly these bits.
    #[inline]
    pub fn numerator(self, word: u64, width: usize) -> Option<i64> {
        self.nearest(word, width).filter(|&numerator| self.divide(numerator, width) == word)
    }

    /// The numerator that comes nearest to a float.
    #[inline]
    pub fn nearest(self, word: u64, width: usize) -> Option<i64> {
        // Past these sizes a float cannot tell many neighbouring numerators apart.
        let (float, largest) = match width {
            4 => (f32::from_bits(word as u32).into(), (1u64 << 27) as f64),
            _ => (f64::from_bits(word), (1u64 << 53) as f64),
        };
        let scaled = float * self.value as f64;
        (scaled.abs() < largest).then_some((scaled + 0.5f64.copysign(scaled)) as i64)
    }

    /// The least of the usual divisors that suits nearly all of these distinct floats.
    pub fn detect(words: &[u64], width: usize) -> Option<Self> {
        let decimal = (0..=15).map(|digits| 10u64.pow(digits));
        // Besides decimals: pixels and sound samples, scaled to at most 1.
        let mut values: Vec<_> = decimal.chain([16, 255, 256, 32767, 1 << 15, 1 << 23]).collect();
        values.sort_unstable();
        let mut best = None;
        let mut allowed = words.len() / 8 + 1;
        for divisor in values.into_iter().map(Self::new) {
            let misses = words.iter().filter(|&&word| divisor.numerator(word, width).is_none());
            let misses = misses.take(allowed).count();
            if misses < allowed {
                best = Some(divisor);
                // One more digit costs every sample three bits, so it must spare many an escape.
                allowed = misses.saturating_sub(words.len() / 16);
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::Divisor;

    #[test]
    fn division_rounds_as_ieee_does() {
        let mut state = 1u64;
        let mut random = |most_bits: u64| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> (63 - (state >> 8) % most_bits)).max(1)
        };
        for _ in 0..100_000 {
            let (numerator, divisor) = (-(random(53) as i64), random(53));
            let quotient = numerator as f64 / divisor as f64;
            assert_eq!(Divisor::new(divisor).divide(numerator, 8), quotient.to_bits());
            let (numerator, divisor) = (random(24) as i64, random(24));
            let quotient = numerator as f32 / divisor as f32;
            assert_eq!(Divisor::new(divisor).divide(numerator, 4), quotient.to_bits().into());
            // Only a numerator with more digits than the float can make a tie.
            let long = random(64) as i64;
            assert_eq!(Divisor::new(1).divide(long, 4), (long as f32).to_bits().into());
            assert_eq!(Divisor::new(1).divide(long, 8), (long as f64).to_bits());
        }
    }
}
