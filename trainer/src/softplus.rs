//! The logistic loss and its slope, in plain arithmetic: it vectorises, and is the same everywhere.

/// Returns `ln(1 + exp(x))` and `sigmoid(x)`.
#[inline(always)]
pub fn softplus(x: f32) -> (f32, f32) {
    let small = exp_of_negative(x.abs());
    // ln(1 + e) is 2 atanh(e / (2 + e)).
    let ratio = small / (2.0 + small);
    let square = ratio * ratio;
    let series =
        1.0 + square * (1.0 / 3.0 + square * (0.2 + square * (1.0 / 7.0 + square * (1.0 / 8.2))));
    let (linear, numerator) = if x > 0.0 { (x, 1.0) } else { (0.0, small) };
    (linear + 2.0 * ratio * series, numerator / (1.0 + small))
}

/// `exp(-x)`, for `x >= 0`.
#[inline(always)]
fn exp_of_negative(x: f32) -> f32 {
    /// Adding this leaves the nearest integer in a float's low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let power = -(if x < 60.0 { x } else { 60.0 }) * std::f32::consts::LOG2_E;
    let rounded = power + ROUNDER;
    let rest = (power - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0
        + rest
            * (1.0
                + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0)))));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library() {
        for x in (-3000..3000).map(|step| step as f32 / 37.0) {
            let (loss, slope) = softplus(x);
            assert!((f64::from(loss) - f64::from(x).exp().ln_1p()).abs() < 2e-5, "{x}");
            assert!((slope - 1.0 / (1.0 + (-x).exp())).abs() < 1e-5, "{x}");
        }
    }
}
