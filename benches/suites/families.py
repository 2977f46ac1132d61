"""Multiple alignment of fragments and of close genomes, and adding to an alignment."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

from .. import builds
from ..bench import Bench, Suite
from ..chromosomes import genome_set
from ..families import Family, balifam
from ..fasta import Rows, parse_fasta, write_fasta
from ..fragments import (
    Fragmented,
    fragmented,
    mostly_partial,
    placed_rightly,
    with_peptides,
    with_reads,
)
from ..measure import BenchmarkError, Contender, Result, Sample, Target, best_seconds, race
from ..msa_runs import command, timed
from .msa import Trial, process, trial

Cutter = Callable[[Family, Path, int, int], Fragmented]

GENES = ["BRCA2_exon_mammals", "REM2_mammals", "cov_spike", "mt_CYTB_vertebrates"]
MAFFT = ["mafft", "--quiet", "--preservecase"]


def gene_files(bench: Bench) -> tuple[str, list[Path]]:
    """What kind of genes they are, and a file with ten of each set."""
    files = []
    for seed, name in enumerate(GENES):
        if bench.inputs.data:
            text = (bench.inputs.data / "cds" / f"{name}.fa").read_text()
        else:
            words = f"generate coding --length 1500 --records 10 --divergence 0.1 --seed {seed}"
            text = bench.output([bench.programs / "strandline", *words.split()])
        genes = list(parse_fasta(text).items())
        chosen = genes[:: len(genes) // 10][:10]
        files.append(write_fasta(bench.inputs.scratch / f"{name}.fa", chosen))
    return "genes" if bench.inputs.data else "generated genes", files


def gene_fragments(cut: Cutter, source: str, bench: Bench) -> tuple[str, list[Fragmented]]:
    """The true rows are taken to be MAFFT's of the whole genes."""
    (kind, files), found = gene_files(bench), []
    for file in files:
        rows = parse_fasta(bench.output([*MAFFT, "--globalpair", file]))
        family = Family(file, {gene: row.upper() for gene, row in rows.items()})
        found.append(cut(family, bench.inputs.scratch, 150, 12))
    return f"{len(GENES)} sets of 5 {kind} and 60 fragments of 150 bases {source}", found


def genes_by_bases(bench: Bench) -> Result:
    """The share that is found of the pairs of bases that an alignment of the proteins implies."""
    kind, files = gene_files(bench)
    by_codons = process(bench, partial(command, bench, flags="--codons --method consistency"))
    truths = [Family(file, by_codons(file)[1]) for file in files]
    peer = trial("MAFFT", process(bench, lambda file: [*MAFFT, str(file)]), truths)
    return pairs_beside(bench, f"{len(GENES)} sets of 10 {kind}", truths, peer)


def pairs_beside(bench: Bench, description: str, truths: list[Family], peer: Trial) -> Result:
    """The SP of the default method, against the `peer`'s."""
    ours = trial("strandline-msa -t 1", process(bench, partial(command, bench, flags="")), truths)
    value, least = (round(own.accuracy["SP"], 3) for own in (ours, peer))
    return Result(description, Target("SP", least), value, ours.samples, peer.samples)


def protein_fragments(bench: Bench) -> tuple[str, list[Fragmented]]:
    description, families = balifam(bench.inputs, 100)
    found = [fragmented(family, bench.inputs.scratch, None, 3) for family in families]
    return f"{description}, with thirds of every second reference", found


def peptides(bench: Bench) -> tuple[str, list[Fragmented]]:
    description, families = balifam(bench.inputs, 100)
    found = [with_peptides(family, bench.inputs.scratch, 30, 0.2) for family in families]
    return f"{description}, with peptides of 30 residues of which a fifth are changed", found


def by_mafft(bench: Bench, whole: Path, parts: Path, _: Path) -> tuple[float, str]:
    """MAFFT is told which members are whole."""
    seconds, printed = timed(bench, [*MAFFT, str(whole)])
    (bench.inputs.scratch / "backbone.afa").write_text(printed)
    more, printed = timed(bench, [*MAFFT, "--addfragments", str(parts), "backbone.afa"])
    return seconds + more, printed


