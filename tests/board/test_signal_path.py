# SPDX-License-Identifier: MIT
"""From the electrodes to a display, through the real driver, daemon, ring and bus."""
import numpy as np
import pytest
from rig import ecg
from rig.iio import switch_to_mainline
from rig.service import BUS_OBJECT
from rig.wiring import Wiring
from support import LEADS, ecgctl, parse_csv, write_wfdb

SECONDS = 10
NO_SELF_TEST = "\nself-test = never"


def processed(folder, electrodes, *options):
    """`ecgctl process` of what the chip converts, which its filter delays by one sample"""
    leads = ecg.leads(electrodes)
    samples = np.column_stack(list(leads.values()))
    header = write_wfdb(folder / "played.hea", np.vstack([samples[:1], samples, samples]),
                        ecg.RATE, list(leads))
    names, _, millivolts = parse_csv(ecgctl("process", header, *options).stdout)
    assert names == LEADS
    return 1000 * millivolts


def rms(values):
    return np.sqrt(np.mean(values**2, axis=0))


def test_ecg_reaches_an_unprivileged_client(service, tmp_path):
    signal = ecg.recorded(tmp_path) if ecg.RECORD.exists() else ecg.simulated(SECONDS)
    assert service.guest.attempt("systemctl is-active ecgd")[1] == "inactive"
    service.start(signal, settings="source = iio" + NO_SELF_TEST)

    recording = service.watch(f"pause {SECONDS}", back_ms=10_000)
    recording.assert_unbroken()
    frames = recording.frames[:SECONDS * 1000]
    assert frames["sequence"][0] == 0 and len(frames) == SECONDS * 1000
    for field, options in [("filtered_uv", []), ("unfiltered_uv", ["--highpass", "off"])]:
        expected = processed(tmp_path, signal, *options)[:len(frames)]
        assert np.all(rms(expected) > 20)
        assert rms(frames[field][:, :12] - expected).max() < 5

    model = service.chip.state()
    assert model["frames_lost"] == service.status()["counters"]["samples_lost"] == 0
    at_electrodes_ns = model["signal_origin_ns"] + (8 * np.arange(len(frames)) - 1) * 125_000
    assert np.abs(frames["time_ns"] - at_electrodes_ns).max() < 100_000


def test_stock_tools(service):
    guest = service.guest
    service.start(ecg.regular(75))
    assert "OpenStream" in guest.run(f"as watcher busctl introspect {BUS_OBJECT}")
    assert guest.run(f"busctl get-property {BUS_OBJECT} org.ecgd.Ecg1 SelfTest") == 's "passed"'

    guest.run(f"busctl call {BUS_OBJECT} org.ecgd.Ecg1 Stop")
    service.chip.play({"LA": 1000})
    guest.run("await 2 grep -q 0 $iio/buffer/enable")
    info = guest.run("iio_info")
    assert "iio:device0: ads1298 (buffer capable)" in info and "ERROR" not in info
    guest.run("iio_readdev -b 80 -s 800 ads1298 voltage1 count1 >scans")
    codes, sequence = np.frombuffer(guest.take("scans"), "<i4").reshape(-1, 2).T
    assert np.array_equal(sequence, np.arange(800))
    assert np.allclose(codes * float(guest.run("cat $iio/in_voltage1_scale")), 1, atol=1e-3)


def test_daemon_waits_for_the_chip(service):
    service.configure()
    service.guest.run("systemctl start ecgd; pause 0.5")
    status = service.status()
    assert status["state"] == "waiting" and "ADS129x" in status["state_detail"]
    service.start(ecg.regular(75))
    service.watch("pause 0.3").assert_unbroken()


def assert_limb_leads(recording, signal):
    """Compares heights, which needs no common clock."""
    leads = ecg.leads(signal)
    assert np.ptp(recording.frames["unfiltered_uv"][:, :2], axis=0) == pytest.approx(
        [np.ptp(leads["I"]), np.ptp(leads["II"])], rel=0.02)


def test_mainline_driver(service):
    signal = ecg.regular(75)
    service.start(signal, wiring=Wiring(pins=False), settings="source = iio" + NO_SELF_TEST)
    switch_to_mainline(service.guest)
    service.guest.run("pause 0.5")
    service.await_signal()
    assert_limb_leads(service.watch("pause 1"), signal)
    status = service.status()
    assert "mainline" in status["lacks"] and "lead-off" in status["lacks"]
    assert set(status["electrodes"].values()) == {"unknown"}

    # That driver does not wait for the chip to power up, and writes a reserved bit.
    service.stop()
    assert set(service.chip.remove()) <= {"power-on-wait", "power-on-reset", "fixed-bits"}


def test_chip_behind_iiod(service):
    signal = ecg.regular(75)
    service.start(signal, settings="source = iio:ip:127.0.0.1" + NO_SELF_TEST, unit="""
        ExecStartPre=+systemd-run --collect --unit board-iiod -p BindsTo=ecgd.service iiod
        RestrictAddressFamilies=AF_INET AF_INET6
        IPAddressAllow=localhost""")
    recording = service.watch("pause 1")
    recording.assert_unbroken()
    assert_limb_leads(recording, signal)
    assert "exact times" in service.status()["lacks"]


def test_heart_rate_is_true_with_the_clock_2_percent_off(service):
    service.start(ecg.regular(120), settings="source = iio\nrate = 2000" + NO_SELF_TEST,
                  clock_hz=2_088_960)
    service.watch("pause 8").assert_unbroken()
    status = service.status()
    assert status["true_rate_hz"] == pytest.approx(2040, rel=1e-3)
    assert status["heart_rate_bpm"] == pytest.approx(120, abs=1)
