use super::*;

fn open(dir: &Path) -> (Claim, Checkpoint) {
    let (claim, contents) = Claim::take(dir, b"job").unwrap();
    (claim, Checkpoint::join(dir, contents, 0).unwrap())
}

fn saved_three() -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    let (_claim, checkpoint) = open(dir.path());
    (0..3).for_each(|k| checkpoint.save([k; 5], &[k as u8; 36]).unwrap());
    dir
}

#[test]
fn damage_loses_records_but_never_changes_one() {
    let dir = saved_three();
    let log = path_of(dir.path(), (0, 0), LOG);
    let whole = fs::read(&log).unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x10;
        let in_header = at % 100 < 64;
        for (bytes, loses_rest) in [(&whole[..at], true), (&flipped[..], in_header)] {
            fs::write(&log, bytes).unwrap();
            let (_claim, checkpoint) = open(dir.path());
            for k in 0..3 {
                let survives = k < at / 100 || (k > at / 100 && !loses_rest);
                assert_eq!(
                    checkpoint.load([k as u64; 5]),
                    survives.then(|| vec![k as u8; 36]),
                    "byte {at}"
                );
            }
            fs::remove_file(path_of(dir.path(), (1, 0), LOG)).unwrap();
        }
    }
}

#[test]
fn only_one_job_and_only_the_same_may_use_a_directory() {
    let dir = saved_three();
    let refusal = |job| Claim::take(dir.path(), job).err().unwrap();
    assert!(matches!(refusal(b"other"), Error::OtherJob { .. }));
    let (claim, checkpoint) = open(dir.path());
    assert!(checkpoint.load([2; 5]).is_some());
    assert!(matches!(refusal(b"job"), Error::InUse { .. }));
    drop(claim);
    fs::write(dir.path().join("job"), format!("{LABEL_START}9\n")).unwrap();
    assert!(matches!(refusal(b"job"), Error::LaterVersion { version: 9, .. }));
    fs::remove_file(dir.path().join("job")).unwrap();
    assert!(matches!(refusal(b"job"), Error::Unlabelled { .. }));
}

#[test]
fn ranks_index_a_share_each_and_all_find_the_last_record_of_every_key() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    for run in 0..4 {
        let (_claim, checkpoint) = open(dir);
        (100 * run..400).for_each(|k| checkpoint.save([k; 5], &[run as u8]).unwrap());
    }
    let (_claim, mut contents) = Claim::take_unread(dir, b"job").unwrap();
    let found = [0, 1, 2].map(|rank| contents.scan(dir, rank, 3).unwrap());
    assert_eq!(found.each_ref().map(|own| own.concat().len()), [400 + 100, 300, 200]);
    let keys = [0, 1, 2].map(|rank| {
        let pointers = found.iter().flat_map(|own| own[rank].clone()).collect();
        contents.write_shard(dir, rank, pointers).unwrap()
    });
    assert!(keys.iter().all(|keys| (100..170).contains(keys)), "{keys:?}");
    contents.use_index(&keys);
    assert_eq!(contents.records(), 400);
    let checkpoint = Checkpoint::join(dir, contents, 1).unwrap();
    for k in 0..500 {
        assert_eq!(checkpoint.load([k; 5]), (k < 400).then(|| vec![(k / 100) as u8]));
    }
}

#[test]
fn clearing_spares_other_files() {
    let dir = saved_three();
    fs::write(dir.path().join("notes.tiles"), "mine").unwrap();
    open(dir.path()).0.clear().unwrap();
    let names: Vec<_> =
        dir.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(names, ["notes.tiles"]);
}
