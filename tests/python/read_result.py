"""Prints an HDF5 file as JSON, as plain h5py sees it: {"/path": data, "/path@attribute": value}."""

import json
import sys

import h5py


def describe(node):
    for name, value in node.attrs.items():
        yield f"{node.name}@{name}", value
    if isinstance(node, h5py.Group):
        for child in node.values():
            yield from describe(child)
    else:
        yield node.name, node[()]
        yield f"{node.name}#compression", node.compression


def plain(value):
    return value.decode() if isinstance(value, bytes) else value.tolist()


with h5py.File(sys.argv[1], "r") as result:
    json.dump(dict(describe(result)), sys.stdout, default=plain)
