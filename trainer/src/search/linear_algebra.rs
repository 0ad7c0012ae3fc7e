//! The one matrix operation that the search needs.

/// Inverts a small symmetric, positive definite matrix in place, by Gauss-Jordan sweeps.
pub fn invert(matrix: &mut [Vec<f64>]) {
    for pivot in 0..matrix.len() {
        let scale = matrix[pivot][pivot].max(1e-9).recip();
        matrix[pivot][pivot] = 1.0;
        let pivot_row: Vec<f64> = matrix[pivot].iter().map(|value| value * scale).collect();
        for row in matrix.iter_mut() {
            let factor = std::mem::take(&mut row[pivot]);
            for (value, pivot_value) in row.iter_mut().zip(&pivot_row) {
                *value -= factor * pivot_value;
            }
        }
        matrix[pivot] = pivot_row;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn inverts_a_known_matrix() {
        let mut matrix = vec![vec![2.0, 1.0], vec![1.0, 1.0]];
        super::invert(&mut matrix);
        assert_eq!(matrix, [[1.0, -1.0], [-1.0, 2.0]]);
    }
}
