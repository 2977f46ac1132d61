"""The suites. Each is a module with a table `ROWS`, and becomes one CSV file."""

from ..bench import Suite
from . import codon, genomes, limits, msa, pairwise, plan

SUITES: dict[str, Suite] = {
    "pairwise": pairwise.ROWS,
    "genomes": genomes.ROWS,
    "codon": codon.ROWS,
    "msa": msa.ROWS,
    "plan": plan.ROWS,
    "limits": limits.ROWS,
}

DEFAULT_SUITES = [name for name in SUITES if name != "limits"]
