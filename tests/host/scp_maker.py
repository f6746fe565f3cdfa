"""Makes SCP-ECG files with the compression that our writer never uses, after EN 1064."""
import binascii
import struct
from dataclasses import dataclass

import numpy as np

LEAD_CODES = [1, 2, 3, 4, 5, 6, 7, 8]  # I, II, V1 to V6

# Entries are (prefix, plain bits that follow, value); "to N" switches to table N.
DEFAULT_TABLES = [[("0", 0, 0),
                   *(("1" * n + "0" + sign, 0, value)
                     for n in range(1, 9) for sign, value in (("0", n), ("1", -n))),
                   ("1111111110", 8, 0), ("1111111111", 16, 0)]]
SWITCHING_TABLES = [[("0", 0, 0), ("100", 0, 1), ("101", 0, -1), ("11", 0, "to 2")],
                    [("0", 5, 0), ("10", 12, 0), ("11", 0, "to 1")]]


@dataclass
class Beat:
    """The reference beat. Sample numbers count from 1, and ranges include their ends."""
    samples: np.ndarray  # [lead, sample]
    fiducial: int
    # Type; start, fiducial and end of the subtraction; start and end of the protected area.
    places: list
    decimation: int = 1


def huffman(values, tables):
    bits, table = "", 0
    for value in map(int, values):
        if len(tables) > 1 and (abs(value) > 1) != table:
            bits, table = bits + "11", 1 - table
        prefix, plain = next((prefix, plain) for prefix, plain, own in tables[table]
                             if (-2**(plain - 1) <= value < 2**(plain - 1) if plain
                                 else own == value))
        bits += prefix + (format(value % 2**plain, f"0{plain}b") if plain else "")
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def table_section(tables):
    if tables is DEFAULT_TABLES:
        return struct.pack("<H", 19999)
    section = struct.pack("<H", len(tables))
    for table in tables:
        section += struct.pack("<H", len(table))
        for prefix, plain, value in table:
            switch = isinstance(value, str)
            section += struct.pack("<BBBhI", len(prefix), len(prefix) + plain, not switch,
                                   int(value[3:]) if switch else value, int(prefix[::-1], 2))
    return section


def wave_section(leads, step_nv, interval_us, differences, bimodal, tables):
    coded = [huffman([*lead[:differences], *np.diff(lead, differences)], tables) for lead in leads]
    return (struct.pack(f"<HHBB{len(coded)}H", step_nv, interval_us, differences, bimodal,
                        *map(len, coded)) + b"".join(coded))


def compress(lead, reference, beat):
    lead, stored, done = lead.copy(), [], 0
    for kind, start, fiducial, end, *_ in beat.places:
        shift = beat.fiducial - fiducial
        if kind == 0:
            lead[start - 1:end] -= reference[start - 1 + shift:end + shift]
    for *_, first, last in [*beat.places, (len(lead) + 1, len(lead))]:
        stored += [*np.rint(lead[done:first - 1].reshape(-1, beat.decimation).mean(axis=1)),
                   *lead[first - 1:last]]
        done = last
    return np.array(stored, dtype=int)


def with_crc(body):
    return struct.pack("<H", binascii.crc_hqx(body, 0xffff)) + body


def section(number, body):
    body += bytes(len(body) % 2)
    return with_crc(struct.pack("<HIBB6s", number, len(body) + 16, 20, 20,
                                b"" if number else b"SCPECG") + body)


def field(tag, value):
    return struct.pack("<BH", tag, len(value)) + value


def make(rhythm, step_nv=5000, differences=2, tables=DEFAULT_TABLES, beat=None, name=b"",
         language=0, first_samples=None):
    """A file at 500 Hz of `rhythm`, which is [lead, sample] in steps."""
    device = bytes(7) + b"\xffmodel\0\x14\xd0" + bytes([language]) + bytes(18) + b"\1" + bytes(5)
    bodies = {
        1: field(0, name + b"\0") + field(2, b"1\0") + field(14, device)
        + field(25, struct.pack("<HBB", 2020, 1, 2)) + field(26, b"\3\4\5") + field(255, b""),
        2: table_section(tables),
        3: bytes([len(rhythm), len(rhythm) << 3 | 4 | bool(beat)]) + b"".join(
            struct.pack("<IIB", first, first + len(lead) - 1, code)
            for lead, code, first in zip(rhythm, LEAD_CODES, first_samples or [1] * 8)),
    }
    decimation = beat.decimation if beat else 1
    if beat:
        bodies[4] = (struct.pack("<HHH", 2 * beat.samples.shape[1], beat.fiducial, len(beat.places))
                     + b"".join(struct.pack("<HIII", *place[:4]) for place in beat.places)
                     + b"".join(struct.pack("<II", *place[4:]) for place in beat.places))
        bodies[5] = wave_section(beat.samples, step_nv, 2000, differences, 0, tables)
        rhythm = [compress(lead, own, beat) for lead, own in zip(rhythm, beat.samples)]
    bodies[6] = wave_section(rhythm, step_nv, 2000 * decimation, differences, decimation > 1,
                             tables)

    sections = [section(n, bodies[n]) if n in bodies else b"" for n in range(1, 12)]
    pointers, place = b"", 7
    for number, size in enumerate([16 + 12 * 10, *map(len, sections)]):
        pointers += struct.pack("<HII", number, size, place if size else 0)
        place += size
    return with_crc(struct.pack("<I", place - 1) + section(0, pointers) + b"".join(sections))
