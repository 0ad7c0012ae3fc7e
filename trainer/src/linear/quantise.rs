//! Between shares that sum to 1, and the integer weights that a profile stores.

use premix_shared::linear::{ORDERS, WEIGHT_TOTAL, Weights};

pub fn to_shares(weights: &Weights) -> [f32; ORDERS] {
    weights.map(|weight| f32::from(weight) / f32::from(WEIGHT_TOTAL))
}

/// Rounds the running sums, so that the total is exact. The shares may have any scale.
pub fn to_weights(shares: [f32; ORDERS]) -> Weights {
    let total: f32 = shares.iter().sum();
    let (mut sum, mut given) = (0.0, 0);
    shares.map(|share| {
        sum += share;
        let due = (sum / total * f32::from(WEIGHT_TOTAL)).round() as u16;
        due - std::mem::replace(&mut given, due)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_the_total() {
        assert_eq!(to_weights([0.2; ORDERS]), [51, 51, 52, 51, 51]);
        assert_eq!(to_weights([0.0, 1e-9, 3.0, 1e-9, 1.0]), [0, 0, 192, 0, 64]);
    }
}
