use std::path::Path;

use super::*;

fn demand(side: usize, workers: usize) -> Demand {
    let shape = Shape {
        rows: side,
        cols: side,
        live_cols: side,
        cell_bytes: 2,
        row_quantum: 2048,
        min_side: 1024,
        trace_side: 4096,
    };
    Demand {
        shape,
        workers,
        threads: 1,
        share: 1.0 / workers as f64,
        traced: true,
        is_saved: false,
        other_letters: 0,
    }
}

fn room(memory: u64, scratch: u64) -> Room {
    Room { memory: memory << 20, scratch: scratch << 20 }
}

#[test]
fn more_workers_get_smaller_tiles() {
    let tiling = |workers| demand(1 << 20, workers).tiling(None, &room(1 << 20, 0), None);
    let sides = [1, 64, 256].map(|workers| tiling(workers).unwrap().tile.1);
    assert!(sides.is_sorted_by(|a, b| a > b), "{sides:?}");
}

#[test]
fn blocks_grow_as_room_shrinks() {
    let block = |room| demand(1 << 20, 1).tiling(None, &room, None).unwrap().block;
    let blocks = [room(10_000, 0), room(64, 0)].map(block);
    assert!(blocks[0] == 1 && blocks.is_sorted_by(|a, b| a < b), "{blocks:?}");
}

#[test]
fn a_checkpoint_grows_with_the_lengths_and_not_with_their_product() {
    for side in [1 << 20, 1 << 22, 1 << 24] {
        let demand = Demand { is_saved: true, ..demand(side, 1) };
        let Tiling { tile, block, .. } = demand.tiling(None, &room(1 << 20, 0), None).unwrap();
        let lines = demand.lines(tile, block) / (2 * 2 * side as u64);
        assert!((32..=100).contains(&lines), "{lines} lines for {side}");
    }
}

#[test]
fn a_refusal_names_a_budget_that_suffices() {
    let refusal = demand(1 << 20, 1).tiling(None, &room(1, 0), None).unwrap_err();
    let message = refusal.explain(Path::new("spill"), None).to_string();
    assert!(message.contains("in spill (--scratch)"), "{message}");
    let needed: u64 = message.split(['M', ' ']).nth(3).unwrap().parse().unwrap();
    assert!(demand(1 << 20, 1).tiling(None, &room(needed, 0), None).is_ok(), "{message}");
    assert!(demand(1 << 20, 1).tiling(None, &room(needed - 1, 0), None).is_err(), "{message}");
}
