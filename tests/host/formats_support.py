"""What the tests of file formats share."""
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from support import BUILD, ecgctl, parse_csv, write_wfdb


def needs(program):
    return shutil.which(program) or pytest.skip(f"{program} is not installed; run make setup")


def convert(source, extension, warns=None):
    """The path of `source` in another format, beside it."""
    path = source.with_name("converted" + extension)
    done = ecgctl("convert", source, path)
    assert not warns or warns in done.stderr
    return path


def read(path, *options):
    """What ecgctl reads in a file: leads, uv, rate, the lines of a WFDB header, and warnings."""
    with tempfile.TemporaryDirectory() as folder:
        table, header = Path(folder, "read.csv"), Path(folder, "read.hea")
        ecgctl("convert", *options, path, table)
        warnings = ecgctl("convert", *options, path, header).stderr
        leads, _, millivolts = parse_csv(table.read_text())
        lines = header.read_text().splitlines()
    return SimpleNamespace(leads=leads, uv=millivolts * 1000, rate=float(lines[0].split()[2]),
                           lines=lines, warnings=warnings)


def refusal(path, *options, **arguments):
    """The cause that ecgctl gives for not reading a file."""
    with tempfile.TemporaryDirectory() as folder:
        done = ecgctl("convert", *options, path, Path(folder, "out.csv"), status=1, **arguments)
        assert not list(Path(folder).iterdir())
    message = done.stderr.splitlines()[-1]
    assert message.startswith(f"ecgctl: {path}")
    return message.removeprefix(f"ecgctl: {path}")


def example(folder, extension, leads=12, frames=5000):
    """The record of tests/unit/support/example-record.h as a file."""
    path = folder / ("example" + extension)
    subprocess.run([BUILD / "helpers/write-example", str(leads), str(frames), path], check=True)
    return path


def write_header(folder, *comments):
    """A WFDB record of two leads and two seconds, with these comments."""
    microvolts = np.outer(np.sin(np.arange(1000) / 20), [500, 1000])
    header = write_wfdb(folder / "small.hea", microvolts, 500, ["I", "II"])
    header.write_text(header.read_text() + "".join(f"# {line}\n" for line in comments))
    return header


def biosig(path):
    """What save2gdf reads in a file: leads, uv, rate and all its fields."""
    def run(*arguments):
        return subprocess.run([needs("save2gdf"), *arguments], capture_output=True, text=True,
                              errors="replace", check=True).stdout

    # Its warnings come first, and it does not escape the texts of events, which come last.
    text = re.sub(r',\s*"EVENT".*', "}", run("-JSON", path), flags=re.S)
    fields = json.loads(text[text.index("{"):], strict=False)
    channels = [c for c in fields["CHANNEL"] if "Annotations" not in c["Label"]]
    with tempfile.TemporaryDirectory() as folder:
        run("-CSV", path, Path(folder, "out.csv"))
        values = np.genfromtxt(Path(folder, "out.csv"), delimiter=",", skip_header=1, ndmin=2)
    units = [{"V": 1e6, "mV": 1e3, "uV": 1}[channel["PhysicalUnit"]] for channel in channels]
    return SimpleNamespace(leads=[channel["Label"] for channel in channels], fields=fields,
                           uv=values[:, :len(channels)] * units, rate=channels[0]["Samplingrate"])
