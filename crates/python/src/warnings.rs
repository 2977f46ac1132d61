//! The library's warnings, which wait on their thread until the call can hand them to Python.

use std::cell::RefCell;
use std::fmt::Debug;

use pyo3::prelude::*;
use strandline_align::{Error, ErrorKind};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

thread_local! {
    static PENDING: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Starts to collect. The module has its own copy of `tracing`, so no other code is affected.
pub fn listen() {
    // It fails only if the module is imported again, and then we are listening already.
    _ = tracing::subscriber::set_global_default(Collector);
}

/// The warnings of this thread since it last asked.
pub fn take() -> Vec<String> {
    PENDING.take()
}

/// Issues the `messages`, which fails if the user has made warnings errors.
pub fn issue(py: Python<'_>, messages: Vec<String>) -> PyResult<()> {
    for message in messages {
        let with_keywords = Error::new(ErrorKind::Settings, message).to_string();
        py.import("strandline._warnings")?.call_method1("warn", (with_keywords,))?;
    }
    Ok(())
}

struct Collector;

impl Subscriber for Collector {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() <= Level::WARN
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "message" {
                PENDING.with_borrow_mut(|pending| pending.push(format!("{value:?}")));
            }
        });
    }

    // No span is enabled.
    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
