"""ecgctl process: its output, and the signal chain on public recordings."""
import csv
import io
import json

import numpy as np
import pytest
from scipy import signal

from support import LEADS, data, ecgctl, parse_csv, write_wfdb

BASIC = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"]
RATE = 8000


@pytest.fixture
def process(tmp_path):
    """Run microvolts through the chain; gives (names, times, microvolts, events)."""
    def run(microvolts, rate, names, *options):
        header = write_wfdb(tmp_path / "in.hea", microvolts, rate, names)
        done = ecgctl("process", header, "--events", tmp_path / "events", *options)
        leads, times, millivolts = parse_csv(done.stdout)
        return leads, times, 1000 * millivolts, read_events(tmp_path / "events")
    return run


@pytest.fixture
def pulses_in(tmp_path):
    """The pace events of a file, or of the eight basic leads at 8 kSPS."""
    def run(source):
        if isinstance(source, np.ndarray):
            source = write_wfdb(tmp_path / "in.hea", source, RATE, BASIC)
        ecgctl("process", source, "--output-rate", 125, "--events", tmp_path / "events")
        return [event for event in read_events(tmp_path / "events") if event["type"] == "pace"]
    return run


def read_events(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def unpaced_records():
    folder = data("statements")
    with open(folder / "reference.csv") as file:
        return [folder / f"{row['record']}.hea" for row in csv.DictReader(file)
                if "PACE" not in row["codes"].split()]


def load(header):
    """The basic leads of a record with twelve 16-bit leads at 1 uV a count."""
    name, layout = header.read_text().splitlines()[1].split()[:2]
    counts = np.fromfile(header.with_name(name), "<i2", offset=int(layout.partition("+")[2] or 0))
    return counts.reshape(-1, 12)[:, [LEADS.index(lead) for lead in BASIC]].astype(float)


def raised(header):
    return signal.resample_poly(load(header), RATE // 500, 1, padtype="edge")


def muscle_noise(random, shape, band):
    noise = random.normal(size=shape)
    if band:
        noise = signal.sosfilt(signal.butter(2, band, "band", fs=RATE, output="sos"), noise, 0)
    return 30 * noise / noise.std()


def sinc3_step(frames):
    return sum(weight * np.clip(np.minimum(frames + 1.5, 3) - knot, 0, None) ** 3
               for knot, weight in enumerate((1, -3, 3))) / 6


def add_pulse(microvolts, time, width, heights):
    near = np.arange(int(time * RATE) - 4, int(time * RATE) + 24)
    shape = sinc3_step(near - time * RATE) - sinc3_step(near - (time + width) * RATE)
    microvolts[near] += np.outer(shape, heights)


def log_uniform(random, low, high):
    return np.exp(random.uniform(np.log(low), np.log(high)))


@pytest.mark.parametrize("band", [None, (20, 500)], ids=["white", "20-500Hz"])
@pytest.mark.parametrize("least, most, share", [(2e3, 700e3, 0.999), (500, 500, 0.99)])
def test_pulses_are_found_in_real_ecgs_with_noise(pulses_in, band, least, most, share):
    random = np.random.default_rng(4)
    errors, n_false = [], 0
    for header in unpaced_records()[::40]:
        microvolts = raised(header)
        microvolts += muscle_noise(random, microvolts.shape, band)
        times = 0.2 + 0.08 * np.arange(120) + random.uniform(0, 0.02, 120)
        times = np.concatenate([times, times[::4] + 0.01])
        for time in times:
            spread = random.uniform(-1, 1, len(BASIC))
            add_pulse(microvolts, time, log_uniform(random, 1e-4, 2e-3),
                      log_uniform(random, least, most) * spread / np.abs(spread).max())
        found = np.array([event["time_s"] for event in pulses_in(microvolts)])
        distances = np.abs(found[:, None] - times)
        errors.extend(distances.min(0))
        n_false += (distances.min(1) > 0.0005).sum()
    hits = np.array(errors) <= 0.0005
    print(f"{hits.sum()} of {hits.size}, within {1000 * np.array(errors)[hits].max():.2f} ms")
    assert hits.mean() >= share
    assert n_false == 0


def test_no_pulse_is_found_in_unpaced_records(pulses_in):
    assert [header.stem for header in unpaced_records() if pulses_in(raised(header))] == []


# The spikes that stand out in each record, which is paced at about 60 a minute.
@pytest.mark.parametrize("record, least", [(45, 8), (93, 7), (95, 6), (111, 9)])
def test_spikes_are_found_at_500_hz(pulses_in, record, least):
    times = [event["time_s"] for event in pulses_in(data(f"intervals/{record}.hea"))]
    assert least <= len(times) <= 10
    assert np.median(np.diff(times)) == pytest.approx(1, abs=0.01)


def test_few_unpaced_records_show_a_spike_at_500_hz(pulses_in):
    counts = np.array([len(pulses_in(header)) for header in unpaced_records()[::3]])
    assert (counts > 0).mean() < 0.03
    assert counts.max() <= 3


@pytest.mark.parametrize("mains, hum_hz", [(50, 49.5), (60, 60.6)])
def test_hum_leaves_real_ecgs(process, mains, hum_hz):
    options = "--highpass", "off", "--mains", mains
    for header in unpaced_records()[5::110]:
        ecg = load(header)[:2500]
        hum = 1000 * np.sin(2 * np.pi * hum_hz * np.arange(2500)[:, None] / 500 + np.arange(8))
        names, _, cleaned, _ = process(ecg + hum, 500, BASIC, *options, "--pace-detection", "off")
        left = (cleaned[:, [names.index(lead) for lead in BASIC]] - ecg)[750:]
        print(f"{header.stem}: {np.abs(left).max():.1f} uV")
        assert np.abs(left).max() < 15


@pytest.mark.parametrize("rate", [250, 500, RATE])
@pytest.mark.parametrize("mains, hum_hz", [("50", 50.5), ("60", 59.4)])
def test_hum_on_the_first_sample_leaves_no_offset(process, rate, mains, hum_hz):
    hum = 1000 * np.sin(2 * np.pi * hum_hz * np.arange(3 * rate)[:, None] / rate + np.arange(8))
    names, times, out, _ = process(hum + 300_000, rate, BASIC, "--mains", mains)
    assert np.abs(out[times > 1.5][:-50, [names.index(lead) for lead in BASIC]]).max() < 15


def test_values_and_times_are_printed_exactly(process):
    microvolts = np.random.default_rng(1).normal(size=(720, 2)) * [1, 1e5]
    microvolts[100:103, 1] = np.nan
    names, times, out, _ = process(microvolts, 360, ["V5", "MLII"], "--highpass", "off")
    assert names == ["II", "V5"]
    np.testing.assert_allclose(times, np.arange(720) / 360, atol=5.1e-7)
    np.testing.assert_allclose(out[:, 1], microvolts[:, 0], atol=0.06)
    np.testing.assert_allclose(out[:, 0], microvolts[:, 1], atol=1)


def test_events_name_what_happened(process):
    microvolts = np.random.default_rng(2).normal(size=(3 * RATE, 8)) * 5
    microvolts[8000:8800] = np.nan
    add_pulse(microvolts, 2, 0.001, [0, 0, -5000, 0, 0, 0, 0, 0])
    names, times, out, events = process(microvolts, RATE, BASIC)
    gap, pace = (event for event in events if event["type"] in ("gap", "pace"))
    assert names == LEADS and len(times) == 3000
    assert np.isnan(out[1000:1100]).all() and not np.isnan(out[1110:]).any()
    assert gap == {"time_s": 1, "type": "gap", "estimated": False, "length_ms": 100,
                   "samples_lost": 800}
    assert pace == {"time_s": pytest.approx(2, abs=5e-5), "type": "pace", "polarity": "negative",
                    "width_ms": pytest.approx(1, abs=0.02), "leads": ["V1"],
                    "amplitude_uv": pytest.approx(-5000, abs=50)}


def test_one_lost_sample_of_a_file_leaves_a_paced_rhythm_paced(tmp_path, process):
    ecgctl("simulate", "paced", "--rate", RATE, "--seconds", 30, tmp_path / "paced.csv")
    names, _, millivolts = parse_csv((tmp_path / "paced.csv").read_text())
    *_, whole, whole_events = process(1000 * millivolts, RATE, names)
    millivolts[4237] = np.nan
    *_, out, events = process(1000 * millivolts, RATE, names)

    def of_type(kind, among):
        return [event for event in among if event["type"] == kind]

    assert [beat["class"] for beat in of_type("beat", events)] == ["P"] * 35
    assert len(of_type("pace", events)) == len(of_type("pace", whole_events))
    assert np.abs(out - whole).max() < 10
    assert of_type("gap", events) == [{"time_s": 4237 / RATE, "type": "gap", "estimated": False,
                                       "bridged": True, "length_ms": 0.125, "samples_lost": 1}]


def test_leads_of_ones_own(process):
    microvolts = np.tile([300.0, 600, 1000, 0, 0, 0, 0, 0], (10, 1))
    names, _, out, _ = process(microvolts, 500, BASIC, "--highpass", "off",
                               "--lead", "CR1=C1-R", "--lead", "VF = F - WCT")
    assert names == ["CR1", "VF"]
    np.testing.assert_allclose(out[0], [1300, 300])


def test_a_files_own_frank_leads_pass():
    header = data("other/s0010_re.hea")
    assert ecgctl("process", header, "--leads", "frank").stdout.startswith("time_s,X,Y,Z\n")


def test_names_stay_text(tmp_path):
    header = write_wfdb(tmp_path / "in.hea", np.zeros((10, 2)), 500, ["=SUM(1)", 'a,"b"'])
    assert next(csv.reader(io.StringIO(ecgctl("process", header).stdout))) == [
        "time_s", "'=SUM(1)", 'a,"b"']


@pytest.mark.parametrize("options, status, cause", [
    (["--lowpass", "40"], 2, "--lowpass"),
    (["--lead", "C1-R"], 2, "NAME=SUM"),
    (["--lead", "A=C1"], 2, "add up"),
    (["--leads", "custom"], 2, "--lead"),
    (["--leads", "frank"], 1, "lead X"),
    (["--events", "missing/events"], 1, "missing/events"),
    (["--events", "in.hea"], 1, "overwrite"),
    (["--events", "in.dat"], 1, "overwrite"),
    (["other.hea"], 2, "unexpected"),
])
def test_a_mistake_gives_one_line_and_harms_nothing(tmp_path, options, status, cause):
    write_wfdb(tmp_path / "in.hea", np.ones((10, 1)), 500, ["II"])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = ecgctl("process", "in.hea", *options, status=status, cwd=tmp_path)
    assert cause in done.stderr and done.stderr.count("\n") == 1 and not done.stdout
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
