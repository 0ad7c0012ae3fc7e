//! Mixers that remember nothing.

use super::{BitMixer, Decision, Mixer, dot, equal_weights};

/// Uses the most confident expert alone.
pub struct Select;

impl BitMixer for Select {
    fn mix_bit(&mut self, decision: Decision<'_>) -> f32 {
        // Logits, unlike rounded chances, break ties the same way whichever bit occurred.
        let experts = decision.logits.iter().zip(decision.chances);
        let boldest = experts.max_by(|left, right| left.0.abs().total_cmp(&right.0.abs()));
        boldest.map_or(0.5, |(_, &chance)| chance)
    }
}

/// Linear, with constant weights that sum to 1.
pub struct Fixed(pub Vec<f32>);

impl Fixed {
    pub fn equal(experts: usize) -> Self {
        Self(equal_weights(experts))
    }
}

impl Mixer for Fixed {
    fn mix(&mut self, chances: &[f32]) -> f32 {
        dot(&self.0, chances)
    }
}

/// Linear, with each weight a function of the expert's own prediction.
#[derive(Clone, Copy)]
pub enum Functional {
    InverseEntropy,
    ExpEntropy,
    Distance,
}

/// In bits.
fn entropy(chance: f32) -> f32 {
    -chance * chance.log2() - (1.0 - chance) * (1.0 - chance).log2()
}

impl Functional {
    pub fn blend(self, chances: &[f32]) -> f32 {
        let (mut sum, mut total) = (0.0, 0.0);
        for &chance in chances {
            let weight = match self {
                Self::InverseEntropy => entropy(chance).recip(),
                Self::ExpEntropy => (-entropy(chance)).exp(),
                Self::Distance => (chance - 0.5).abs(),
            };
            sum += weight * chance;
            total += weight;
        }
        if total > 0.0 { sum / total } else { 0.5 }
    }
}

impl BitMixer for Functional {
    fn mix_bit(&mut self, decision: Decision<'_>) -> f32 {
        self.blend(decision.chances)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_near;
    use crate::mixers::decide;

    #[test]
    fn select_follows_the_boldest_expert_even_when_it_is_wrong() {
        assert_eq!(decide(&mut Select, true, &[0.8, 0.1, 0.6]), 0.1);
        assert_eq!(decide(&mut Select, true, &[0.95, 0.1, 0.6]), 0.95);
    }

    #[test]
    fn fixed_weights_never_move() {
        let mut fixed = Fixed(vec![0.25, 0.75]);
        assert_near(&[fixed.mix(&[0.8, 0.4]), fixed.mix(&[0.8, 0.4])], &[0.5, 0.5]);
        assert_near(&[Fixed::equal(3).mix(&[0.9, 0.2, 0.1])], &[0.4]);
    }

    #[test]
    fn functional_weights_follow_their_formulas() {
        // H(0.9) = 0.468996 and H(0.25) = 0.811278.
        let all = [Functional::InverseEntropy, Functional::ExpEntropy, Functional::Distance];
        assert_near(&all.map(|mixer| mixer.blend(&[0.9, 0.25])), &[0.661889, 0.630084, 0.65]);
        assert_eq!(Functional::Distance.blend(&[0.5, 0.5]), 0.5);
    }
}
