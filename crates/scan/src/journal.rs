//! What rank 0 has learnt, in order, as records of the checkpoint.
//!
//! The key of each record holds the hash of the one before. So whatever was lost or rewritten,
//! a later run finds an unbroken start of one history, and goes on from its end.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use strandline_runtime::{Engine, Error};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::bytes;
use crate::ranking::Candidate;
use crate::survey::Survey;

/// Events are saved together, once they have waited this long or take this much room. The wait
/// starts short and doubles, so that a job of days has few records and a short one loses little.
const WAIT: std::ops::Range<Duration> = Duration::from_millis(10)..Duration::from_secs(5);
const MAX_BYTES: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
pub(crate) enum Event {
    /// The outcome of the next task, and the hash of its slice.
    Surveyed(Box<Survey>, u64),
    /// The score of a long pair.
    Settled(Candidate),
}

pub(crate) struct Journal<'a> {
    engine: &'a Engine<'a>,
    key: u64,
    unsaved: Vec<u8>,
    saved_at: Instant,
    wait: Duration,
}

impl<'a> Journal<'a> {
    pub fn new(engine: &'a Engine) -> Self {
        Self { engine, key: 0, unsaved: Vec::new(), saved_at: Instant::now(), wait: WAIT.start }
    }

    /// The next events that an earlier run saved. Call it until there are none, before adding any.
    pub fn replay(&mut self) -> Option<Vec<Event>> {
        let record = self.engine.recall(self.key)?;
        let (mut events, mut rest) = (Vec::new(), &record[..]);
        while !rest.is_empty() {
            let event;
            (event, rest) = postcard::take_from_bytes(rest).ok()?;
            events.push(event);
        }
        self.key = xxh3_64_with_seed(&record, self.key);
        Some(events)
    }

    pub fn add(&mut self, event: &Event) -> Result<(), Error> {
        if !self.engine.has_checkpoint() {
            return Ok(());
        }
        self.unsaved.append(&mut bytes::encode(event));
        let is_due = self.unsaved.len() >= MAX_BYTES || self.saved_at.elapsed() >= self.wait;
        if is_due { self.save() } else { Ok(()) }
    }

    pub fn save(&mut self) -> Result<(), Error> {
        let record = std::mem::take(&mut self.unsaved);
        if !record.is_empty() {
            self.engine.remember(self.key, &record)?;
            self.key = xxh3_64_with_seed(&record, self.key);
            (self.saved_at, self.wait) = (Instant::now(), WAIT.end.min(2 * self.wait));
        }
        Ok(())
    }
}