def partial_proteins(bench: Bench) -> Result:
    description, families = balifam(bench.inputs, 100)
    cuts = [mostly_partial(family, bench.inputs.scratch) for family in families]
    truths = [Family(cut.files[2], cut.whole | cut.fragments) for cut in cuts]
    files = {cut.files[2]: cut.files for cut in cuts}

    def added(file: Path) -> tuple[float, Rows]:
        seconds, printed = by_mafft(bench, *files[file])
        return seconds, parse_fasta(printed)

    peer = trial("MAFFT --addfragments", added, truths)
    return pairs_beside(bench, f"{description}, with six of seven members cut", truths, peer)


def fragments(
    inputs: Callable[[Bench], tuple[str, list[Fragmented]]], least: float | None, bench: Bench
) -> Result:
    """The percentage that is placed rightly, against `least` or else MAFFT's."""
    description, families = inputs(bench)

    def judged(label: str, align: Callable[[Path, Path, Path], tuple[float, str]]) -> Sample:
        runs = [(family, *align(*family.files)) for family in families]
        verdicts = [own for run in runs for own in placed_rightly(parse_fasta(run[2]), run[0])]
        label = f"{label} ({sum(verdicts)} of {len(verdicts)})"
        return Sample(label, sum(run[1] for run in runs), round(100 * fmean(verdicts), 3))

    ours = judged("strandline-msa -t 1", lambda *files: timed(bench, command(bench, files[2], "")))
    peer = judged("MAFFT --addfragments", partial(by_mafft, bench))
    return Result(description, Target("% placed", least or peer.score), ours.score, [ours], [peer])


def genomes(name: str, bench: Bench) -> Result:
    """Our sum of pairs must be within 0.2% of the release's, or higher. The labels have both."""
    work = genome_set(bench.inputs, name)

    def run(own: Bench, label: str) -> Sample:
        seconds, printed = timed(own, command(own, work.files[0], "--format json"))
        score = json.loads(printed)["score"]
        return Sample(f"{label} (sum of pairs {score})", seconds, score)

    old = run(builds.release(bench), f"strandline-msa -t 1, release {builds.RELEASE}")
    ours = [run(bench, "strandline-msa -t 1") for _ in range(bench.repeats)]
    if ours[0].score < old.score - 0.002 * abs(old.score):
        raise BenchmarkError(f"the sum of pairs has fallen: {ours[0]}, {old}")
    value = old.seconds / best_seconds(ours)
    return Result(work.description, Target("speed-up", 10), value, ours, [old])


def adding(bench: Bench) -> Result:
    """Both sides must keep the length, which is their score."""
    first, *others = parse_fasta(
        genome_set(bench.inputs, "mitochondria").files[0].read_text()
    ).items()
    given = str(write_fasta(bench.inputs.scratch / "given.fa", [first]))
    added = write_fasta(bench.inputs.scratch / "added.fa", others)

    def run(label: str, words: list[str]) -> Sample:
        seconds, printed = timed(bench, words)
        return Sample(label, seconds, fmean(map(len, parse_fasta(printed).values())))

    ours = [*command(bench, added, "--keep-length --add"), given]
    peer = [*MAFFT, "--6merpair", "--keeplength", "--addfragments", str(added), given]
    version = bench.output(["sh", "-c", "mafft --version 2>&1"]).split()[0]
    return race(
        f"{len(others)} mitochondria to one",
        Contender(partial(run, "strandline-msa -t 1 --add --keep-length", ours)),
        Contender(partial(run, f"MAFFT {version} {' '.join(peer[3:6])}", peer), is_peer=True),
        Target("speed-up", 5),
        bench.repeats,
    )


ROWS: Suite = {
    "genes by their bases": genes_by_bases,
    "fragments of members": partial(
        fragments, partial(gene_fragments, with_reads, "2% from them"), 98
    ),
    "fragments of other genes": partial(
        fragments, partial(gene_fragments, fragmented, "from 5 others"), 98
    ),
    "fragments of proteins": partial(fragments, protein_fragments, None),
    "peptides of members": partial(fragments, peptides, None),
    "partial proteins": partial_proteins,
    "mitochondria": partial(genomes, "mitochondria"),
    "mpox": partial(genomes, "mpox"),
    "adding mitochondria": adding,
}
