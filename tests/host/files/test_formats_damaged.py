"""Truncated and lying files are refused with the cause, and writing harms nothing."""
import os
import resource
import signal
import struct

import numpy as np
import pytest

import scp_maker
from formats_support import convert, example, read, refusal, write_header
from support import BUILD, ecgctl

EXTENSIONS = [".hea", ".edf", ".bdf", ".csv", ".dcm", ".scp", ".xml"]


def limit_memory():
    # A sanitizer reserves terabytes of addresses.
    if b"san_init" not in (BUILD / "bin/ecgctl").read_bytes():
        resource.setrlimit(resource.RLIMIT_DATA, (64 << 20, 64 << 20))


def cause(path):
    return refusal(path, preexec_fn=limit_memory)


@pytest.mark.parametrize("extension", [".dat", *EXTENSIONS[1:]])
def test_truncated(tmp_path, extension):
    path = example(tmp_path, extension.replace(".dat", ".hea"))
    victim = path.with_suffix(extension)
    content = victim.read_bytes()
    for size in len(content) - 30, len(content) // 2, len(content) // 7:
        if extension == ".csv":
            size = content.rindex(b"\n", 0, size) + 20
        victim.write_bytes(content[:size])
        assert "truncated" in cause(path)
    for size in 0, 1, 9, 140:
        victim.write_bytes(content[:size])
        assert cause(path)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_other_things_under_our_names(tmp_path, extension):
    path = tmp_path / ("thing" + extension)
    assert "No such file" in cause(path)
    path.write_bytes(np.random.default_rng(1).bytes(5000))
    assert cause(path)
    path.unlink()
    os.mkfifo(path)
    assert "pipe" in cause(path)


@pytest.mark.parametrize("old, new, words", [
    ("2 500 1000", "2 500 999999999999", "holds 1000 of the 999999999999"),
    ("2 500 1000", "2 500 -5", "number of samples"),
    ("2 500 1000", "2 0 1000", "sampling frequency"),
    ("2 500 1000", "2 1e8 1000", "--rate"),
    ("2 500 1000", "2 nan 1000", "not a number"),
    ("small 2", "small 2000000000", "number of signals"),
    ("small 2", "small 3", "lists 2 of 3"),
    (".dat 32 ", ".dat 516 ", "format 516"),
    (".dat 32 ", ".dat 32x4000 ", "a frame has over"),
    (".dat 32 ", ".dat 32+99999999 ", "truncated"),
    ("100000(0)", "1e-30(0)", "gain"),
    ("/mV", "/counts", "--unit"),
    ("small.dat", "absent.dat", "absent.dat: cannot open"),
    ("small.dat", "../small.dat", "outside the record's folder"),
])
def test_lying_wfdb(tmp_path, old, new, words):
    header = write_header(tmp_path)
    header.write_text(header.read_text().replace(old, new))
    assert words in cause(header)


@pytest.mark.parametrize("text, words", [
    ("all/1 2 500 5\nall 5\n", "segments of its own"),
    ("all/2 2 500 3000\nsmall 1000\nsmall 2000\n", "1000 samples, not 2000"),
    ("all/2 2 500\nsmall 1000\n~ 9999999999\n", "31 days"),
    ("all/2 2 500\nsmall 1000\n~ 999999999\n", "held in memory"),
])
def test_lying_segments(tmp_path, text, words):
    write_header(tmp_path)
    (tmp_path / "all.hea").write_text(text)
    assert words in cause(tmp_path / "all.hea")


def test_a_wrong_wfdb_checksum_is_reported(tmp_path):
    header = write_header(tmp_path)
    with open(header.with_suffix(".dat"), "r+b") as samples:
        samples.write(b"\1")
    assert "checksum of I is wrong" in read(header).warnings


@pytest.mark.parametrize("offset, text, words", [
    (236, b"99999999", "truncated"), (236, b"many    ", "number of data records"),
    (252, b"9999", "number of signals"), (184, b"256     ", "header's size"),
    (244, b"0       ", "--rate"), (244, b"99999999", "--rate"),
    (256 + 216 * 4, b"99999999", "samples in a data record"),
])
def test_lying_edf(tmp_path, offset, text, words):
    path = convert(write_header(tmp_path), ".edf")
    content = path.read_bytes()
    assert content[252:256] == b"4   "
    path.write_bytes(content[:offset] + text + content[offset + len(text):])
    assert words in cause(path)


@pytest.mark.parametrize("element, value, words", [
    (b"\x3a\0\x10\0UL\4\0", b"\xff\xff\xff\xff", "not 4294967295 samples"),
    (b"\x3a\0\x10\0UL\4\0", b"\5\0\0\0", "not 5 samples"),
    (b"\x3a\0\x05\0US\2\0", b"\xff\xff", "65535 channels"),
    (b"\0\x54\x10\x10OW\0\0", b"\xf0\xff\xff\x7f", "(5400,1010)"),
    (b"\0\x54\x06\x10CS\2\0", b"MB", "\"MB\""),
])
def test_lying_dicom(tmp_path, element, value, words):
    path = convert(write_header(tmp_path), ".dcm")
    before, _, after = path.read_bytes().partition(element)
    path.write_bytes(before + element + value + after[len(value):])
    assert words in cause(path)


