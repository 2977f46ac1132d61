//! Matches, mismatches and gaps along an alignment.

use strandline_model::{Cigar, Op, Tally};

use super::path::HEIGHT;
use crate::chart::colour::{GRID, INK, ORANGE, PALE_BLUE, PURPLE};
use crate::chart::{Axis, Chart, HALF};
use crate::numbers::{counted, percent};
use crate::page::Section;

const MOST_WINDOWS: usize = 140;

/// The shares of a window's columns that match, that match or mismatch, and that are no gap.
type Window = [f64; 3];

pub fn show(
    section: &mut Section,
    name: &str,
    cigar: &Cigar,
    tally: Tally,
    neutral: &[(Op, usize)],
) {
    if tally.columns == 0 {
        return;
    }
    // Short windows would show noise, and long ones nothing.
    let width = tally.columns.div_ceil(MOST_WINDOWS).max(tally.columns.isqrt() / 2);
    let count = tally.columns / width;
    let edges: Vec<usize> = (0..=count).map(|window| window * tally.columns / count).collect();
    let windows = windows(cigar, neutral, &edges);
    let lowest = windows.iter().map(|window| window[0]).fold(1.0, f64::min);
    let floor = [0.99, 0.98, 0.95, 0.9, 0.8, 0.5].into_iter().find(|&floor| floor < lowest);
    let floor = floor.unwrap_or(0.0);

    let x = Axis::counts("Column of the alignment", [0.0, tally.columns as f64]);
    let y = Axis::shares("Share of the columns", [floor, 1.0]);
    let mut chart = Chart::new("Identity along the alignment", [HALF, HEIGHT], &x, &y);
    let edges: Vec<f64> = edges.into_iter().map(|edge| edge as f64).collect();
    chart.svg.boxes([chart.plot()], PURPLE);
    let unknown = (tally.neutral > 0).then_some((2, GRID));
    for (layer, colour) in unknown.into_iter().chain([(1, ORANGE), (0, PALE_BLUE)]) {
        let heights: Vec<f64> = windows.iter().map(|window| window[layer]).collect();
        chart.steps(&edges, &heights, floor, colour);
    }
    chart.line(x.span.map(|end| [end, tally.identity()]), INK, 1.0);
    let overall = format!("overall {}", percent(tally.identity()));
    for (colour, label) in
        [(PALE_BLUE, "match"), (ORANGE, "mismatch"), (PURPLE, "gap"), (INK, &overall)]
    {
        chart.key(&[colour], label);
    }
    let mut caption = format!("In windows of {}.", counted(width, "column"));
    if unknown.is_some() {
        caption +=
            " Grey columns hold an ambiguity code, and the overall identity leaves them out.";
    }
    if floor > 0.0 {
        caption += &format!(" The scale starts at {:.0}%.", 100.0 * floor);
    }
    section.figure(name, chart.svg, &caption);
}

/// The window between each two of `edges`, which ascend from 0 to the number of columns.
fn windows(cigar: &Cigar, mut neutral: &[(Op, usize)], edges: &[usize]) -> Vec<Window> {
    let mut runs = cigar.runs().iter().copied();
    let (mut op, mut left) = (Op::Match, 0);
    let window = |edges: &[usize]| {
        let (width, mut seen, mut counts) = (edges[1] - edges[0], 0, [0; 3]);
        while seen < width {
            if left == 0 {
                (op, left) = runs.next().expect("the edges end where the columns do");
            }
            let taken = left.min(width - seen);
            counts[0] += taken * usize::from(op == Op::Match);
            counts[2] += taken * usize::from(op.takes_query() && op.takes_target());
            (left, seen) = (left - taken, seen + taken);
        }
        let own;
        (own, neutral) =
            neutral.split_at(neutral.partition_point(|&(_, column)| column < edges[1]));
        counts[0] -= own.iter().filter(|&&(op, _)| op == Op::Match).count();
        counts[1] = counts[2] - own.len();
        counts.map(|count| count as f64 / width as f64)
    };
    edges.windows(2).map(window).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_split_between_windows() {
        let cigar = Cigar::parse("5=1X3D1I2=").unwrap();
        let found = windows(&cigar, &[(Op::Match, 3), (Op::Mismatch, 5)], &[0, 4, 8, 12]);
        assert_eq!(found, [[0.75, 0.75, 1.0], [0.25, 0.25, 0.5], [0.5, 0.5, 0.5]]);
    }
}
