//! What a job will cost, found by reading all its input and doing a sample of its work on one thread.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Instant;

use strandline_formats::{Slice, Slices};
use strandline_model::Sequence;
use strandline_pairwise::{Options, Workload};
use strandline_runtime::{Engine, Executor};
use strandline_scan::{Database, Search, scan};

use super::stream::parse;
use super::{AlignedBlock, PairInput, PairJob, Roster, blocks};
use crate::Result;

/// A pair of more cells could take too long to try, and is left to the model of the wavefront.
const MOST_CELLS_TRIED: f64 = 1.6e10;
/// After each such time spent on trials, half as many blocks are tried.
const SECONDS_AT_ONE_RATE: f64 = 0.25;
/// The tasks in hand, as input, scratch space and output.
const MEMORY_PER_THREAD: u64 = 48 << 20;
const WRITE_BYTES_PER_SECOND: f64 = 1e9;
const SLICE_LETTERS: f64 = 500_000.0;
/// A search is tried on about so many letters of its queries, and so many of its database.
const SAMPLE_LETTERS: [usize; 2] = [10_000, 1_000_000];

/// What is known after some blocks of pairs.
struct Rehearsal {
    workload: Workload,
    pairs: usize,
    /// The blocks to pass over before the next trial, and the seconds of all trials.
    to_skip: u64,
    tried: f64,
    /// In the last trial, for each letter: the seconds, the bytes printed and the bytes saved.
    rates: [f64; 3],
    /// The seconds spent on blocks in any way.
    busy: f64,
}

impl PairJob {
    /// The cost of the `input`, and the number of its pairs. It `render`s some blocks, which gives
    /// their bytes. The `engine` must have one thread.
    ///
    /// # Panics
    /// If the job aligns genes.
    pub fn rehearse(
        &self,
        engine: &Engine,
        (input, roster): (PairInput, &Roster),
        render: impl Fn(&AlignedBlock) -> usize + Sync,
    ) -> Result<(Workload, usize)> {
        let workload = Workload::new(self.options().expect("it aligns letters").clone());
        let so_far =
            Rehearsal { workload, pairs: 0, to_skip: 0, tried: 0.0, rates: [0.0; 3], busy: 0.0 };
        let (so_far, began) = (Mutex::new(so_far), Instant::now());
        let work = |executor: Executor, block| {
            let (mut so_far, began) = (so_far.lock().expect("no trial has failed"), Instant::now());
            so_far.add(self, (executor, roster), block, &render)?;
            so_far.busy += began.elapsed().as_secs_f64();
            Ok(Some(()))
        };
        blocks::run(engine, self, Some(input), work, |()| Ok(ControlFlow::Continue(())))?;
        let Rehearsal { mut workload, pairs, busy, .. } =
            so_far.into_inner().expect("it has ended");
        if workload.task_cells > 0.0 {
            workload.tasks.dealing += began.elapsed().as_secs_f64() - busy;
        }
        Ok((workload, pairs))
    }
}

impl Rehearsal {
    fn add(
        &mut self,
        job: &PairJob,
        (executor, roster): (Executor, &Roster),
        block: (usize, [Option<Slice>; 2]),
        render: impl Fn(&AlignedBlock) -> usize,
    ) -> Result<()> {
        let (read, ..) = parse(roster, block.1.clone())?;
        let codes = job.encode(roster.pairs(block.0, roster.records(&read)))?;
        let cells: f64 = codes.pairs().map(|[a, b]| a.len() as f64 * b.len() as f64).sum();
        self.pairs += codes.pairs().count();
        if cells > MOST_CELLS_TRIED || roster.are_single() == [true; 2] {
            codes.pairs().for_each(|pair| self.workload.add(pair));
            return Ok(());
        }
        let letters = read.iter().flatten().map(|own| own.letters.len()).sum::<usize>() as f64;
        if self.to_skip == 0 {
            let began = Instant::now();
            let sizes = |block: AlignedBlock| {
                Ok([render(&block), blocks::bytes_of(&block.alignments).len()])
            };
            let ([printed, saved], ..) =
                job.work(executor, roster, block, sizes)?.expect("it is alone");
            let seconds = began.elapsed().as_secs_f64();
            self.rates = [seconds, printed as f64, saved as f64].map(|all| all / letters);
            self.tried += seconds;
            self.to_skip = (self.tried / SECONDS_AT_ONE_RATE).min(40.0).exp2() as u64;
        }
        self.to_skip -= 1;
        let ([seconds, printed, saved], tasks) =
            (self.rates.map(|rate| rate * letters), &mut self.workload.tasks);
        (tasks.seconds, tasks.longest) = (tasks.seconds + seconds, tasks.longest.max(seconds));
        tasks.dealing += printed / WRITE_BYTES_PER_SECOND;
        tasks.traffic += (letters + printed) as u64;
        (tasks.saved, tasks.memory) = (tasks.saved + saved as u64, MEMORY_PER_THREAD);
        self.workload.task_cells += cells;
        Ok(())
    }
}

