"""A store of schema 2 opens whole. Its blocks are read here as docs/store.md describes them."""
import json
import struct
import subprocess

import numpy as np

from stores import query, unpack
from test_records import call, samples


def run(data, *command):
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def unpacked(data, record, first):
    content = run(data, "zstd", "--decompress")
    assert struct.unpack("<qq", content[-16:]) == (record, first)
    return content[:-16]


def rounded_rows(data, n_leads, n_rows, n_frames):
    scales = [struct.unpack_from("<bi", data, 5 * row) for row in range(n_rows)]
    weights = np.frombuffer(data, "<i2", n_leads * (n_leads - 1) // 2, 5 * n_rows)
    raw = run(data[5 * n_rows + weights.nbytes:], "flac", "--decode", "--stdout",
              "--force-raw-format", "--endian=little", "--sign=signed", "-")
    counts = np.array([int.from_bytes(raw[at:at + 3], "little", signed=True)
                       for at in range(0, len(raw), 3)]).reshape(n_rows, -1)[:, :n_frames]
    for lead in range(1, n_leads):
        own, weights = weights[:lead], weights[lead:]
        counts[lead] += (own @ counts[:lead] + 2048) // 4096
    return np.array([(offset + row) * 2.0**exponent
                     for (exponent, offset), row in zip(scales, counts)], "<f4")


def decode(content):
    """(coding, microvolts, flags)"""
    coding, n_leads, breathes, n_frames = struct.unpack_from("<BBBH", content)
    n_rows = n_leads + breathes
    flags = np.frombuffer(content, "u1", n_rows * n_frames, 5).reshape(n_rows, n_frames)
    rest = content[5 + flags.size:]
    rows = (rounded_rows(rest, n_leads, n_rows, n_frames) if coding else
            np.frombuffer(rest, "u1").reshape(4, -1).T.copy().view("<f4").reshape(flags.shape))
    return coding, np.where(flags & 0x0f, np.nan, rows)[:n_leads].T, flags[:n_leads].T


def test_schema_2(start_daemon, tmp_path):
    """Record 1 came from schema 1, 2 was deleted, and 3 is new, amended and confirmed."""
    path = unpack(tmp_path, "store-2.db.gz")
    assert query(path, "PRAGMA user_version") == [(2,)]
    records, blocks, events, analyses, history = (
        query(path, f"SELECT {columns}") for columns in (
            "id, fields FROM record", "record, first, data FROM block ORDER BY first",
            "record, time_ns, type, code, mask FROM event", "record, data FROM packed_analysis",
            "record, time, action, caller FROM history ORDER BY sequence"))

    daemon = start_daemon()
    assert [record["id"] for record in daemon.json("list")] == [3, 1]
    for record, stored in records:
        fields, analysis, fetched = call(daemon, "Fetch", "t", record)
        assert json.loads(stored).items() <= dict(fields).items()
        assert analysis == unpacked(dict(analyses)[record], record, -1).decode()
        assert sorted(e[:4] for e in fetched) == sorted(e[1:] for e in events if e[0] == record)
        codings, uv, flags = zip(*(decode(unpacked(data, record, first))
                                   for owner, first, data in blocks if owner == record))
        assert set(codings) == {record == 3} and np.nanmax(uv[0]) > 500
        np.testing.assert_array_equal(samples(daemon, record), [np.vstack(uv), np.vstack(flags)])
    assert [(e["id"], e["time"], e["action"], e["caller"])
            for e in daemon.json("history")] == history
    assert daemon.json("show", 3)["reading"]["confirmed_by"] == "Д-р Тест"
    daemon.ctl("amend", 3, "--comment", "Still writable")


def test_the_uids_of_a_migrated_record_are_the_same_in_every_version(start_daemon, tmp_path):
    (stored,), = query(unpack(tmp_path, "store-2.db.gz"), "SELECT fields FROM record WHERE id = 1")
    unpack(tmp_path)
    shown = start_daemon().json("show", 1)
    for key in ("study_uid", "series_uid", "instance_uid"):
        assert shown[key] == json.loads(stored)[key]
