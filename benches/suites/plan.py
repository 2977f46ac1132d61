"""`strandline plan` against whole unpruned runs. The value is 1 plus the prediction's error."""

import json
from functools import partial

from ..bench import Bench, Suite
from ..inputs import PHAGE_165K, PROTEIN, PairSpec
from ..measure import Result, Sample, Target, best_seconds

WITHIN_A_QUARTER = Target("time ratio", 1.25)

JOBS = {
    "165 kb": (PHAGE_165K, ""),
    "400 kb": (PairSpec(400_000, 0.1), ""),
    "250 kb local, score only": (PairSpec(250_000, 0.1), "--mode local --score-only"),
    "150,000 residues": (PairSpec(150_000, 0.1, alphabet=PROTEIN), ""),
}


def compare(spec: PairSpec, flags: str, ranks: int, bench: Bench) -> Result:
    pair, flags = bench.inputs.pair(spec), f"--no-prune {flags}"
    command = [str(bench.programs / "strandline"), "plan", *map(str, pair.files), *flags.split()]
    command += ["--json", "--cores", str(ranks), "--threads", "1", "--isa", bench.isa]
    run = bench.ours(pair, flags, under=f"mpirun -n {ranks}" if ranks > 1 else "").run
    measured, predicted = [], []
    for _ in range(bench.repeats):
        measured.append(run())
        seconds = json.loads(bench.output(command))["seconds"]
        predicted.append(Sample("strandline plan", seconds, measured[0].score))
    error = abs(best_seconds(predicted) / best_seconds(measured) - 1)
    return Result(pair.description, WITHIN_A_QUARTER, 1 + error, measured, predicted)


ROWS: Suite = {
    f"{name}, {ranks} rank(s)": partial(compare, spec, flags, ranks)
    for name, (spec, flags) in JOBS.items()
    for ranks in (1, 2)
}
