//! The targets that the header of SAM or VCF lists.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use serde::{Deserialize, Serialize};
use strandline_model::Sequence;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128_with_seed};

use super::names::{make_distinct, percent_encoded};

/// A hash that stands for a target's given name and its letters.
pub type Key = [u8; 16];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Target {
    pub key: Key,
    pub name: String,
    pub length: usize,
}

/// Those of one block.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Targets {
    pub all: Vec<Target>,
    /// Each by the address of its record, so that a genome is hashed only once.
    #[serde(skip)]
    places: HashMap<usize, usize>,
}

impl Targets {
    /// The place of `target` among them.
    pub fn place(&mut self, target: &Sequence) -> usize {
        let Sequence { name, letters, .. } = target;
        let add = || {
            let key = xxh3_128_with_seed(letters, xxh3_64(name.as_bytes())).to_le_bytes();
            let name = percent_encoded(name, |index, byte| {
                b"\\,\"'`()[]{}<>".contains(&byte) || (index == 0 && b"*=".contains(&byte))
            });
            self.all.push(Target { key, name: name.into_owned(), length: letters.len() });
            self.all.len() - 1
        };
        *self.places.entry(std::ptr::from_ref(target).addr()).or_insert_with(add)
    }

    /// Forgets the address of `target`, which another record may take, unless it is among the first
    /// `lasting` ones.
    pub fn forget(&mut self, target: &Sequence, lasting: usize) {
        if let Entry::Occupied(entry) = self.places.entry(std::ptr::from_ref(target).addr())
            && *entry.get() >= lasting
        {
            entry.remove();
        }
    }

    /// A copy of all, after which only the first `lasting` ones stay.
    pub fn take(&mut self, lasting: usize) -> Self {
        let all = self.all.clone();
        self.all.truncate(lasting);
        Self { all, places: HashMap::new() }
    }
}

/// Those of all blocks, each once. An empty target is left out, as neither format allows one.
#[derive(Default)]
pub struct Header {
    pub targets: Vec<Target>,
    places: HashMap<Key, usize>,
    name_bytes: usize,
}

impl Header {
    pub fn add(&mut self, targets: &[Target]) {
        for target in targets.iter().filter(|target| target.length > 0) {
            if let Entry::Vacant(place) = self.places.entry(target.key) {
                place.insert(self.targets.len());
                self.name_bytes += target.name.len();
                self.targets.push(target.clone());
            }
        }
    }

    /// The place of a `target` that was added, unless it is empty.
    pub fn place(&self, target: &Target) -> Option<usize> {
        self.places.get(&target.key).copied()
    }

    /// About the memory that it takes, while its names are made distinct too.
    pub fn bytes(&self) -> usize {
        2 * self.name_bytes + 200 * self.targets.len()
    }

    pub fn make_names_distinct(&mut self) {
        make_distinct(self.targets.iter_mut().map(|target| &mut target.name).collect(), '#');
    }
}
