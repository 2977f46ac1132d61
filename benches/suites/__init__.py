"""The suites. Each is a module with a table `ROWS`, and becomes one CSV file."""

from ..bench import Suite
from . import codon, genomes, limits, msa, pairwise, plan, reading, real_pairs, scan

SUITES: dict[str, Suite] = {
    "pairwise": pairwise.ROWS,
    "genomes": genomes.ROWS,
    "real_pairs": real_pairs.ROWS,
    "scan": scan.ROWS,
    "codon": codon.ROWS,
    "msa": msa.ROWS,
    "plan": plan.ROWS,
    "limits": limits.ROWS,
    "reading": reading.ROWS,
}
