//! Linear algebra on column-major lists of components.

/// `left * right`, where `inner` is the number of columns on the left and of rows on the right.
pub fn product(left: &[f64], right: &[f64], inner: usize) -> Vec<f64> {
    let rows = left.len() / inner;
    let cell = |column: &[f64], row: usize| {
        column.iter().enumerate().map(|(k, value)| left[k * rows + row] * value).sum()
    };
    right.chunks(inner).flat_map(|column| (0..rows).map(move |row| cell(column, row))).collect()
}

pub fn transpose(matrix: &[f64], rows: usize) -> Vec<f64> {
    (0..rows).flat_map(|row| matrix.iter().skip(row).step_by(rows).copied()).collect()
}

fn cofactor(matrix: &[f64], column: usize, row: usize) -> f64 {
    let size = matrix.len().isqrt();
    let kept = (0..matrix.len()).filter(|index| index / size != column && index % size != row);
    let minor = determinant(&kept.map(|index| matrix[index]).collect::<Vec<_>>());
    if (column + row).is_multiple_of(2) { minor } else { -minor }
}

pub fn determinant(matrix: &[f64]) -> f64 {
    match matrix {
        [only] => *only,
        _ => (0..matrix.len().isqrt()).map(|row| matrix[row] * cofactor(matrix, 0, row)).sum(),
    }
}

pub fn inverse(matrix: &[f64]) -> Vec<f64> {
    let (size, determinant) = (matrix.len().isqrt(), determinant(matrix));
    (0..matrix.len())
        .map(|index| cofactor(matrix, index % size, index / size) / determinant)
        .collect()
}
