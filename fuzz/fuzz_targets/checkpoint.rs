//! However its files are damaged, a checkpoint is refused, or gives back only what was saved.
#![no_main]

use std::fs;

use strandline_bands::{Checkpoint, Claim};

/// Whether it hits the label or the log, where, how many bytes go, and what takes their place.
type Damage = (bool, u16, u8, Vec<u8>);

libfuzzer_sys::fuzz_target!(|input: (Vec<(u8, Vec<u8>)>, Vec<Damage>)| {
    let (records, damages) = input;
    let dir = tempfile::tempdir().unwrap();
    let open = || {
        let (_claim, contents) = Claim::take(dir.path(), b"job")?;
        Checkpoint::join(dir.path(), contents, 0)
    };
    let key = |number: u8| [number.into(); 5];
    let first = open().unwrap();
    for (number, payload) in &records {
        first.save(key(*number), payload).unwrap();
    }

    for (in_label, at, lost, replacement) in &damages {
        let path = dir.path().join(if *in_label { "job" } else { "0-0.tiles" });
        let mut bytes = fs::read(&path).unwrap();
        let start = usize::from(*at) % (bytes.len() + 1);
        let end = bytes.len().min(start + usize::from(*lost));
        bytes.splice(start..end, replacement.iter().copied());
        fs::write(path, bytes).unwrap();
    }

    let Ok(second) = open() else { return assert!(damages.iter().any(|damage| damage.0)) };
    for number in 0..=u8::MAX {
        match second.load(key(number)) {
            Some(payload) => assert!(records.contains(&(number, payload))),
            None => assert!(!damages.is_empty() || records.iter().all(|saved| saved.0 != number)),
        }
    }
});
