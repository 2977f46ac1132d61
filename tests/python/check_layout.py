"""Reads every field of result files, and compares them with the tables of the manual's page.

Usage: check_layout.py PAGE.md RUN.h5...
A table's fields belong to the paths in the heading above it, unless they are paths themselves.
"""

import json
import re
import sys
from pathlib import Path

import h5py
import numpy as np


def documented(page):
    """{field: the cell that gives its type}, with fields as /path or /path@attribute."""
    fields, owners, separator = {}, [], None
    for line in page.splitlines():
        if line.startswith("#"):
            owners = re.findall(r"`(/[\w/]*)`", line)
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if not cells or cells[0] in ("Attribute", "Dataset"):
            separator = cells and {"Attribute": "@", "Dataset": "/"}[cells[0]]
        elif separator:
            for name in re.findall(r"`([\w/]+)`", cells[0]):
                paths = [name] if name[0] == "/" else [at + separator + name for at in owners]
                fields |= dict.fromkeys(paths, cells[1])
    return fields


def stored(node):
    """(field, type, dimensions) of everything at and below the node, all of which is read."""
    for name, value in node.attrs.items():
        yield f"{node.name}@{name}", "string" if isinstance(value, str) else value.dtype.name, 0
    if isinstance(node, h5py.Group):
        for child in node.values():
            yield from stored(child)
    elif h5py.check_string_dtype(node.dtype):
        yield node.name, "string", np.ndim(node.asstr()[()])
    else:
        yield node.name, node.dtype.name, np.ndim(node[()])


def agrees(cell, kind, dimensions):
    shape = re.search(r"\[(.*)\]", cell)
    return kind in cell and dimensions == (len(shape[1].split(",")) if shape else 0)


page, found = documented(Path(sys.argv[1]).read_text()), set()
for path in sys.argv[2:]:
    with h5py.File(path, "r") as result:
        found |= set(stored(result))
verdict = {
    "undocumented": sorted(
        field for field in found if not agrees(page.get(field[0], ""), *field[1:])
    ),
    "absent": sorted(page.keys() - {name for name, _, _ in found}),
}
json.dump(verdict, sys.stdout)
