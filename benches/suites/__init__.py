"""The suites. Each is a module with a table `ROWS`, and becomes one CSV file."""

from ..bench import Suite
from . import (
    against_release,
    chromosomes,
    codon,
    families,
    genomes,
    limits,
    many_pairs,
    msa,
    pairwise,
    plan,
    reading,
    real_pairs,
    scan,
    search,
    traceback,
    two_pieces,
)

SUITES: dict[str, Suite] = {
    "pairwise": pairwise.ROWS,
    "genomes": genomes.ROWS,
    "chromosomes": chromosomes.ROWS,
    "real_pairs": real_pairs.ROWS,
    "two_pieces": two_pieces.ROWS,
    "many_pairs": many_pairs.ROWS,
    "scan": scan.ROWS,
    "search": search.ROWS,
    "codon": codon.ROWS,
    "msa": msa.ROWS,
    "families": families.ROWS,
    "traceback": traceback.ROWS,
    "plan": plan.ROWS,
    "limits": limits.ROWS,
    "reading": reading.ROWS,
    "against_release": against_release.ROWS,
}
DEFAULT_SUITES = [name for name in SUITES if name != "against_release"]
