#![allow(dead_code, reason = "each test binary uses some of these")]

use std::io::{Seek, Write};
use std::process::Command;

use proptest::test_runner::{Config, RngSeed};
use strandline_formats::{ReadError, Reader};
use strandline_model::Sequence;

pub fn records(bytes: impl AsRef<[u8]>) -> Result<Vec<Sequence>, ReadError> {
    Reader::new("in.fa", bytes.as_ref())?.read_all()
}

pub fn read(bytes: impl AsRef<[u8]>) -> Vec<Sequence> {
    records(bytes).unwrap_or_else(|error| panic!("{error}"))
}

pub fn error(bytes: impl AsRef<[u8]>) -> String {
    records(bytes).unwrap_err().to_string()
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// What `command` prints for `input`. It must succeed without complaint.
pub fn pipe(command: &[&str], input: &[u8]) -> Vec<u8> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    let output = Command::new(command[0]).args(&command[1..]).stdin(file).output();
    let output = output.unwrap_or_else(|error| panic!("these tests need {}: {error}", command[0]));
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && complaint.is_empty(), "{command:?}: {complaint}");
    output.stdout
}

/// What `work` returns, and what it logs.
pub fn logged<T>(work: impl FnOnce() -> T) -> (T, String) {
    // With a single subscriber, tracing lets whichever thread first reaches an event decide whether
    // it is enabled for all. A second one makes it ask each.
    let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt().with_writer(log.reopen().unwrap()).finish();
    let result = tracing::subscriber::with_default(subscriber, work);
    (result, std::fs::read_to_string(log.path()).unwrap())
}
