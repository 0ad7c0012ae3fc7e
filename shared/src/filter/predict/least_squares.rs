//! Weighted linear least squares, by the normal equations.

pub const MOST_FEATURES: usize = 16;
/// Unused features are zero. A fixed size lets the loops vectorise.
pub type Vector = [f64; MOST_FEATURES];

pub fn dot(a: &Vector, b: &Vector) -> f64 {
    let mut sums = [0.0; 4];
    for (a, b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

#[derive(Default)]
pub struct Equations {
    /// Only the diagonal and what lies above it are kept right.
    products: [Vector; MOST_FEATURES],
    targets: Vector,
}

impl Equations {
    pub fn add(&mut self, features: &Vector, target: f64, weight: f64) {
        let weighted = features.map(|feature| feature * weight);
        let (upper, lower) = self.products.split_at_mut(MOST_FEATURES / 2);
        for (row, &factor) in upper.iter_mut().zip(&weighted) {
            add_multiple(row, features, factor);
        }
        for (row, &factor) in lower.iter_mut().zip(&weighted[MOST_FEATURES / 2..]) {
            add_multiple(&mut row[MOST_FEATURES / 2..], &features[MOST_FEATURES / 2..], factor);
        }
        add_multiple(&mut self.targets, &weighted, target);
    }

    /// Solves by elimination. A feature that earlier ones already explain gets no weight.
    pub fn solve(self) -> Vector {
        let Self { mut products, mut targets } = self;
        let negligible: Vector = std::array::from_fn(|index| products[index][index] * 1e-11);
        let is_useful = |index: usize, row: &Vector| row[index] > negligible[index];
        for pivot in 0..MOST_FEATURES {
            let row = products[pivot];
            for below in (pivot + 1..MOST_FEATURES).filter(|_| is_useful(pivot, &row)) {
                let factor = -row[below] / row[pivot];
                add_multiple(&mut products[below][below..], &row[below..], factor);
                targets[below] += factor * targets[pivot];
            }
        }
        let mut solution = Vector::default();
        for (index, row) in products.iter().enumerate().rev().filter(|(i, row)| is_useful(*i, row))
        {
            solution[index] = (targets[index] - dot(row, &solution)) / row[index];
        }
        solution
    }
}

#[inline]
fn add_multiple(sums: &mut [f64], values: &[f64], factor: f64) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
