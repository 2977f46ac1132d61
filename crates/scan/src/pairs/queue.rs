//! The pairs that single threads of the farm align.

use std::time::Instant;

use serde_bytes::ByteBuf;
use strandline_runtime::{Engine, Error, Foreman};

use super::{Accept, Found, Stage};

/// A task ends with the pair that takes it to this many cells, bytes or pairs.
const TASK_CELLS: u64 = 1 << 24;
const TASK_BYTES: usize = 1 << 20;
const TASK_PAIRS: usize = 256;

/// The query and the target's letters of each pair.
type Task = Vec<(usize, ByteBuf)>;

/// Aligns the pairs of these `indices`. Collective.
pub(super) fn align(
    engine: &Engine,
    stage: &Stage,
    indices: &[usize],
    accept: &mut Accept,
) -> Result<(), Error> {
    let mut queue = Queue { engine, stage, indices, dealt: 0, accepted: 0, accept };
    engine.farm(engine.world().is_root().then_some(&mut queue), |worker, task| {
        worker.alone(|engine| {
            let one = |(query, letters): &(usize, ByteBuf)| {
                let (began, search) = (Instant::now(), stage.search);
                let found = stage.align_one(engine, *query, letters);
                if stage.options.paths == 0 {
                    let rows = search.queries[*query].len() << u8::from(search.both_strands);
                    worker.count(0..rows, 0..letters.len(), began);
                }
                found
            };
            task.iter().map(one).collect()
        })
    })
}

struct Queue<'a, 'f> {
    engine: &'a Engine<'a>,
    stage: &'a Stage<'a>,
    indices: &'a [usize],
    dealt: usize,
    accepted: usize,
    accept: &'a mut Accept<'f>,
}

impl Foreman for Queue<'_, '_> {
    type Task = Task;
    type Outcome = Vec<Found>;

    fn next(&mut self) -> Result<Option<(Task, usize)>, Error> {
        let Stage { search, pairs, .. } = self.stage;
        let (mut task, mut cells, mut bytes) = (Task::new(), 0, 0);
        for pair in self.indices[self.dealt..].iter().take(TASK_PAIRS).map(|&index| &pairs[index]) {
            task.push((pair.query, pair.letters().to_vec().into()));
            (cells, bytes) = (cells + pair.cells(search), bytes + pair.bytes(search));
            if cells >= TASK_CELLS || bytes >= TASK_BYTES {
                break;
            }
        }
        self.dealt += task.len();
        Ok((!task.is_empty()).then_some((task, bytes)))
    }

    fn accept(&mut self, optima: Vec<Found>) -> Result<(), Error> {
        for found in optima {
            (self.accept)(self.indices[self.accepted], found)?;
            self.accepted += 1;
        }
        self.engine.report(self.accepted as f64 / self.indices.len() as f64);
        Ok(())
    }
}
