"""Prints all 64 codons, and what Biopython makes of them under each genetic code, as JSON."""

import json
from itertools import product

from Bio.Data.CodonTable import unambiguous_dna_by_id

codons = ["".join(bases) for bases in product("TCAG", repeat=3)]
proteins = {
    number: "".join(table.forward_table.get(codon, "*") for codon in codons)
    for number, table in unambiguous_dna_by_id.items()
}
print(json.dumps({"codons": "".join(codons), "proteins": proteins}))
