"""A store made by each release opens whole. The files in tests/surface never change."""
import contextlib
import gzip
import json
import sqlite3

import numpy as np

from conftest import Daemon
from support import ROOT
from test_records import call, samples


def test_schema_1(bus, tmp_path):
    """A resting record of the simulator, and an exercise test that a crash left open."""
    daemon = Daemon(bus, tmp_path)
    daemon.state_dir.mkdir()
    path = daemon.state_dir / "ecgd.db"
    path.write_bytes(gzip.decompress((ROOT / "tests/surface/store-1.db.gz").read_bytes()))
    with contextlib.closing(sqlite3.connect(path)) as store:
        assert store.execute("PRAGMA user_version").fetchone() == (1,)
        records, chunks, events, analyses = (
            store.execute(f"SELECT {query}").fetchall()
            for query in ("id, kind, fields FROM record",
                          "record, uv, flags FROM chunk ORDER BY first",
                          "record, time_ns, type, code, mask FROM event", "json FROM analysis"))

    daemon.start()
    try:
        assert daemon.status()["settings"]["mains"] == "50"
        assert [(r["id"], r["kind"]) for r in daemon.json("list", "тест")] \
            == [(2, "exercise"), (1, "resting")] == [row[:2] for row in records[::-1]]
        for record, _, stored in records:
            fields, _, fetched = call(daemon, "Fetch", "t", record)
            assert json.loads(stored).items() <= dict(fields).items()
            assert sorted(e[:4] for e in fetched) == sorted(e[1:] for e in events if e[0] == record)
            for column, values in enumerate(samples(daemon, record), 1):
                assert values.tobytes() == b"".join(c[column] for c in chunks if c[0] == record)
                assert len(values) >= 625 and np.isfinite(values).all()
        assert daemon.json("show", 1)["analysis"] == json.loads(analyses[0][0])
        daemon.ctl("convert", "record:1", tmp_path / "out.xml")
        daemon.ctl("amend", 1, "--comment", "Still writable")
    finally:
        daemon.stop()
