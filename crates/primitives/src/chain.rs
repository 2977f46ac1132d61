//! Chaining matches that lie in the same order in two sequences.

/// The longest subsequence of `points`, which ascend by row, that strictly ascends by `column` too.
/// Among equals, it is the one with the lowest columns, from its end backwards.
pub fn longest_chain<T: Copy>(points: &[T], column: impl Fn(&T) -> usize) -> Vec<T> {
    // `ends[k]` is the point with the lowest column that ends a chain of `k + 1`.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(points.len()));
    for (index, point) in points.iter().enumerate() {
        let precedes = |&end: &usize| column(&points[end]) < column(point);
        // In related sequences, nearly every point extends the longest chain.
        let extends = ends.last().is_some_and(precedes);
        let length = if extends { ends.len() } else { ends.partition_point(precedes) };
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| before[index]);
    let mut chain: Vec<T> = backwards.map(|index| points[index]).collect();
    chain.reverse();
    chain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_leaves_out_what_crosses_it() {
        let points = [(0, 5), (1, 90), (2, 7), (3, 1), (4, 8), (5, 8), (6, 20)];
        assert_eq!(longest_chain(&points, |point| point.1), [(0, 5), (2, 7), (5, 8), (6, 20)]);
        assert_eq!(longest_chain(&points[..0], |point| point.1), []);
    }
}
