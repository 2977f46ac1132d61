"""`strandline plan` against whole unpruned runs. The value is 1 plus the prediction's error.

Means are compared, not best times: on a shared machine, the short trial of `plan` can fall into a
quiet moment where a long run cannot.
"""

import json
from functools import partial
from statistics import mean

from ..bench import Bench, Suite
from ..inputs import PHAGE_165K, PROTEIN, PairSpec
from ..measure import Result, Sample, Target

WITHIN_A_QUARTER = Target("time ratio", 1.25)

JOBS = {
    "165 kb": (PHAGE_165K, ""),
    "400 kb": (PairSpec(400_000, 0.1), ""),
    "250 kb local, score only": (PairSpec(250_000, 0.1), "--mode local --score-only"),
    "150,000 residues": (PairSpec(150_000, 0.1, alphabet=PROTEIN), ""),
}


def mean_of(samples: list[Sample]) -> Sample:
    seconds, first = mean(sample.seconds for sample in samples), samples[0]
    return Sample(f"{first.label}, mean of {len(samples)}", seconds, first.score)


def compare(spec: PairSpec, flags: str, ranks: int, bench: Bench) -> Result:
    pair, flags = bench.inputs.pair(spec), f"--no-prune {flags}"
    command = [str(bench.programs / "strandline"), "plan", *map(str, pair.files), *flags.split()]
    command += ["--json", "--cores", str(ranks), "--threads", "1", "--isa", bench.isa]
    run = bench.ours(pair, flags, under=f"mpirun -n {ranks}" if ranks > 1 else "").run
    runs, plans = [], []
    for _ in range(2 * bench.repeats):
        before = json.loads(bench.output(command))["seconds"]
        runs.append(run())
        after = json.loads(bench.output(command))["seconds"]
        plans += [Sample("strandline plan", seconds, runs[0].score) for seconds in (before, after)]
    measured, predicted = mean_of(runs), mean_of(plans)
    error = abs(predicted.seconds / measured.seconds - 1)
    return Result(pair.description, WITHIN_A_QUARTER, 1 + error, [measured], [predicted])


ROWS: Suite = {
    f"{name}, {ranks} rank(s)": partial(compare, spec, flags, ranks)
    for name, (spec, flags) in JOBS.items()
    for ranks in (1, 2)
}
