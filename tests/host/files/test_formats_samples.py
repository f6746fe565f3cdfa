"""Files that other programs wrote open with the right values."""
import numpy as np
import pytest

import scp_maker
from formats_support import biosig, read, refusal
from support import LEADS, data

ROUNDING_UV = 0.06  # of the CSV through which the tests see the values


def assert_same(ours, theirs, tolerance=ROUNDING_UV):
    np.testing.assert_allclose(ours, theirs, atol=tolerance, rtol=2e-7)


def counts_212(path):
    triples = np.fromfile(path, np.uint8).reshape(-1, 3).astype(int)
    counts = np.column_stack([triples[:, 0] + triples[:, 1] % 16 * 256,
                              triples[:, 2] + triples[:, 1] // 16 * 256]).ravel()
    return np.where(counts == 2048, np.nan, (counts + 2048) % 4096 - 2048)


@pytest.mark.parametrize("name, leads, rate, frames", [
    ("binformats", 10, 200, 499), ("310derive", 2, 250, 1026), ("311derive", 1, 250, 1026),
    ("3000003_0003", 2, 125, 1028), ("test01_00s", 4, 500, 4000), ("a103l", 2, 250, 82500),
    ("a103l-no-len", 2, 250, 82500),
])
def test_wfdb_agrees_with_its_first_values_and_checksums(name, leads, rate, frames):
    header = data(f"formats/wfdb/{name}.hea")
    ours = read(header.with_suffix(""))
    assert (ours.uv.shape, ours.rate) == ((frames, leads), rate)
    assert "checksum" not in ours.warnings
    for column, line in zip(ours.uv.T, header.read_text().splitlines()[1:]):
        _, storage, gain, _, _, first, checksum, *_ = line.split()
        per_uv = float(gain.split("/")[0]) / 1000
        counts = np.rint(column * per_uv)
        # A float cannot hold every count of 24 or 32 bits.
        assert counts[0] == pytest.approx(int(first), rel=2e-7)
        if storage not in ("24", "32") and per_uv < 10 and not np.isnan(counts).any():
            assert int(counts.sum()) % 65536 == int(checksum) % 65536


def test_wfdb_segments_and_samples_per_frame():
    folder = data("formats/wfdb/041s")
    frames = np.concatenate([counts_212(folder / f"041s0{n}.dat") for n in (1, 2)]).reshape(-1, 16)
    ours = read(folder / "041s.hea")
    assert (ours.leads, ours.rate) == (["I", "III", "V", "Resp"], 500)
    assert "ABP, PAP, PLETH" in ours.warnings and "08:26:04.000 26/10/1994" in ours.lines[0]
    for column, lead in enumerate([1, 0, 2]):
        assert_same(ours.uv[:, column], frames[:, 4 * lead:4 * lead + 4].ravel() / 2)


def test_wfdb_212_with_invalid_samples():
    ours = read(data("formats/wfdb/v102s.hea"))
    counts = counts_212(data("formats/wfdb/v102s.dat")).reshape(-1, 4)
    assert np.isnan(counts[:, :2]).any()
    assert_same(ours.uv[:, :2], counts[:, :2] / [2.281, 1.856])


def test_wfdb_whose_one_lead_is_faster_than_its_frames():
    ours = read(data("formats/wfdb/03700181.hea"))
    counts = counts_212(data("formats/wfdb/03700181.dat")).reshape(-1, 6)
    assert (ours.leads, ours.rate) == (["MCL1", "Resp"], 500)
    assert_same(ours.uv[:, 0], counts[:, :4].ravel() / 2.96377)


def test_wfdb_skew_and_mixed_rates():
    plain = np.fromfile(data("formats/wfdb/test01_00s.dat"), "<i2").reshape(-1, 4) * 10.0
    skewed = np.vstack([plain[3:], np.full((3, 4), np.nan)])
    mean = plain[:, 1:3].mean(axis=1)
    for name, columns in {"skew": [plain[:, 0], skewed[:, 1], plain[:, 2], plain[:, 3]],
                          "frame": [plain[:, 0], mean, plain[:, 3]],
                          "skewframe": [skewed[:, 0], mean, plain[:, 3]]}.items():
        assert_same(read(data(f"formats/wfdb/test01_00s_{name}.hea")).uv, np.column_stack(columns))


def test_wfdb_in_two_files():
    ours = read(data("other/s0010_re.hea"))
    assert ours.leads == [*LEADS, "X", "Y", "Z"]
    assert_same(ours.uv[:, 12:], np.fromfile(data("other/s0010_re.xyz"), "<i2").reshape(-1, 3) / 2)


@pytest.mark.parametrize("name, age, sex", [
    ("beats/101", 75, "female"), ("intervals/99", 28, "male"), ("statements/JS01051", 81, "female"),
    ("other/s0010_re", 81, "female"), ("formats/wfdb/test01_00s", 25, "male"),
])
def test_wfdb_age_and_sex(name, age, sex):
    lines = read(data(name + ".hea"), "--seconds", "1").lines
    assert f"# ecgd.age: {age}" in lines and f"# ecgd.sex: {sex}" in lines


def test_edf():
    mne = pytest.importorskip("mne")
    path = data("formats/edf/test_generator_2.edf")
    ours = read(path)
    assert (ours.leads, ours.rate) == (["ECG"], 200) and "squarewave" in ours.warnings
    assert_same(ours.uv.T, mne.io.read_raw_edf(path, verbose="error").get_data("ECG") * 1e6)


@pytest.mark.parametrize("name, signals", [
    ("test_generator.bdf", "sine 5Hz, square 13Hz, ramp 7Hz, pink noise, white noise"),
    ("test_utf8.edf", "Fp1"),
])
def test_a_file_without_ecg_lists_its_signals(name, signals):
    assert refusal(data("formats/edf/" + name)).endswith("the signals are: " + signals)


def test_dicom():
    pydicom = pytest.importorskip("pydicom")
    path = data("formats/dicom/waveform_ecg.dcm")
    ours = read(path)
    assert (ours.leads, ours.rate) == (LEADS, 1000) and "10:59:19.000 25/01/2013" in ours.lines[0]
    assert_same(ours.uv, pydicom.dcmread(path).waveform_array(0))
    assert {"# ecgd.patient-id: 642341", "# ecgd.birth-date: 1971-01-23", "# ecgd.qt-ms: 368",
            "# ecgd.statement: RITMO SINUSALE"} <= set(ours.lines)


def test_scp_and_aecg_of_one_recording():
    for name in "scp/Example.scp", "aecg/Example_aECG.xml":
        ours = read(data("formats/" + name))
        theirs = biosig(data("formats/" + name))
        names = [lead.upper() for lead in theirs.leads]
        assert (ours.leads, ours.rate) == (LEADS, 500)
        assert_same(ours.uv, theirs.uv[:, [names.index(lead.upper()) for lead in LEADS]])
        assert "09:10:00.000 22/11/2002" in ours.lines[0]
        assert {"# ecgd.patient-id: SBJ-123", "# ecgd.family-name: Clark", "# ecgd.sex: male",
                "# ecgd.birth-date: 1953-05-08", "# ecgd.pr-ms: 148", "# ecgd.qt-ms: 420",
                "# ecgd.qtc-ms: 443", "# ecgd.qrs-axis-deg: -61"} <= set(ours.lines)


def test_the_least_aecg():
    ours = read(data("formats/aecg/minimum_aecg.xml"))
    assert (ours.leads, ours.rate) == (["II"], 500)
    assert_same(ours.uv[:, 0], 2.5 * np.array([-2, -2, -2, -2, -3, -4, -3, -5, -5, -4, -6, -9, -9]))


def beating(decimation):
    """Five beats on a slow wave, in steps of 5 µV, and the reference beat to subtract."""
    shape = np.rint(np.outer([1, -0.5], 300 * np.exp(-((np.arange(200) - 80) / 6.0) ** 2)
                             + 40 * np.sin(np.arange(200) * np.pi / 199))).astype(int)
    rhythm = np.rint(np.outer([1, 1], 30 * np.sin(np.arange(2000) / 150))).astype(int)
    places = []
    for number, start in enumerate(range(101, 1800, 400)):
        rhythm[:, start - 1:start + 199] += shape
        subtracted = (0, start, start + 80, start + 199) if number != 2 else (1, 0, start + 80, 0)
        places.append((*subtracted, start + 60, start + 103))
    return rhythm, scp_maker.Beat(shape, 81, places, decimation)


@pytest.mark.parametrize("decimation, tolerance", [(1, ROUNDING_UV), (4, 10)])
def test_scp_with_the_reference_beat_subtracted(tmp_path, decimation, tolerance):
    rhythm, beat = beating(decimation)
    path = tmp_path / "compressed.scp"
    path.write_bytes(scp_maker.make(rhythm, beat=beat))
    ours = read(path)
    assert ours.rate == 500 and ("interpolated" in ours.warnings) == (decimation > 1)
    assert_same(ours.uv, rhythm.T * 5, tolerance)
    assert_same(ours.uv[160:204], rhythm.T[160:204] * 5)


@pytest.mark.parametrize("differences", [0, 1, 2])
def test_scp_with_its_own_huffman_tables(tmp_path, differences):
    rhythm, _ = beating(1)
    path = tmp_path / "tables.scp"
    path.write_bytes(scp_maker.make(rhythm, 1000, differences, scp_maker.SWITCHING_TABLES,
                                    name="Петров".encode("iso8859-5"), language=0x13))
    ours = read(path)
    assert_same(ours.uv, rhythm.T)
    assert "# ecgd.family-name: Петров" in ours.lines


def test_scp_whose_leads_follow_one_another(tmp_path):
    rhythm, _ = beating(1)
    path = tmp_path / "sequential.scp"
    path.write_bytes(scp_maker.make(rhythm, 1000, first_samples=[1, 2001]))
    missing = np.full(2000, np.nan)
    assert_same(read(path).uv.T, [[*rhythm[0], *missing], [*missing, *rhythm[1]]])