/// The cost of a `search`, and the number of records in its `database`. The `engine` must have one
/// thread.
pub fn rehearse_search(
    engine: &Engine,
    search: &Search,
    database: impl Iterator<Item = Result<Slice>>,
) -> Result<(Workload, usize)> {
    let (mut records, mut queries) =
        (Sample::new(SAMPLE_LETTERS[1]), Sample::new(SAMPLE_LETTERS[0]));
    let (began, mut parsing) = (Instant::now(), 0.0);
    for slice in database {
        let began = Instant::now();
        let parsed = slice?.into_parsed(&search.file)?;
        parsed.records.into_iter().for_each(|record| records.add(record.letters));
        parsing += began.elapsed().as_secs_f64();
    }
    let dealing = began.elapsed().as_secs_f64() - parsing;
    search.queries.iter().for_each(|query| queries.add(query.clone()));

    let mut trial = search.clone();
    (trial.queries, trial.keeps_table, trial.groups) = (queries.kept.clone(), false, None);
    trial.lowercase.clear();
    let mut time = |score_only| -> Result<f64> {
        let own = records.kept.iter().map(|letters| Sequence::new("", &letters[..]));
        let mut rest = Slices::of(&search.file, own.collect());
        let first = rest.next().expect("a database has a record")?;
        let began = Instant::now();
        trial.score_only = score_only;
        scan(engine, &trial, Some(Database { first, rest, table: None }))?;
        Ok(began.elapsed().as_secs_f64())
    };
    let scoring = time(true)?;
    let tracing = if search.score_only { 0.0 } else { (time(false)? - scoring).max(0.0) };
    let hits = |records: usize| search.top.min(records) as f64;
    let more_hits = hits(records.count) / hits(records.kept.len());

    let mut workload = Workload::new(Options::new(search.scheme.clone()));
    workload.options.isa = search.isa;
    let (tasks, pairs) = (&mut workload.tasks, (queries.count * records.count) as u64);
    tasks.seconds = parsing + queries.scale() * (scoring * records.scale() + tracing * more_hits);
    (tasks.longest, tasks.dealing) = (scoring.min(tasks.seconds) / 10.0, dealing);
    tasks.memory = MEMORY_PER_THREAD + 2 * queries.letters as u64;
    // A record is sent and saved if it enters a ranking, which the n-th slice's do 1 / n as often.
    let slices = (records.letters as f64 / SLICE_LETTERS).max(1.0);
    let entries =
        pairs.min((queries.count as f64 * hits(records.count) * (1.0 + slices.ln())) as u64);
    let of_records =
        entries.min(records.count as u64) * (records.letters / records.count + 30) as u64;
    tasks.saved = 12 * entries + of_records + if search.keeps_table { pairs } else { 0 };
    tasks.traffic = records.letters as u64 + tasks.saved;
    workload.task_cells = queries.letters as f64 * records.letters as f64;
    Ok((workload, records.count))
}

/// Every so many of a stream of sequences, cut short if need be, with a bounded sum of lengths.
#[derive(Default)]
struct Sample {
    kept: Vec<Vec<u8>>,
    kept_letters: usize,
    most_letters: usize,
    stride: usize,
    /// The sequences and the letters of the whole stream.
    count: usize,
    letters: usize,
}

impl Sample {
    fn new(most_letters: usize) -> Self {
        Self { most_letters, stride: 1, ..Self::default() }
    }

    fn add(&mut self, mut letters: Vec<u8>) {
        let is_due = self.count.is_multiple_of(self.stride);
        (self.count, self.letters) = (self.count + 1, self.letters + letters.len());
        if is_due {
            letters.truncate(self.most_letters);
            self.kept_letters += letters.len();
            self.kept.push(letters);
        }
        if self.kept_letters > 2 * self.most_letters {
            self.kept = self.kept.drain(..).step_by(2).collect();
            (self.kept_letters, self.stride) =
                (self.kept.iter().map(Vec::len).sum(), 2 * self.stride);
        }
    }

    /// The letters of the stream for each that was kept.
    fn scale(&self) -> f64 {
        self.letters as f64 / self.kept_letters.max(1) as f64
    }
}
