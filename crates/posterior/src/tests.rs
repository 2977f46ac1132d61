use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::Alone;

use super::*;

pub(crate) const AMINO_ACIDS: &[u8] = b"ARNDCQEGHILKMFPSTWYV";

pub(crate) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Seeded sequences.
pub(crate) struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    pub fn letters(&mut self, from: &[u8], length: usize) -> Vec<u8> {
        (0..length).map(|_| from[self.below(from.len())]).collect()
    }

    /// A descendant with `percent` of its letters redrawn and a few gaps, and the place in
    /// `ancestor` of each of its letters.
    pub fn descendant(
        &mut self,
        from: &[u8],
        ancestor: &[u8],
        percent: usize,
    ) -> (Vec<u8>, Vec<Option<usize>>) {
        let (mut letters, mut places, mut next) = (Vec::new(), Vec::new(), 0);
        while next < ancestor.len() {
            match self.below(100) {
                0 => next += 1 + self.below(5),
                1 => {
                    let length = 1 + self.below(5);
                    letters.extend(self.letters(from, length));
                    places.resize(letters.len(), None);
                }
                _ => {
                    let redrawn = self.below(100) < percent;
                    letters.push(if redrawn {
                        from[self.below(from.len())]
                    } else {
                        ancestor[next]
                    });
                    places.push(Some(next));
                    next += 1;
                }
            }
        }
        (letters, places)
    }
}

/// Runs tasks last to first, each on a thread of its own.
struct ThreadPerTask;

impl Team for ThreadPerTask {
    fn share<T>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.local(count, task)
    }

    fn local<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        std::thread::scope(|scope| {
            let task = &task;
            let threads: Vec<_> = (0..count).rev().map(|k| scope.spawn(move || task(k))).collect();
            threads.into_iter().rev().map(|thread| thread.join().unwrap()).collect()
        })
    }
}

/// Aligns, and checks that the alignment and the tree are well formed.
fn checked(
    team: &impl Team,
    sequences: &[impl AsRef<[u8]>],
    options: &Options,
) -> (MultipleAlignment, GuideTree) {
    let sequences: Vec<&[u8]> = sequences.iter().map(AsRef::as_ref).collect();
    let (alignment, tree) = align(team, &sequences, options).unwrap();
    let mut used = vec![false; alignment.width];
    assert_eq!(alignment.columns.len(), sequences.len());
    for (columns, letters) in alignment.columns.iter().zip(&sequences) {
        assert_eq!(columns.len(), letters.len());
        assert!(columns.is_sorted_by(|a, b| a < b));
        columns.iter().for_each(|&column| used[column as usize] = true);
    }
    assert!(!used.contains(&false), "a column is all gaps");

    let mut heights = vec![Some(0.0); sequences.len()];
    for join in &tree.joins {
        for child in join.children {
            assert!(heights[child].take().expect("a node has one parent") <= join.height);
        }
        heights.push(Some(join.height));
    }
    assert_eq!(heights.iter().flatten().count(), sequences.len().min(1));
    (alignment, tree)
}

fn rows(alphabet: Alphabet, sequences: &[&str]) -> Vec<String> {
    let (alignment, _) = checked(&Alone, sequences, &Options::new(alphabet));
    let row = |(columns, letters): (&Vec<u32>, &&str)| {
        let mut row = vec!['-'; alignment.width];
        columns
            .iter()
            .zip(letters.chars())
            .for_each(|(&column, letter)| row[column as usize] = letter);
        String::from_iter(row)
    };
    alignment.columns.iter().zip(sequences).map(row).collect()
}

#[test]
fn degenerate_families_align() {
    for alphabet in [Alphabet::Dna, Alphabet::Protein] {
        assert!(rows(alphabet, &[]).is_empty());
        assert_eq!(rows(alphabet, &["ACGT"]), ["ACGT"]);
        assert_eq!(rows(alphabet, &["", ""]), ["", ""]);
        assert_eq!(rows(alphabet, &["AAAA", "aaaa", "AAAA"]), ["AAAA", "aaaa", "AAAA"]);
        assert_eq!(rows(alphabet, &["ACGT", "", "AC?T"]), ["ACGT", "----", "AC?T"]);
        assert_eq!(rows(alphabet, &["AAAA", "CCCCCC", "G"]).len(), 3);
    }
}

