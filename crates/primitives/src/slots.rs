//! Making room in an alignment for letters that have no column yet.

use std::collections::BTreeMap;
use std::ops::Range;

/// The column of a letter that has none. A row holds the column of each of its letters.
pub const UNPLACED: u32 = u32::MAX;

/// The letters that belong between two neighbouring columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slot {
    /// The column after it.
    pub before: usize,
    /// A row and a stretch of its letters, for each row that has any here.
    pub stretches: Vec<(usize, Range<usize>)>,
}

impl Slot {
    /// A layout in which all stretches start together, or end together if they start their rows.
    pub fn stacked(&self) -> Vec<Vec<u32>> {
        let width = self.stretches.iter().map(|(_, letters)| letters.len()).max().unwrap_or(0);
        let offsets = |(_, letters): &(usize, Range<usize>)| {
            let first = if letters.start == 0 { width - letters.len() } else { 0 };
            (first as u32..).take(letters.len()).collect()
        };
        self.stretches.iter().map(offsets).collect()
    }
}

/// The columns from the first letter of a `row` to its last. All letters must have one.
pub fn span(row: &[u32]) -> Range<usize> {
    row.first().zip(row.last()).map_or(0..0, |(&first, &last)| first as usize..last as usize + 1)
}

/// The longest stretches of a `row` that are [`UNPLACED`].
pub fn unplaced(row: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let runs = row.chunk_by(|&a, &b| (a == UNPLACED) == (b == UNPLACED));
    let spans = runs.scan(0, |end, run| Some(std::mem::replace(end, *end + run.len())..*end));
    spans.filter(|span| row[span.start] == UNPLACED)
}

/// The slots of `rows` of some `width`, from left to right. A stretch follows the letter before it,
/// or else precedes the one after it.
pub fn find(rows: &[Vec<u32>], width: usize) -> Vec<Slot> {
    let mut slots = BTreeMap::<usize, Vec<_>>::new();
    for (index, row) in rows.iter().enumerate() {
        for letters in unplaced(row) {
            let before = match letters.start.checked_sub(1) {
                Some(previous) => row[previous] as usize + 1,
                None => row.get(letters.end).map_or(width, |&next| next as usize),
            };
            slots.entry(before).or_default().push((index, letters));
        }
    }
    slots.into_iter().map(|(before, stretches)| Slot { before, stretches }).collect()
}

/// Gives each of the `slots` new columns, and returns the new width. Its layout has, for each of its
/// stretches, the ascending columns of the letters from 0.
pub fn open(
    rows: &mut [Vec<u32>],
    width: usize,
    slots: &[Slot],
    layouts: &[Vec<Vec<u32>>],
) -> usize {
    let (mut moved, mut starts, mut added) = (Vec::with_capacity(width), Vec::new(), 0);
    for (slot, layout) in slots.iter().zip(layouts) {
        moved.extend((moved.len() as u32..slot.before as u32).map(|column| column + added));
        starts.push(slot.before as u32 + added);
        added += layout.iter().filter_map(|offsets| offsets.last()).max().map_or(0, |end| end + 1);
    }
    moved.extend((moved.len() as u32..width as u32).map(|column| column + added));
    for column in rows.iter_mut().flatten().filter(|column| **column != UNPLACED) {
        *column = moved[*column as usize];
    }
    for ((slot, layout), start) in slots.iter().zip(layouts).zip(starts) {
        for ((row, letters), offsets) in slot.stretches.iter().zip(layout) {
            let columns = rows[*row][letters.clone()].iter_mut();
            columns.zip(offsets).for_each(|(column, offset)| *column = start + offset);
        }
    }
    width + added as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_share_the_new_columns_next_to_their_neighbours() {
        const U: u32 = UNPLACED;
        let mut rows = [vec![U, U, 0, U, 2], vec![U, 0, U, U, 1, 2], vec![U], vec![]];
        let slots = find(&rows, 3);
        let layouts: Vec<_> = slots.iter().map(Slot::stacked).collect();
        assert_eq!(open(&mut rows, 3, &slots, &layouts), 8);
        assert_eq!(rows, [vec![0, 1, 2, 3, 6], vec![1, 2, 3, 4, 5, 6], vec![7], vec![]]);
    }
}
