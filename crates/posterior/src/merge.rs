//! Joins alignments so that the expected number of correct pairs of letters is greatest.

use serde::{Deserialize, Serialize};
use strandline_model::Team;

use crate::guide::Guide;
use crate::library::Library;

/// An alignment of some of the sequences.
#[derive(Clone, Default)]
pub(crate) struct Group {
    pub width: usize,
    /// Each member, with the columns of its letters.
    pub rows: Vec<(usize, Vec<u32>)>,
}

/// Where the columns of two groups go when they are joined.
#[derive(Serialize, Deserialize)]
pub(crate) struct Path {
    width: usize,
    columns: [Vec<u32>; 2],
}

impl Group {
    pub fn join(groups: [Self; 2], path: &Path) -> Self {
        let mut rows = Vec::new();
        for (group, moved) in groups.into_iter().zip(&path.columns) {
            for (member, mut columns) in group.rows {
                columns.iter_mut().for_each(|column| *column = moved[*column as usize]);
                rows.push((member, columns));
            }
        }
        Self { width: path.width, rows }
    }

    /// The alignment of the chosen members, without the columns that only others use.
    pub fn part(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let mut rows: Vec<_> = self.rows.iter().filter(|row| chosen(row.0)).cloned().collect();
        let mut moved = vec![0; self.width];
        rows.iter().flat_map(|row| &row.1).for_each(|&column| moved[column as usize] = 1);
        let mut width = 0;
        for slot in &mut moved {
            width += std::mem::replace(slot, width);
        }
        rows.iter_mut()
            .flat_map(|row| &mut row.1)
            .for_each(|column| *column = moved[*column as usize]);
        Self { width: width as usize, rows }
    }
}

/// The worth of each match: its probability times the weight of its two sequences.
#[derive(Clone, Copy)]
pub(crate) struct Objective<'a> {
    pub library: &'a Library,
    pub guide: &'a Guide,
}

impl Objective<'_> {
    /// The best way to join two groups. Gaps are free:
    /// `S[i,j] = max(S[i-1,j-1] + worth(i,j), S[i-1,j], S[i,j-1])`, and ties go to the first.
    pub fn best_path(self, a: &Group, b: &Group) -> Path {
        let stride = b.width + 1;
        let mut cells = vec![0f32; (a.width + 1) * stride];
        for (x, rows) in &a.rows {
            for (y, columns) in &b.rows {
                let weight = self.guide.pair_weight(*x, *y);
                self.library.for_each(*x, *y, |m| {
                    let (i, j) = (rows[m.row] as usize + 1, columns[m.column] as usize + 1);
                    cells[i * stride + j] += weight * f32::from(m.level);
                });
            }
        }
        for i in 1..=a.width {
            let (above, row) = cells[(i - 1) * stride..][..2 * stride].split_at_mut(stride);
            // The bits of floats that are not negative are in order, and quicker to compare.
            let mut best = 0;
            for (cell, above) in row[1..].iter_mut().zip(above.windows(2)) {
                best = (above[0] + *cell).to_bits().max(above[1].to_bits()).max(best);
                *cell = f32::from_bits(best);
            }
        }

        let (mut i, mut j, mut steps) = (a.width, b.width, Vec::new());
        while i > 0 || j > 0 {
            let same = |i2: usize, j2: usize| cells[i2 * stride + j2] == cells[i * stride + j];
            let step = match (i, j) {
                (_, 0) => [true, false],
                (0, _) => [false, true],
                _ if same(i - 1, j - 1) => [true, true],
                _ if same(i - 1, j) => [true, false],
                _ if same(i, j - 1) => [false, true],
                _ => [true, true],
            };
            (i, j) = (i - usize::from(step[0]), j - usize::from(step[1]));
            steps.push(step);
        }
        let used = |side: usize| (0..).zip(steps.iter().rev()).filter(move |(_, step)| step[side]);
        Path {
            width: steps.len(),
            columns: [0, 1].map(|side| used(side).map(|(column, _)| column).collect()),
        }
    }
}

/// Aligns up the tree. Joins that do not depend on each other are spread over the team. Each pair
/// serves one join, so it is brought to that join's rank, and then freed.
pub(crate) fn progressive(team: &impl Team, mut library: Library, guide: &Guide) -> Group {
    let (count, tree) = (library.count(), &guide.tree);
    let leaf = |(x, &width): (usize, &usize)| Group {
        width,
        rows: vec![(x, (0..width as u32).collect())],
    };
    let mut groups: Vec<Group> = library.lengths.iter().enumerate().map(leaf).collect();
    groups.resize(count + tree.joins.len(), Group::default());

    let (mut depths, mut waves) = (vec![0; count], Vec::new());
    for (k, join) in tree.joins.iter().enumerate() {
        let depth = depths[join.children[0]].max(depths[join.children[1]]);
        waves.resize(waves.len().max(depth + 1), Vec::new());
        waves[depth].push((count + k, join.children));
        depths.push(depth + 1);
    }
    for wave in waves {
        let sides = |task: usize| wave[task].1.map(|child| &groups[child]);
        let ours = team.own_tasks(wave.len());
        let pairs = || ours.iter().flat_map(|&task| pairs_between(sides(task)));
        library.fetch(team, pairs());
        let objective = Objective { library: &library, guide };
        let paths = team.share(wave.len(), |task| {
            let [a, b] = sides(task);
            objective.best_path(a, b)
        });
        library.forget(pairs());
        for ((node, children), path) in wave.into_iter().zip(paths) {
            groups[node] =
                Group::join(children.map(|child| std::mem::take(&mut groups[child])), &path);
        }
    }
    groups.pop().unwrap_or_default()
}

fn pairs_between([a, b]: [&Group; 2]) -> impl Iterator<Item = [usize; 2]> {
    a.rows.iter().flat_map(move |(x, _)| b.rows.iter().map(move |(y, _)| [*x, *y]))
}