#[test]
fn gaps_and_fragments_go_where_they_belong() {
    let expected = ["MKWVTFISLLHCDPEYRGNQAW", "MKWVTFISL---DPEYRGNQAW", "------------DPEYRGNQ--"];
    let input = expected.map(|row| row.replace('-', ""));
    assert_eq!(rows(Alphabet::Protein, &input.each_ref().map(String::as_str)), expected);
}

#[test]
fn simulated_families_are_aligned_as_they_evolved() {
    for (alphabet, letters, percent) in
        [(Alphabet::Protein, AMINO_ACIDS, 35), (Alphabet::Dna, b"ACGT", 15)]
    {
        let mut dice = Dice(1);
        let ancestor = dice.letters(letters, 200);
        let (family, places): (Vec<_>, Vec<_>) =
            (0..40).map(|_| dice.descendant(letters, &ancestor, percent)).unzip();
        let (alignment, _) = checked(&Alone, &family, &Options::new(alphabet));
        let mut homologs = vec![Vec::new(); ancestor.len()];
        for (place, column) in places.iter().flatten().zip(alignment.columns.iter().flatten()) {
            place.inspect(|&place| homologs[place].push(column));
        }
        let pairs = homologs
            .iter()
            .flat_map(|all| all.iter().flat_map(move |a| all.iter().map(move |b| a == b)));
        let (right, all) =
            pairs.fold((0, 0), |(right, all), same| (right + u32::from(same), all + 1));
        assert!(right > all / 10 * 9, "{alphabet}: {right} of {all}");
    }
}

#[test]
fn memory_counts_distinct_sequences_and_overlong_ones_are_refused() {
    let family: Vec<_> = (0..3).map(|seed| Dice(seed).letters(AMINO_ACIDS, 100)).collect();
    let needed = |members: [usize; 3]| {
        crate::memory(&members.map(|member| &family[member][..]), Alphabet::Protein, 1).unwrap()
    };
    assert!(needed([0, 0, 0]) < needed([0, 1, 1]) && needed([0, 1, 1]) < needed([0, 1, 2]));

    let error =
        align(&Alone, &[b"ACGT", &[b'A'; 300_000]], &Options::new(Alphabet::Dna)).unwrap_err();
    assert!(error.to_string().starts_with("record 2 has 300000 letters"), "{error}");
}

#[test]
fn ranks_share_the_estimate_unless_the_family_may_be_refined() {
    let is_shared = |count, length, refinements| {
        let family = Vec::from_iter((0..count).map(|seed| Dice(seed).letters(AMINO_ACIDS, length)));
        let family = Vec::from_iter(family.iter().map(Vec::as_slice));
        let options = Options { refinements, ..Options::new(Alphabet::Protein) };
        let needed = |ranks| crate::memory_on_ranks(&family, &options, [ranks, 1]).unwrap();
        needed(4) < needed(1)
    };
    assert!(is_shared(31, 100, None) && !is_shared(31, 100, Some(1)));
    assert!(!is_shared(30, 100, None) && is_shared(30, 100, Some(0)));
    assert!(!is_shared(3, 2000, None) && is_shared(3, 2001, None));
}

/// Twelve distant relatives, in ascending order of length.
fn prepared() -> (Library, Guide) {
    let mut dice = Dice(3);
    let ancestor = dice.letters(AMINO_ACIDS, 50);
    let family: Vec<_> = (0..12).map(|_| dice.descendant(AMINO_ACIDS, &ancestor, 55).0).collect();
    let family: Vec<&[u8]> = family.iter().map(Vec::as_slice).collect();
    let codes = Distinct::new(Alphabet::Protein, &family).codes;
    let profiles: Vec<_> = codes.iter().map(|codes| profile(Alphabet::Protein, codes)).collect();
    let mut library = Library::new(&Alone, Isa::best(), &Hmm::new(Alphabet::Protein), &profiles);
    let guide = Guide::new(&Alone, &mut library, &profiles);
    (library, guide)
}

