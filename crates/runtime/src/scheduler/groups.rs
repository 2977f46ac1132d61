//! Two levels of parallelism: the ranks divide into groups, each group takes the next job when it
//! is free, and the ranks of a group share that job as a wavefront.
//!
//! Rank 0 works in the first group, and answers the others' requests for jobs between its tiles.

use std::cell::RefCell;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use strandline_model::Phase;

use crate::ranks::{Mailbox, Pause};
use crate::{Engine, Error, wire};

/// What the first rank of a group asks of rank 0, which answers with an `Option<usize>`.
#[derive(Serialize, Deserialize)]
struct Request {
    from: usize,
    has_failed: bool,
}

/// One rank's end of the exchange of job numbers. The counts matter only on rank 0.
struct Desk<'a> {
    mailbox: Mailbox<'a>,
    jobs: std::ops::Range<usize>,
    /// The groups that have not been told that no job is left.
    working: usize,
}

impl Desk<'_> {
    /// After one group has failed, none gets another job.
    fn hand_out(&mut self, has_failed: bool) -> Option<usize> {
        if has_failed {
            self.jobs = 0..0;
        }
        let job = self.jobs.next();
        self.working -= usize::from(job.is_none());
        job
    }

    fn serve(&mut self) {
        while let Some(message) = self.mailbox.receive() {
            let Request { from, has_failed } = wire::decode(&message);
            let job = self.hand_out(has_failed);
            self.mailbox.send(from, wire::encode(&job));
        }
    }

    fn next_job(&mut self, request: Request) -> Option<usize> {
        if request.from == 0 {
            self.serve();
            return self.hand_out(request.has_failed);
        }
        self.mailbox.send(0, wire::encode(&request));
        let mut pause = Pause::default();
        loop {
            match self.mailbox.receive() {
                Some(answer) => return wire::decode(&answer),
                None => std::thread::sleep(pause.next()),
            }
        }
    }

    fn serve_to_the_end(&mut self) {
        let mut pause = Pause::default();
        while self.working > 0 {
            self.serve();
            std::thread::sleep(pause.next());
        }
    }
}

impl Engine<'_> {
    /// Divides the ranks into `groups` of neighbours, and has one group do `work` on each job, with
    /// an engine of its own. Jobs start in order, and every rank gets all results in that order.
    ///
    /// The checkpoint knows a job by its entry in `names`, which must be a hash of all that
    /// decides its matrices. Collective.
    pub fn in_groups<T: Serialize + DeserializeOwned>(
        &self,
        groups: usize,
        names: &[u64],
        work: impl Fn(&Engine, usize) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let results = self.share_out(groups, names.len(), |engine, job| {
            // Halved, it leaves room to count.
            engine.fills.set(names[job] / 2);
            work(engine, job)
        })?;
        Ok(self.world.broadcast(0, Some(results)))
    }

    /// The same for `count` jobs that name their own fills. Only rank 0's results count.
    pub(super) fn share_out<T: Serialize + DeserializeOwned>(
        &self,
        groups: usize,
        count: usize,
        mut work: impl FnMut(&Engine, usize) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let (all, groups) = (&self.world.group, groups.clamp(1, self.world.size()));
        if groups == 1 {
            let results = (0..count).map(|job| all.agree(work(self, job))).collect();
            return self.synced_if_stopped(results);
        }
        let group_of = |rank: usize| rank * groups / all.size();
        let own = group_of(all.rank());
        let members: Vec<usize> = (0..all.size()).filter(|&rank| group_of(rank) == own).collect();
        let part = self.world.part(all.split(own));
        let desk = Desk { mailbox: Mailbox::new(all), jobs: 0..count, working: groups };
        let desk = RefCell::new(desk);
        let serve = || desk.borrow_mut().serve();
        let engine = self.for_part(&part, &members, self.world.is_root().then_some(&serve));

        let (mut results, mut outcome) = (Vec::new(), Ok(()));
        let next_job = |has_failed| {
            let ask = || desk.borrow_mut().next_job(Request { from: all.rank(), has_failed });
            part.timed(Phase::Wait, || part.broadcast(0, part.is_root().then(ask)))
        };
        while let Some(job) = next_job(outcome.is_err()) {
            outcome = work(&engine, job).map(|result| {
                results.extend(part.is_root().then_some((job, result)));
            });
        }
        drop(engine);
        all.count_sent(part.group.sent());
        self.world.timed(Phase::Wait, || {
            let mut desk = desk.into_inner();
            if self.world.is_root() {
                desk.serve_to_the_end();
            }
            desk.mailbox.close(|_| {});
        });
        self.synced_if_stopped(all.agree(outcome))?;
        let mut results: Vec<_> = all.gather(results).into_iter().flatten().collect();
        results.sort_unstable_by_key(|&(job, _)| job);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}
