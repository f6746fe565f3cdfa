"""The lint of the tree's layout names each kind of fault, on a small tree of its own."""
import subprocess
import sys

import pytest

from support import ROOT

TABLE = """## The tree
| Folder | Holds | May use |
|---|---|---|
| `lib/base` | | libc |
| `lib/model` | | `lib/base` |
| `lib/formats/*` | | `lib/model` |
| `daemon` | | `lib/formats/*` |
"""
SOUND = {
    "docs/architecture.md": TABLE,
    "lib/base/text.h": "struct ecg_text {\n",
    "lib/model/lead.h": '#include "base/text.h"\n',
    "lib/formats/edf/edf.h": '#include "base/text.h"\n',
    "lib/formats/edf/read.c": '#include "formats/edf/edf.h"\n',
    "daemon/main.c": '#include "formats/edf/edf.h"\n',
}


def lint(root, files):
    for name, text in (SOUND | files).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return subprocess.run([sys.executable, ROOT / "tests/lint/layout.py", root],
                          capture_output=True, text=True)


def test_a_sound_tree_passes(tmp_path):
    done = lint(tmp_path, {})
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("files, cause", [
    ({"lib/base/a.c": '#include "model/lead.h"\n'}, "lib/base may not use lib/model/lead.h"),
    ({"lib/base/a.c": '#include "base/../model/lead.h"\n'}, "is not spelt from"),
    ({"lib/formats/csv/a.c": '#include "formats/edf/edf.h"\n'}, "csv may not use"),
    ({"lib/other/a.c": ""}, "not in the table"),
    ({"lib/model/a.h": "struct ecg_text {\n"}, "ecg_text is also defined"),
    ({"lib/model/a.h": "#define MOST_LEADS 3\n"}, "MAX_ or MIN_"),
    ({"docs/a.md": "See `lib/base/gone.c`."}, "no file lib/base/gone.c"),
    ({f"tests/{i}.py": "" for i in range(31)}, "31 files"),
    ({"docs/architecture.md": TABLE.replace("libc", "`daemon`")}, "not above it"),
    ({"docs/architecture.md": TABLE + "| `lib/gone` | | libc |\n"}, "no folder lib/gone")])
def test_a_fault_is_named(tmp_path, files, cause):
    done = lint(tmp_path, files)
    assert done.returncode == 1 and cause in done.stderr
