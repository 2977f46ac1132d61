//! Many ranks on few cores: the same bytes, and counts that grow no faster than the model says.

use crate::support::{DNA, Random, Sandbox};

#[test]
fn on_64_ranks_none_has_more_than_its_share() {
    const TILE: u64 = 256;
    const BANDS: u64 = 256;
    let (query, target) = Random::new(1, DNA).relatives((BANDS * TILE) as usize + 2000, 10);
    let length = (BANDS * TILE) as usize;
    let sandbox = Sandbox::with_pair(&query[..length], &target[..length]);
    let launch =
        || sandbox.pair(&format!("pair.fa --no-prune --tile {TILE}x{TILE} -t 1 -o run.h5"));
    let expected = launch().stdout();
    let traced_alone = sandbox.result("run.h5").total("cells_traced");
    let mut peaks = Vec::new();
    for ranks in [4, 16, 64] {
        assert!(launch().ranks(ranks as usize).stdout() == expected, "{ranks} ranks");
        let result = sandbox.result("run.h5");
        let most = |counter| result.counts(counter).into_iter().max().unwrap();
        let tiles = BANDS * BANDS / ranks;
        assert_eq!(most("cells"), tiles * TILE * TILE);
        // A message for each tile, one for each round of traceback, and a few to start and to end.
        let (messages, rounds) = (most("messages_sent"), 2 * BANDS / ranks + 10);
        assert!((tiles..=tiles + rounds + 60).contains(&messages), "{messages} on {ranks}");
        // Rank 0 also sends the input, and each rank its legs.
        let bytes = most("bytes_sent");
        assert!(bytes <= tiles * (2 * TILE + 20) + 3 * length as u64, "{bytes} on {ranks}");
        // Scouts at most double the legs of a rank, if it has several.
        let traced = most("cells_traced");
        assert!(traced <= 2 * traced_alone / ranks + 3 * TILE * TILE, "{traced} on {ranks}");
        peaks.push(most("peak_memory"));
    }
    // What MPI itself needs for each further rank is allowed for.
    assert!(peaks[2] <= peaks[0] + 64 * (128 << 10), "{peaks:?}");
}

#[test]
fn a_checkpoint_follows_the_lengths_and_is_as_large_as_planned() {
    let (query, target) = Random::new(2, DNA).relatives(85_000, 10);
    let sizes = [20_000, 80_000].map(|length| {
        let sandbox = Sandbox::with_pair(&query[..length], &target[..length]);
        let args = "pair.fa --no-prune --tile 256x256 -t 1 --checkpoint saved";
        sandbox.pair(args).unprinted().run().assert_error(&[1], &["standard output"]);
        let plan = sandbox.strandline("plan --json --speed 1 --cores 1").args(args).stdout();
        let planned =
            serde_json::from_str::<serde_json::Value>(&plan).unwrap()["checkpoint"].as_f64();
        let size = sandbox.size_of("saved") as f64;
        assert!((0.8..1.25).contains(&(size / planned.unwrap())), "{size} bytes: {plan}");

        // Nothing is left to fill or to trace, whoever keeps which blocks now.
        let expected = sandbox.pair("pair.fa").stdout();
        assert!(sandbox.pair(args).args("-o run.h5").ranks(3).stdout() == expected);
        let result = sandbox.result("run.h5");
        assert_eq!(result.total("cells"), 0);
        size
    });
    assert!(sizes[1] < 6.0 * sizes[0], "{sizes:?} bytes for 16 times the tiles");
}

#[test]
fn a_resumed_job_has_a_shard_of_the_index_for_each_rank() {
    let (query, target) = Random::new(3, DNA).relatives(10_000, 10);
    let sandbox = Sandbox::with_pair(&query, &target);
    let launch = || sandbox.pair("pair.fa --no-prune --tile 128x128 -t 1 --checkpoint saved");
    for _ in 0..2 {
        assert!(!launch().unprinted().ranks(4).run().status.success());
    }
    let shards = [0, 1, 2, 3].map(|rank| sandbox.read(&format!("saved/1-{rank}.index")).len());
    let all: usize = shards.iter().sum();
    assert!(shards.iter().all(|&own| own < all / 3), "{shards:?}");
}
