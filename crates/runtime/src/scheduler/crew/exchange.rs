//! Giving every rank all results, in rounds, so that no rank holds a second copy of them all.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;

use crate::ranks::Group;
use crate::wire::{decode, encode};

/// What all ranks together send in a round, but for the last lot of each.
const ROUND_BYTES: usize = 4 << 20;

/// The results of all ranks' lots in order, given this rank's `own` with their numbers. Collective.
pub(super) fn all_results<T>(group: &Group, mut own: Vec<(usize, Vec<T>)>) -> Vec<T>
where
    T: Serialize + DeserializeOwned,
{
    let (mut sent, mut is_last) = (0, group.size() == 1);
    let mut others: Vec<(usize, Vec<T>)> = Vec::new();
    while !is_last {
        let (mut parcel, mut bytes) = (Vec::new(), 0);
        while sent < own.len() && bytes <= ROUND_BYTES / group.size() {
            let lot = encode(&own[sent]);
            (sent, bytes) = (sent + 1, bytes + lot.len());
            parcel.push(ByteBuf::from(lot));
        }
        let mut round = group.all_gather((sent == own.len(), parcel));
        is_last = round.iter().all(|&(has_finished, _)| has_finished);
        round.swap_remove(group.rank());
        others.extend(round.iter().flat_map(|(_, parcel)| parcel).map(|lot| decode(lot)));
    }
    own.append(&mut others);
    own.sort_unstable_by_key(|&(lot, _)| lot);
    own.into_iter().flat_map(|(_, results)| results).collect()
}
