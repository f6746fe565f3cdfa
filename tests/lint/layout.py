# SPDX-License-Identifier: MIT
"""Holds the tree to the table of folders in docs/architecture.md.

Usage: layout.py [ROOT]. It prints one line for each fault, and fails if there is any.
"""
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

MAX_FILES = 30
TABLE = "docs/architecture.md"
PRODUCT = ("lib", "include", "daemon", "tools")
INCLUDE_PATH = ("lib", "tools", "include", ".")
QUOTED = re.compile(r"`([^`\n]+)`")

Table = dict[str, list[str]]


def read_table(root: Path) -> tuple[Table, list[str]]:
    """What each folder may use, and the table's own faults. The folders of a row are one unit."""
    section = (root / TABLE).read_text().partition("## The tree")[2].partition("\n## ")[0]
    rows = re.findall(r"^\|(.*)\|.*\|(.*)\|$", section, re.M)
    table: Table = {}
    faults = []
    for folders_cell, uses_cell in rows:
        folders, uses = QUOTED.findall(folders_cell), QUOTED.findall(uses_cell)
        faults += [f"{TABLE}: {folders[0]} may use {used}, which is not above it"
                   for used in uses if used not in table]
        faults += [f"{TABLE}: there is no folder {folder}"
                   for folder in folders if not any(root.glob(folder))]
        reach = folders + [further for used in uses for further in table.get(used, [])]
        table.update({folder: reach for folder in folders})
    return table, faults


def row_of(table: Table, file: Path) -> str | None:
    """A folder under `lib/formats/*` counts as that row."""
    names = (str(file.parent), f"{file.parent.parent}/*")
    return next((name for name in names if name in table), None)


def files_of(root: Path) -> list[Path]:
    found = []
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = [name for name in subfolders
                         if not name.startswith((".", "__")) and name.split("-")[0] != "build"]
        found += [Path(folder, name).relative_to(root) for name in names]
    return sorted(found)


def include_faults(root: Path, table: Table, file: Path, text: str) -> Iterator[str]:
    row = row_of(table, file)
    if row is None:
        yield f"{file}: its folder is not in the table of {TABLE}"
        return
    for name in re.findall(r'^#\s*include "([^"]+)"', text, re.M):
        places = [Path(base, name) for base in INCLUDE_PATH if (root / base / name).is_file()]
        if not places or ".." in name:
            yield f"{file}: {name} is not spelt from lib, tools, include or the root"
            continue
        used = row_of(table, places[0])
        apart = used == row and row.endswith("*") and places[0].parent != file.parent
        if apart or used not in table[row]:
            yield f"{file}: {file.parent} may not use {places[0]}"


def manual_faults(root: Path, page: Path) -> Iterator[str]:
    for name in QUOTED.findall((root / page).read_text()):
        is_source = re.fullmatch(r"[\w-]+(/[\w-]+)+\.[ch]", name)
        if is_source and name.split("/")[0] in (*PRODUCT, "kernel", "tests"):
            if not (root / name).exists():
                yield f"{page}: there is no file {name}"


def faults_of(root: Path) -> Iterator[str]:
    table, faults = read_table(root)
    yield from faults
    sizes: dict[Path, int] = defaultdict(int)
    structs: dict[str, Path] = {}
    for file in files_of(root):
        sizes[file.parent] += 1
        if file.suffix == ".md":
            yield from manual_faults(root, file)
        if file.suffix not in (".c", ".h") or file.parts[0] not in PRODUCT:
            continue
        text = (root / file).read_text()
        yield from include_faults(root, table, file, text)
        for name in re.findall(r"^struct (ecg_\w+) \{", text, re.M):
            if structs.setdefault(name, file) != file:
                yield f"{file}: struct {name} is also defined in {structs[name]}"
        for name in re.findall(r"^#define ((?:\w+_)?(?:MOST|LEAST)_\w+)", text, re.M):
            yield f"{file}: {name} should say MAX_ or MIN_"
    for folder, size in sizes.items():
        if size > MAX_FILES:
            yield f"{folder}: {size} files are more than {MAX_FILES}; split it"


def main() -> int:
    faults = list(faults_of(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