def test_dicom_nested_without_end(tmp_path):
    path = tmp_path / "deep.dcm"
    path.write_bytes(b"\x08\0\x40\x11SQ\0\0\xff\xff\xff\xff\xfe\xff\0\xe0\xff\xff\xff\xff" * 100000)
    assert "nested" in cause(path)


def test_lying_scp(tmp_path):
    path = tmp_path / "lying.scp"
    content = scp_maker.make(np.ones((2, 100), int))
    path.write_bytes(content[:-9] + b"\xff" + content[-8:])
    assert "checksum" in cause(path)
    lead = struct.pack("<IIB", 1, 100, 1)
    for lie, words in (((1, 2**32 - 1, 1), "claims 4294967295 samples"), ((9, 1, 1), "ends before"),
                       ((10**9, 10**9 + 99, 1), "too far apart")):
        path.write_bytes(scp_maker.with_crc(content[2:].replace(lead, struct.pack("<IIB", *lie))))
        assert words in cause(path)


@pytest.mark.parametrize("text, words", [
    ("t,I\n0,1\n0.002,2\n0.004,abc\n", "line 4, column 2"),
    ("t,I,II\n0,x,y\n0.002,2,2\n0.004,3,3\n", "line 2, column 2"),
    ("t,I\n0,1\n0.002,2\nt,I\n0.004,3\n", "line 4 does not start"),
    ("t,I,II\n#DIV/0!,1,1\n0.002,2,2\n0.004,3,3\n", "line 2 does not start"),
    ("t,I\n0,1\n0.002,2,7\n0.004,3\n", "line 3 has 3 values"),
    ("t,I\n0,1\n0.002,1e300\n", "not a sample"),
    ("t;I (uV)\n0;900\n0.002;1,100\n0.004;1,250\n", "thousands"),
    ("t,Pleth,SpO2 (%)\n0,1,98\n0.002,2,98\n", "signals are: Pleth, SpO2"),
    ("1," * 100000, "longer than"),
], ids=range(9))
def test_bad_csv(tmp_path, text, words):
    (tmp_path / "bad.csv").write_text(text)
    assert words in cause(tmp_path / "bad.csv")


@pytest.mark.parametrize("old, new, words", [
    ("<digits>", "<digits>1.5 ", "not whole numbers"),
    ("<digits>", "<digits>7 ", "differ in length"),
    ('<increment value="0.002"', '<increment value="0"', "--rate"),
    ('<scale value="0.25" unit="uV"', '<scale value="0.25" unit="kg"', "--unit"),
    ("<AnnotatedECG", "<RestingECG", "<RestingECG>"),
    ("<series>", "<a>" * 100000, "nested"),
], ids=range(6))
def test_lying_aecg(tmp_path, old, new, words):
    path = convert(write_header(tmp_path), ".xml")
    path.write_text(path.read_text().replace(old, new, 1))
    assert words in cause(path)


@pytest.mark.parametrize("doctype", [
    '[<!ENTITY name SYSTEM "{}">]', '[<!ENTITY % part SYSTEM "{}"> %part;]', 'SYSTEM "{}"',
    "[" + '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    + '<!ENTITY name "&e9;">]',
], ids=["entity", "parameter entity", "DTD", "expansion"])
def test_xml_loads_no_entity(tmp_path, doctype):
    # Opening a pipe that has no writer would block until the test's time ran out.
    os.mkfifo(tmp_path / "outside")
    path = convert(write_header(tmp_path, "ecgd.family-name: NAME"), ".xml")
    path.write_text(path.read_text().replace("NAME", "&name;").replace(
        "<AnnotatedECG", f"<!DOCTYPE AnnotatedECG {doctype.format(tmp_path / 'outside')}>\n"
        "<AnnotatedECG"))
    assert "entit" in cause(path).lower()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_failed_write_leaves_the_old_file(tmp_path, extension):
    source = example(tmp_path, ".bdf")
    out = convert(source, extension)
    before = contents(tmp_path)
    largest = len(before["converted.dat" if extension == ".hea" else out.name])
    for size in 2000, largest - 100:
        def limit_size():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        assert "File too large" in ecgctl("convert", source, out, status=1,
                                          preexec_fn=limit_size).stderr
        assert contents(tmp_path) == before


def test_the_input_is_never_replaced(tmp_path):
    header = write_header(tmp_path)
    (tmp_path / "alias.hea").write_bytes(header.read_bytes())
    (tmp_path / "link.csv").symlink_to(tmp_path / "small.dat")
    before = contents(tmp_path)
    for source, out in (header, header), ("alias.hea", header), (header, "link.csv"):
        assert "is being read" in ecgctl("convert", source, out, status=1, cwd=tmp_path).stderr
        assert contents(tmp_path) == before


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    header = write_header(tmp_path)
    convert(header, ".dcm").chmod(0o600)
    assert convert(header, ".dcm").stat().st_mode & 0o777 == 0o600
