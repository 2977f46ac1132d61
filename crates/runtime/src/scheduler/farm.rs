//! The task farm: rank 0 deals a stream of independent tasks to whichever rank has room for one,
//! itself included, and takes the outcomes back in the order of the tasks.
//!
//! Each rank's main thread tends the messages, and mostly sleeps, while its `workers` compute.

mod dealer;
mod workers;

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use strandline_model::Phase;

use self::dealer::Dealer;
use self::workers::Workers;
use super::{Foreman, Worker};
use crate::cost::Room;
use crate::ranks::Mailbox;
use crate::{Engine, Error, Partition, Settings, wire};

/// How long the main thread rests: while a message is expected or under way, and otherwise.
const SHORT_REST: Duration = Duration::from_micros(100);
const LONG_REST: Duration = Duration::from_millis(1);

/// Tasks and outcomes carry the task's number.
#[derive(Serialize, Deserialize)]
enum Message<Task, Outcome> {
    Task(usize, Task),
    Outcome(usize, Result<Outcome, Error>),
    /// The sender was told to stop.
    Stop,
    /// All outcomes are in.
    End,
}

type Mail<F> = Message<<F as Foreman>::Task, <F as Foreman>::Outcome>;

impl Engine<'_> {
    /// Does `work` on each task of rank 0's `foreman`, on all threads of all ranks. Of several
    /// errors, that of the earliest task is returned. Collective.
    pub fn farm<F: Foreman>(
        &self,
        foreman: Option<&mut F>,
        work: impl Fn(Worker, F::Task) -> Result<F::Outcome, Error> + Sync,
    ) -> Result<(), Error> {
        let (group, ledger, threads) =
            (&self.world.group, &self.world.ledger, self.world.threads());
        let settings =
            &Settings { partition: Partition::Cyclic, checkpoint: None, ..self.settings.clone() };
        let [memory, scratch] =
            [self.room.memory, self.room.scratch].map(|all| all / threads as u64);
        let (room, stop) = (Room { memory, scratch }, &self.watch.stop);
        let worker = Worker { thread: 0, ledger, journal: &self.journal, settings, room, stop };
        let work = |thread, task| work(Worker { thread, ..worker }, task);
        let all_threads = group.all_gather(threads);
        let outcome = self.world.timed(Phase::Compute, || {
            let (began, mut mailbox) = (Instant::now(), Mailbox::new(group));
            let (outcome, busy) = Workers::run(self.world.pool(), &work, |workers| match foreman {
                Some(foreman) => {
                    Dealer::new(self, &all_threads, foreman).run(workers, &mut mailbox)
                }
                None => {
                    self.follow::<F>(workers, &mut mailbox);
                    Ok(Duration::ZERO)
                }
            });
            mailbox.close(|_| {});
            // The time in the foreman is booked already.
            let elsewhere =
                busy + *outcome.as_ref().unwrap_or(&Duration::MAX).min(&began.elapsed());
            ledger.rebook(Phase::Wait, began.elapsed().saturating_sub(elsewhere));
            outcome.map(drop)
        });
        self.synced_if_stopped(group.agree(outcome))
    }

    /// The main thread's loop on a rank other than 0.
    fn follow<F: Foreman>(
        &self,
        workers: &mut Workers<F::Task, Result<F::Outcome, Error>>,
        mailbox: &mut Mailbox,
    ) {
        let (mut in_hand, mut has_said_stop) = (0, false);
        loop {
            while let Some(message) = mailbox.receive() {
                let Mail::<F>::Task(number, task) = wire::decode(&message) else {
                    return;
                };
                workers.give(number, task);
                in_hand += 1;
            }
            if self.is_stopping() && !std::mem::replace(&mut has_said_stop, true) {
                mailbox.send(0, wire::encode(&Mail::<F>::Stop));
            }
            let is_eager = in_hand < self.world.threads() || mailbox.is_busy();
            let rest = if is_eager { SHORT_REST } else { LONG_REST };
            if let Some((number, outcome)) = workers.take(rest) {
                mailbox.send(0, wire::encode(&Mail::<F>::Outcome(number, outcome)));
                in_hand -= 1;
            }
        }
    }
}
