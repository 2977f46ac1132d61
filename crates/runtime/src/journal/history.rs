//! Results that build on each other, and so are saved and replayed in order.
//!
//! The key of each record holds the hash of the one before. So whatever was lost or rewritten,
//! a later run finds an unbroken start of one history, and goes on from its end.

use std::marker::PhantomData;
use std::ops::Range;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Entry, Journal};
use crate::{Error, wire};

/// Events are saved together, once they have waited this long or take this much room. The wait
/// starts short and doubles, so that a job of days has few records and a short one loses little.
const WAIT: Range<Duration> = Duration::from_millis(10)..Duration::from_secs(5);
const MAX_BYTES: usize = 1 << 20;

/// The events of one rank, in the job's checkpoint if it has one. A job has one history at most.
pub struct History<'a, Event> {
    journal: &'a Journal,
    key: u64,
    unsaved: Vec<u8>,
    saved_at: Instant,
    wait: Duration,
    events: PhantomData<Event>,
}

impl<'a, Event: Serialize + DeserializeOwned> History<'a, Event> {
    pub(crate) fn new(journal: &'a Journal) -> Self {
        let (unsaved, saved_at) = (Vec::new(), Instant::now());
        Self { journal, key: 0, unsaved, saved_at, wait: WAIT.start, events: PhantomData }
    }

    /// The next events that an earlier run saved. Call it until there are none, before adding any.
    pub fn replay(&mut self) -> Option<Vec<Event>> {
        let record = self.journal.load(Entry::Note(self.key))?;
        let (mut events, mut rest) = (Vec::new(), &record[..]);
        while !rest.is_empty() {
            let event;
            (event, rest) = postcard::take_from_bytes(rest).ok()?;
            events.push(event);
        }
        self.key = xxh3_64_with_seed(&record, self.key);
        Some(events)
    }

    /// Adds the next event, which is saved within a few seconds if others follow.
    pub fn add(&mut self, event: &Event) -> Result<(), Error> {
        if !self.journal.is_kept() {
            return Ok(());
        }
        self.unsaved.append(&mut wire::encode(event));
        let is_due = self.unsaved.len() >= MAX_BYTES || self.saved_at.elapsed() >= self.wait;
        if is_due { self.save() } else { Ok(()) }
    }

    /// Saves the events that are still waiting.
    pub fn save(&mut self) -> Result<(), Error> {
        let record = std::mem::take(&mut self.unsaved);
        if !record.is_empty() {
            self.journal.save(Entry::Note(self.key), &record)?;
            self.key = xxh3_64_with_seed(&record, self.key);
            (self.saved_at, self.wait) = (Instant::now(), WAIT.end.min(2 * self.wait));
        }
        Ok(())
    }
}
