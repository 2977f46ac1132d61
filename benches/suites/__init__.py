"""The suites. Each is a module with a table `ROWS`, and becomes one CSV file."""

from ..bench import Suite
from . import genomes, limits, msa, pairwise, plan

SUITES: dict[str, Suite] = {
    "pairwise": pairwise.ROWS,
    "genomes": genomes.ROWS,
    "msa": msa.ROWS,
    "plan": plan.ROWS,
    "limits": limits.ROWS,
}

DEFAULT_SUITES = [name for name in SUITES if name != "limits"]
