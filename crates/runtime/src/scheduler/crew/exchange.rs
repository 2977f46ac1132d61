//! Moving results between ranks, in rounds, so that no rank holds a second copy of them all.

use std::collections::BTreeSet;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;

use crate::ranks::Group;
use crate::wire::{decode, encode};

/// What a rank receives in a round, but for the last result from each sender.
const ROUND_BYTES: usize = 4 << 20;

/// The results of all ranks' lots in order, given this rank's `own` with their places. Collective.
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

/// See [`Team::trade`](strandline_model::Team::trade). Collective.
pub(super) fn trade<T>(group: &Group, items: &mut [Option<T>], wanted: &[usize])
where
    T: Serialize + DeserializeOwned,
{
    let missing = wanted.iter().copied().filter(|&index| items[index].is_none());
    let mut orders = group.all_gather(BTreeSet::from_iter(missing));
    orders.iter_mut().for_each(|order| order.retain(|&index| items[index].is_some()));
    // An item goes when its last claim is met. This rank's own claims never are.
    let mut claims = vec![0; items.len()];
    orders.iter().flatten().chain(wanted).for_each(|&index| claims[index] += 1);

    while group.all_gather(orders.iter().any(|order| !order.is_empty())).contains(&true) {
        let pack = |(rank, order): (usize, &mut BTreeSet<usize>)| {
            let (mut parcel, mut bytes) = (Vec::new(), 0);
            while bytes <= ROUND_BYTES / group.size()
                && let Some(index) = order.pop_first()
            {
                let item = encode(&items[index]);
                bytes += item.len();
                parcel.push((index, ByteBuf::from(item)));
                claims[index] -= 1;
                items[index].take_if(|_| claims[index] == 0);
            }
            (!parcel.is_empty()).then_some((rank, parcel))
        };
        let parcels = group.deliver(orders.iter_mut().enumerate().filter_map(pack));
        parcels.into_iter().flatten().for_each(|(index, item)| items[index] = decode(&item));
    }
}
