"""Files as people and their programs save them give the same result as clean ones."""
import subprocess

import numpy as np
import pytest

from formats_support import convert, example, needs, read, refusal, write_header
from support import ecgctl

NAMES = ["I", "II", "V1"]
MICROVOLTS = np.rint(np.sin(np.arange(720)[:, None] / [11, 17, 29]) * [400, 1200, 900])


def table(header="time_s,I,II,V1", row="{t:.6f},{0:.3f},{1:.3f},{2:.3f}", per_uv=1e-3):
    rows = [row.format(*values * per_uv, n=n, t=n / 360, ms=n / 0.36)
            for n, values in enumerate(MICROVOLTS)]
    return "\n".join([header, *rows]) + "\n"


def save(folder, content, name="saved.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def assert_clean(ours, rate=360):
    assert (ours.leads, ours.rate) == (NAMES, rate)
    np.testing.assert_allclose(ours.uv, MICROVOLTS, atol=0.3)


MICRO_ROW = "{t:.6f},{0:.0f},{1:.0f},{2:.0f}"
TABLES = {
    "semicolons and decimal commas": table().replace(",", ";").replace(".", ","),
    "quoted decimal commas": table(row='"{t:.6f}","{0:.3f}","{1:.3f}","{2:.3f}"').replace(".", ","),
    "tabs": table().replace(",", "\t"),
    "spaces": table("  time (s)   I (mV)  II (mV) V1 (mV)", "{t:9.4f} {0:8.3f} {1:8.3f} {2:8.3f}"),
    "BOM and CRLF": table().replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": table().replace("\n", "\r"),
    "UTF-16": table().replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": table().encode("utf-16-be"),
    "titles": "Resting ECG of 1 May 2024,,,\nAge,45,,\n\n2024\n" + table(),
    "separator hint": "sep=;\n" + table().replace(",", ";"),
    "comments and a footer": "# exported\n" + table("# time,I,II,V1") + ",,,\n\nEnd of data\n",
    "unit row": table("Time,I,II,V1\n(s),(µV),(uV),[μV]", MICRO_ROW, 1),
    "units in headings": table("Time [s],I (µV),II_uV,V1/uV", MICRO_ROW, 1).encode("cp1252"),
    "volts": table("t,I (V),II (V),V1 (V)", "{t:.6f},{0:.4e},{1:.4E},{2:+.6f}", 1e-6),
    "order and case": table("v1,Lead II,TIME,ecg i", "{2:.3f},{1:.3f},{t:.6f},{0:.3f}"),
    "milliseconds": table("time,I,II,V1", "{ms:.0f},{0:.3f},{1:.3f},{2:.3f}"),
    "rounded times": table(row="{t:.2f},{0:.3f},{1:.3f},{2:.3f}"),
    "clock": table("'Elapsed time','I','II','V1'\n'hh:mm:ss.mmm','mV','mV','mV'",
                   "'0:{t:06.3f}',{0:.3f},{1:.3f},{2:.3f}"),
    "timestamps": table("timestamp,I,II,V1", "2024-05-01 12:00:{t:09.6f},{0:.3f},{1:.3f},{2:.3f}"),
    "row numbers and labels": table(",time,I,II,V1,beat", "{n},{t:.6f},{0:.3f},{1:.3f},{2:.3f},N"),
    "rate and unit above": table("Sample rate,360 Hz\nUnit,µV\nI,II,V1", "{0},{1},{2}", 1),
    "trailing delimiters": table().replace("\n", ",\n"),
    "typeset minus": table().replace("-", "\u2212"),
}


@pytest.mark.parametrize("kind", TABLES)
def test_csv(tmp_path, kind):
    assert_clean(read(save(tmp_path, TABLES[kind])))


@pytest.mark.parametrize("content, option, value", [
    (table("I,II,V1", "{0:.3f},{1:.3f},{2:.3f}"), "--rate", "360"),
    (table("sample,I,II,V1", "{n},{0:.3f},{1:.3f},{2:.3f}"), "--rate", "360"),
    (table("time,I,II,V1", "{n},{0:.3f},{1:.3f},{2:.3f}"), "--rate", "360"),
    (table().replace("\n1.0", "\n9.0"), "--rate", "360"),
    (table(row=MICRO_ROW, per_uv=1), "--unit", "µV"),
    (table(row=MICRO_ROW, per_uv=4), "--unit", "0.25uV"),
    (table(row="{t:.6f},{0:.6f},{1:.6f},{2:.6f}", per_uv=1e-6), "--unit", "V"),
], ids=["no time", "counter", "steps of 1", "jump", "microvolts", "counts", "volts"])
def test_the_message_names_the_option_that_settles_it(tmp_path, content, option, value):
    path = save(tmp_path, content)
    assert option in refusal(path)
    assert_clean(read(path, option, value))


def test_one_column(tmp_path):
    path = save(tmp_path, table("II", "{1:.3f}").replace(".", ","))
    np.testing.assert_allclose(read(path, "--rate", "360").uv[:, 0], MICROVOLTS[:, 1], atol=0.3)


def test_missing_values_keep_their_place(tmp_path):
    ours = read(save(tmp_path, "I,II\n1,2\nNaN,\n,\n#N/A,4\n5,6\n,\n"), "--rate", "500")
    np.testing.assert_array_equal(ours.uv / 1000, [[1, 2], [np.nan] * 2, [np.nan] * 2, [np.nan, 4],
                                                   [5, 6]])


def test_what_process_prints_reads_back(tmp_path):
    printed = ecgctl("process", example(tmp_path, ".hea")).stdout
    assert convert(save(tmp_path, printed), ".csv").read_text() == printed


SIGNALS = "".join(f"saved.dat 16 1000/mV 16 0 0 0 0 {name}\n" for name in NAMES)


@pytest.mark.parametrize("header, start", [
    (("saved 3 360 720\n" + SIGNALS).replace("\n", " \r\n").encode("utf-8-sig"), ""),
    (("saved 3 360 720\n" + SIGNALS).encode("utf-16"), ""),
    ("# note\n\nsaved 3 360\n" + SIGNALS.replace("mV", "mv").replace(" ", "\t"), ""),
    ("other 3 360.0/1(0) 0\n" + SIGNALS.replace("1000/mV", "1,0(0)/µV").lower(), ""),
    ("saved 3 360 720 0:0:0 0/0/0\n" + SIGNALS, ""),
    ("saved 3 360 720 25:61:00 31/02/2020\n" + SIGNALS, ""),
    ("saved 3 360 720 05-Feb-2020 11:39:16\n" + SIGNALS, "11:39:16.000 05/02/2020"),
    ("saved 3 360 720 1:2:3.5 2020-02-05\n" + SIGNALS, "01:02:03.500 05/02/2020"),
    ("saved 3 360 720 11:39:16 5.2.20\n" + SIGNALS, "11:39:16.000 05/02/2020"),
], ids=range(9))
def test_wfdb(tmp_path, header, start):
    save(tmp_path, MICROVOLTS.astype("<i2").tobytes(), "saved.dat")
    save(tmp_path, header, "saved.hea")
    for name in "saved.hea", "saved", "saved.dat":
        ours = read(tmp_path / name)
        assert_clean(ours)
        assert ours.lines[0] == f"read 3 360 720 {start}".strip()


def test_wfdb_segments_that_differ(tmp_path):
    save(tmp_path, np.int16([1, 2, 3, 4]).tobytes(), "s.dat")
    save(tmp_path, "layout 2 500 0\n~ 0 1/uV 16 0 0 0 0 I\n~ 0 1/uV 16 0 0 0 0 II\n", "layout.hea")
    save(tmp_path, "a 2 500 2\ns.dat 16 1/uV 16 0 0 0 0 II\ns.dat 16 1/uV 16 0 0 0 0 I\n", "a.hea")
    save(tmp_path, "b 1 500 1\ns.dat 16 1/mV 16 0 0 0 0 II\n", "b.hea")
    ours = read(save(tmp_path, "all/4 2 500 4\nlayout 0\na 2\n~ 1\nb 1\n", "all.hea"))
    np.testing.assert_allclose(ours.uv, [[2, 1], [4, 3], [np.nan, np.nan], [np.nan, 1000]])


def edf(extra=(), records=2, onsets=None):
    """Two data records. `extra` is (label, unit, four limits, samples) of one more signal."""
    signals = [(name, "µV", -3000, 3000, -3000, 3000, 360) for name in NAMES]
    signals[1:1] = [extra] if extra else []
    signals += [("EDF Annotations", "", -1, 1, -32768, 32767, 8)] if onsets else []
    fields = [(0, 8), ("X", 80), ("X", 80), ("01.02.03", 8), ("04.05.06", 8),
              (256 * (len(signals) + 1), 8), ("EDF+D" if onsets else "", 44), (records, 8), (1, 8),
              (len(signals), 4)]
    for index, size in ((0, 16), (None, 80), *((n, 8) for n in range(1, 6)), (None, 80), (6, 8),
                        (None, 32)):
        fields += [("" if index is None else signal[index], size) for signal in signals]
    content = "".join(str(value).ljust(size) for value, size in fields).encode("latin-1")
    for number, block in enumerate(MICROVOLTS.astype("<i2").reshape(2, 360, 3)):
        content += block[:, 0].tobytes() + bytes(2 * extra[6] if extra else 0)
        content += block[:, 1:].T.tobytes()
        content += f"+{onsets[number]}\x14\x14".encode().ljust(16, b"\0") if onsets else b""
    return content


@pytest.mark.parametrize("content", [
    edf(("dummy", "", 0, 0, 0, 0, 1)), edf(("-", "uV", 1, 1, -32768, 32767, 360)),
    edf(("", "", "", "", "", "", 0)), edf(("ECG unused", "mV", 0, 0, 0, 0, 360)),
    edf(("EEG C3", "uV", -1, 1, -1, 1, 720)), edf(records=-1), edf(onsets=(0, 1)),
], ids=["dummy", "no range", "blank", "dummy lead", "EEG", "no length", "no gap after all"])
def test_edf(tmp_path, content):
    assert_clean(read(save(tmp_path, content, "SAVED.EDF")))


def test_edf_with_a_gap(tmp_path):
    ours = read(save(tmp_path, edf(onsets=(0, 1.5)), "saved.rec"))
    np.testing.assert_allclose(ours.uv, np.insert(MICROVOLTS, [360] * 180, np.nan, axis=0))


def test_an_edf_made_anonymous_stays_so(tmp_path):
    content = example(tmp_path, ".edf").read_bytes()
    lines = read(save(tmp_path, content[:8] + b"X X X X".ljust(80) + content[88:], "x.edf")).lines
    assert not [line for line in lines if "name" in line or "patient-id" in line]


@pytest.mark.parametrize("options", ["+ti", "+te +e", "+ti -e", "-F +te", "-F +ti"])
def test_dicom_in_other_encodings(tmp_path, options):
    path = example(tmp_path, ".dcm")
    subprocess.run([needs("dcmconv"), *options.split(), path, tmp_path / "other.dcm"], check=True)
    ours, theirs = read(path), read(tmp_path / "other.dcm")
    np.testing.assert_array_equal(theirs.uv, ours.uv)
    assert theirs.lines == ours.lines


def test_dicom_in_another_character_set(tmp_path):
    pydicom = pytest.importorskip("pydicom")
    dataset = pydicom.dcmread(convert(write_header(tmp_path), ".dcm"))
    dataset.SpecificCharacterSet, dataset.PatientName = "ISO_IR 144", "Петров^Иван^Ильич"
    dataset.save_as(tmp_path / "IM0001")
    assert {"# ecgd.family-name: Петров",
            "# ecgd.given-name: Иван Ильич"} <= set(read(tmp_path / "IM0001").lines)


@pytest.mark.parametrize("encoding, declared", [
    ("utf-8-sig", "UTF-8"), ("utf-16", "UTF-16"), ("utf-16", "UTF-8"), ("cp1251", "windows-1251"),
])
def test_aecg_in_other_encodings(tmp_path, encoding, declared):
    path = convert(write_header(tmp_path, "ecgd.family-name: Петров"), ".xml")
    text = path.read_text().replace("UTF-8", declared).replace("\n", "\r\n")
    ours, theirs = read(path), read(save(tmp_path, text.encode(encoding), "saved.xml"))
    np.testing.assert_array_equal(theirs.uv, ours.uv)
    assert theirs.lines == ours.lines


def test_a_lead_whose_values_are_no_numbers_is_not_left_out(tmp_path):
    message = refusal(save(tmp_path, "time,I,II,aVR\n0.000,1,2,(1.5)\n0.002,1,2,(1.5)\n"))
    assert "line 2, column 4" in message and "(1.5)" in message
