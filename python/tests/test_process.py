"""The package in a process: threads, signals, forks, imports and libraries."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import strandline
from support import DNA, python, relatives

# Each call would take minutes or hours. The interpreter never takes the GIL away, so the second
# thread runs only once the call has released it.
INTERRUPTED = """
import os, random, signal, sys, threading
from strandline import *

signal.signal(signal.SIGINT, signal.default_int_handler)
bases = bytes(b"ACG"[byte % 3] for byte in range(256))
a, b = (random.Random(seed).randbytes(3_000_000).translate(bases) for seed in (1, 2))
reads = [a[start : start + 2000] for start in range(0, 3_000_000, 1000)]
slow = {"isa": "scalar", "threads": 2, "no_prune": True}
aligner, call = Aligner(**slow), compile(sys.argv[1], "call", "eval")

sys.setswitchinterval(1e6)
calling = threading.Event()
threading.Thread(target=lambda: calling.wait() and os.kill(os.getpid(), signal.SIGINT)).start()
try:
    calling.set()
    eval(call)
except KeyboardInterrupt:
    print("interrupted", aligner.score("ACGA", "ACTGA"))
"""


@pytest.mark.parametrize(
    "call",
    [
        "aligner.align(a, b)",
        "aligner.score(a, b)",
        "aligner.all_optimal(a, b)",
        "aligner.align_many(reads * 300, reads[::-1] * 300)",
        "aligner.scores(reads)",
        "aligner.identities(reads)",
        "search(reads, reads, **slow)",
        "align_codons(a[:600_000], b[:600_000], **slow)",
        "align_codons(a[:600_000], b[:600_000], isa='scalar')",
        "msa(reads[:200], method='consistency', **slow)",
    ],
)
def test_a_long_call_releases_the_gil_and_heeds_ctrl_c(call):
    assert python(INTERRUPTED, call) == "interrupted 2\n"


def test_threads_share_an_aligner():
    aligner = strandline.Aligner(mode="local")
    pairs = [relatives(DNA, 2, length) for length in (30, 600, 9000)] * 4
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(aligner.align, *zip(*pairs, strict=True)))
    assert found == [aligner.align(*pair) for pair in pairs]


def test_a_child_aligns_on_threads_after_its_parent_did():
    script = """
import multiprocessing, strandline
aligner, reads = strandline.Aligner(threads=2), ["ACGT" * n for n in range(100, 400, 3)]
expected = aligner.align_many(reads, reads[::-1])
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(aligner.align_many, (reads, reads[::-1])) == expected)
"""
    assert python(script) == "True\n"


def test_aligning_imports_nothing_heavy():
    script = "import strandline, sys; print(strandline.align('A', 'A'), *sys.modules)"
    assert not {"numpy", "h5py", "Bio", "pandas"} & set(python(script).split())


def test_only_the_c_library_is_linked():
    listing = subprocess.check_output(["ldd", strandline._native.__file__], text=True)
    libraries = {line.split()[0].split(".so")[0] for line in listing.splitlines() if "=>" in line}
    assert "libc" in libraries
    assert libraries <= {"libc", "libm", "libgcc_s", "libdl", "libpthread", "librt"}