#[test]
fn the_consistency_step_is_a_weighted_sum_of_matrix_products() {
    let (library, guide) = prepared();
    let dense = |library: &Library, x: usize, y: usize, least: u8| {
        let mut cells = vec![vec![0.0; library.lengths[y]]; library.lengths[x]];
        if x == y {
            (0..cells.len()).for_each(|i| cells[i][i] = 1.0);
        } else {
            library.for_each(x, y, |m| {
                cells[m.row][m.column] =
                    if m.level < least { 0.0 } else { f32::from(m.level) / 255.0 }
            });
        }
        cells
    };
    let witnesses = guide.witnesses(5);
    assert!((witnesses.iter().map(|(_, share)| share).sum::<f32>() - 1.0).abs() < 1e-5);
    let after = consistency::transform(&Alone, Isa::best(), library.clone(), &witnesses);
    for (x, y) in (0..library.count()).map(|x| (x, (x + 5) % library.count())) {
        let links = |&(z, share): &(usize, f32)| {
            (share, [x, y].map(|end| dense(&library, end, z, consistency::LEAST_LINK)))
        };
        let (links, found): (Vec<_>, _) =
            (witnesses.iter().map(links).collect(), dense(&after, x, y, 0));
        library.for_each(x, y, |m| {
            let through = |(share, [a, b]): &(f32, [Vec<Vec<f32>>; 2])| {
                share * a[m.row].iter().zip(&b[m.column]).map(|(a, b)| a * b).sum::<f32>()
            };
            let support: f32 = links.iter().map(through).sum();
            let expected =
                support + consistency::OWN_SHARE * (f32::from(m.level) / 255.0 - support);
            assert!((found[m.row][m.column] - expected).abs() < 0.011, "{x} {y} {m:?}");
        });
    }
}

#[test]
fn refinement_mends_a_poor_alignment_and_never_spoils_one() {
    let (library, guide) = prepared();
    let objective = merge::Objective { library: &library, guide: &guide };
    let worth = |all: &merge::Group| {
        let mut sum = 0.0;
        for (k, (x, rows)) in all.rows.iter().enumerate() {
            for (y, columns) in &all.rows[..k] {
                library.for_each(*x, *y, |m| {
                    let level = if rows[m.row] == columns[m.column] { m.level } else { 0 };
                    sum += f64::from(guide.pair_weight(*x, *y)) * f64::from(level);
                });
            }
        }
        sum
    };
    let refined = |all| worth(&refine::refine(objective, all, &Options::new(Alphabet::Protein)));
    let rows = library.lengths.iter().map(|&length| (0..length as u32).collect()).enumerate();
    let ungapped =
        merge::Group { width: library.lengths[library.count() - 1], rows: rows.collect() };
    assert!(worth(&ungapped) < refined(ungapped));
    let progressive = merge::progressive(&Alone, library.clone(), &guide);
    assert!(worth(&progressive) * 0.999_999 <= refined(progressive));
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn the_result_depends_on_neither_team_nor_instruction_set_nor_order(
        seed: u64, count in 2..45usize, length in 0..70usize, percent in 0..100usize, dna: bool,
    ) {
        let (alphabet, letters) = if dna { (Alphabet::Dna, &b"ACGTACGTNR"[..]) } else { (Alphabet::Protein, AMINO_ACIDS) };
        let mut dice = Dice(seed);
        let ancestor = dice.letters(letters, length);
        let mut family: Vec<_> = (0..count).map(|_| dice.descendant(letters, &ancestor, percent).0).collect();
        let options = Options { seed, ..Options::new(alphabet) };
        let expected = checked(&Alone, &family, &options);
        for isa in Isa::available() {
            prop_assert_eq!(&checked(&ThreadPerTask, &family, &Options { isa, ..options }), &expected, "{}", isa);
        }
        family.reverse();
        let (mut reversed, _) = checked(&Alone, &family, &options);
        reversed.columns.reverse();
        prop_assert_eq!(reversed, expected.0);
    }
}
