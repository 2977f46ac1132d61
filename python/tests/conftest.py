import json
import os
import subprocess
from pathlib import Path

import pytest
from support import CHECKOUT


@pytest.fixture(scope="session")
def programs():
    """The folder of the programs: $STRANDLINE_BIN, or else built from the current sources."""
    if folder := os.environ.get("STRANDLINE_BIN"):
        return Path(folder).resolve()
    # Naming a test resolves features as `cargo test --workspace` did, so its libraries are reused.
    build = "cargo build --offline --workspace --bins --test end_to_end"
    subprocess.run(build.split(), cwd=CHECKOUT, check=True)
    return CHECKOUT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"


@pytest.fixture
def run(programs, tmp_path):
    """Runs a program on lists of records, with a flag for each keyword, and returns its output."""

    def run(program, *inputs, **keywords):
        command = [programs / f"strandline-{program}"]
        for number, records in enumerate(inputs):
            command.append(tmp_path / f"{number}.fa")
            command[-1].write_text("".join(record.format("fasta") for record in records))
        for keyword, value in keywords.items():
            flag = "--" + keyword.replace("_", "-")
            text = ",".join(map(str, value)) if isinstance(value, tuple) else value
            command.append(flag if value is True else f"{flag}={text}")
        printed = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        assert printed.returncode == 0, printed.stderr
        if keywords.get("format") == "json":
            return [json.loads(line) for line in printed.stdout.splitlines()]
        return printed.stdout

    return run
