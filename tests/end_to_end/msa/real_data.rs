//! A real family, large enough that results travel between ranks in many rounds.

use std::path::PathBuf;
use std::{env, fs};

use super::{Family, METHODS};

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn olfactory_receptors_align_alike_on_one_rank_and_on_three() {
    let data = PathBuf::from(env::var_os("STRANDLINE_DATA").expect("STRANDLINE_DATA is set"));
    let text = fs::read_to_string(data.join("msa/olfactory_receptors.faa")).unwrap();
    let records = text.split("\n>").take(120);
    let family = Family::of(records.map(|record| record.lines().skip(1).collect()).collect());
    let scores = METHODS.map(|method| {
        let args = format!("--method {method} -t 1");
        let alone = family.align(&args);
        assert!(family.launch(&args).ranks(3).alignment() == alone, "{method}");
        alone["score"].as_i64().unwrap()
    });
    let (modern, chains) = scores.split_at(2);
    assert!(modern.iter().min() > chains.iter().max(), "{scores:?}");
}
