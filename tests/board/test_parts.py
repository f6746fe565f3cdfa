# SPDX-License-Identifier: MIT
"""Each family of chips carries a real ECG to a client, with the configuration as installed."""
import numpy as np
import pytest
from rig import ecg
from rig.chip import electrode_bits, knobs
from rig.service import EVENT_LEAD_OFF, INVALID, LEAD_OFF
from rig.wiring import Wiring
from support import LEADS, data


def true_leads(signal):
    """All twelve, by name"""
    lead = ecg.leads(signal)
    one, two = lead["I"], lead["II"]
    return lead | {"III": two - one, "aVR": -(one + two) / 2, "aVL": one - two / 2,
                   "aVF": two - one / 2}


def aligned(got, true):
    """The samples of the repeating signal that fit these frames best"""
    spread = np.zeros(len(true))
    spread[:8 * len(got):8] = got - got.mean()
    fit = np.fft.irfft(np.fft.rfft(true) * np.fft.rfft(spread).conj(), len(true))
    starts = np.argsort(fit)[-400:]
    places = (starts[:, None] + 8 * np.arange(len(got))) % len(true)
    return places[np.abs(true[places] - got).max(1).argmin()]


@pytest.mark.parametrize("part, leads, lacks", [
    ("ads1292", LEADS[:6], "chest leads"),
    ("ads1292r", ["I"], "every lead but I"),
    ("ads1299", LEADS, ""),
])
def test_a_real_ecg_reaches_a_client(service, tmp_path, part, leads, lacks):
    data("statements")
    signal = ecg.recorded(tmp_path)
    signal["THORAX"] = 5000 + 1000 * np.sin(np.linspace(0, 20 * np.pi, len(signal["RA"])))
    service.start(signal, wiring=Wiring(part=part))
    recording = service.watch("pause 1.5")
    status = service.status()
    assert status["device"].startswith(part + " ") and status["self_test"] == "passed"
    assert status["leads"] == leads and lacks in status["lacks"]
    assert bool(lacks) == bool(status["lacks"])
    assert len(recording.gaps) == 0 and not np.any(recording.flags[:, :len(leads)] & INVALID)

    true, uv = true_leads(signal), recording.frames["unfiltered_uv"]
    places = aligned(uv[:, 0], true["I"])
    for column, name in enumerate(leads):
        assert np.abs(uv[:, column] - true[name][places]).max() < 15, name
    if part == "ads1292r":
        assert 1900 < np.ptp(recording.frames["respiration"]) < 2100

    service.chip.set(electrodes_off=electrode_bits("RA"))
    service.guest.run("pause 0.4")
    assert [name for name, state in service.status()["electrodes"].items()
            if state == "off"] == ["R"]


@pytest.mark.parametrize("part, within_s", [("ads1298", 0.5), ("ads1292r", 2.5)])
def test_the_right_leg_is_named_alone(service, part, within_s):
    service.start(ecg.regular(75), settings="source = iio\nself-test = never",
                  wiring=Wiring(part=part))
    service.guest.run("pause 0.5")
    assert service.status()["electrodes"]["N"] == "on"
    recording = service.watch(f"{knobs(electrodes_off=electrode_bits('RL'))}pause {within_s}")
    assert list(recording.events[recording.events["type"] == EVENT_LEAD_OFF]["mask"]) == [1 << 9]
    assert recording.flags[-1, 0] & LEAD_OFF
    assert "off: N;" in service.guest.run("ecgctl status")

    service.chip.set(electrodes_off=0)
    service.guest.run("pause 0.6")
    assert "off" not in service.status()["electrodes"].values()
