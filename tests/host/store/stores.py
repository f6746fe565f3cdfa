"""Daemons that start on a store with records in it, and the ways in which a disk fails."""
import contextlib
import gzip
import sqlite3
import subprocess

import pytest

from support import ROOT

PAGE = 4096


def unpack(tmp_path, name="store-1.db.gz"):
    """Puts a sample store where start_daemon() will look. Its record 1 is a resting one."""
    path = tmp_path / "state/ecgd.db"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(gzip.decompress((ROOT / "tests/surface" / name).read_bytes()))
    return path


def query(path, sql, *arguments):
    with contextlib.closing(sqlite3.connect(path, timeout=60)) as store, store:
        return store.execute(sql, arguments).fetchall()


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


def actions(daemon, *record):
    return [entry["action"] for entry in daemon.json("history", *record)]


def own_mounts(script, folder):
    """A wrapper that runs `script`, with the folder as $0, in the daemon's own mount namespace."""
    wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", f'{script} && exec "$@"',
               folder]
    if subprocess.run([*wrapper, "true"], capture_output=True).returncode:
        pytest.skip("cannot mount in a namespace")
    return wrapper


def remount(daemon, options):
    subprocess.run(["nsenter", "--target", str(daemon.process.pid), "--user", "--mount",
                    "--preserve-credentials", "mount", "-o", f"remount,{options}",
                    daemon.state_dir], check=True)
