"""ecgctl verify: that it passes, that it can fail, and that it says no more than it knows."""
import json
import re
import signal
import subprocess

import numpy as np
import pytest

from support import BUILD, LEADS, ROOT, ecgctl, wait_for, write_wfdb


def verify(*arguments, status=0):
    return json.loads(ecgctl("verify", "--json", *arguments, status=status).stdout)


def clauses(protocol, verdict):
    return {f"{row['standard']} {row['clause']}" for row in protocol["rows"]
            if row["verdict"] == verdict}


@pytest.fixture(scope="module")
def everything():
    return verify(status=None)


def test_every_row_that_software_decides_passes(everything):
    assert clauses(everything, "fail") == set()
    assert everything["verdict"] == "pass"
    assert "iec 201.12.4.108.3.3" in clauses(everything, "pass"), "the rows on paper did not run"
    assert {clause.split()[0] for clause in clauses(everything, "pass")} == {
        "iec", "gost", "dstu", "ps", "ic", "self"}


def test_a_pass_rests_on_readings_within_limits(everything):
    for row in everything["rows"]:
        assert bool(row["readings"]) == (row["verdict"] in ("pass", "fail"))
        for reading in row["readings"] if row["verdict"] == "pass" else ():
            low, high = reading["low"], reading["high"]
            assert (low, high) != (None, None)
            assert low is None or reading["value"] >= low
            assert high is None or reading["value"] <= high


def test_a_simulation_passes_no_hardware(everything):
    hardware = {"iec 201.8", "iec 201.12.4.103", "iec 201.12.4.105.1", "iec 202.6.1", "iec 202.6.2",
                "gost 4.6", "gost 4.9", "gost 4.28", "gost 4.29", "ic 9", "ic 10", "ic 18"}
    assert hardware <= clauses(everything, "needs bench") - clauses(everything, "pass")
    assert "iec 201.12.1.101.3.2" in clauses(everything, "not run")
    assert everything["simulated"]
    assert all(word in " ".join(everything["notices"]) for word in ("SIMULATED", "CAL-like", "CSE"))


def test_the_manual_names_every_clause(everything):
    manual = (ROOT / "docs/conformance.md").read_text()
    sections = dict(re.findall(r"^### [^\n]*\(`(\w+)`\)\n(.*?)(?=^##|\Z)", manual, re.M | re.S))
    for row in everything["rows"]:
        clause = re.escape(row["clause"])
        assert re.search(rf"(?<![\d.]){clause}(?![\d.])", sections[row["standard"]]), row["clause"]


# What each fault must fail, and clauses that have nothing to do with it.
FAULTS = {
    "gain": ("iec 201.12.1.101.2, gost 4.5, dstu 10.3.3, dstu 10.3.7, ps 5.3.2, self 1",
             "gost 4.11, gost 4.14, gost 4.23, dstu 10.3.5"),
    "time-constant": ("gost 4.11, dstu 10.3.9, ps 5.3.7, ic 13", "gost 4.5, gost 4.7, gost 4.17"),
    "swap": ("iec 201.12.4.102.1, gost 4.20, gost 4.21, dstu 10.3.3", "gost 4.11, gost 4.17"),
    "crosstalk": ("iec 201.12.4.106.2, gost 4.14", "gost 4.11, gost 4.17, gost 4.23"),
    "noise": ("iec 201.12.4.106.1, gost 4.17, dstu 10.3.4, ps 5.3.3, ic 11, self 1",
              "gost 4.5, gost 4.14, gost 4.23"),
    "clock": ("iec 201.12.4.108.3.1, dstu 10.3.10, ps 5.3.2, ps 5.3.4", "gost 4.5, gost 4.17"),
    "pace": ("iec 201.12.4.109, ps 5.2.2", "gost 4.5, gost 4.15, ps 5.3.2"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_its_own_clauses(fault):
    failing, sound = (set(text.split(", ")) for text in FAULTS[fault])
    numbers = ",".join(clause.split()[1] for clause in failing | sound)
    protocol = verify("--fault", fault, "--clause", numbers, status=1)
    assert failing <= clauses(protocol, "fail")
    assert sound <= clauses(protocol, "pass") - clauses(protocol, "fail")
    assert fault in protocol["device"]


@pytest.mark.parametrize("fault, clause, expected, tolerance", [
    ("gain", "4.8", 6, 0.3), ("time-constant", "4.11", 3, 0.03), ("crosstalk", "4.14", 3, 0.2),
    ("clock", "4.12", 3, 0.05), ("noise", "4.17", 40, 15)])
def test_the_size_of_a_fault_is_measured(fault, clause, expected, tolerance):
    protocol = verify("--fault", fault, "--standard", "gost", "--clause", clause, status=None)
    values = [reading["value"] for reading in protocol["rows"][0]["readings"]]
    both_channels = 2 ** 0.5 if fault == "noise" else 1  # in lead III
    assert max(values, key=abs) / both_channels == pytest.approx(expected, abs=tolerance)


def test_channels_referred_to_the_right_arm():
    assert verify("--wiring", "right-arm", "--standard", "gost,ic")["verdict"] == "pass"


def test_the_periodic_subsets_are_those_of_the_sources():
    protocol = verify("--periodic", "--standard", "dstu,ps", status=None)
    assert {row["clause"] for row in protocol["rows"]} == set(
        "10.1 10.2 10.3.3 10.3.4 10.3.5 10.3.7 10.3.10 "
        "5.1 5.2.1 5.2.4 5.3.2 5.3.3 5.3.4 5.3.5 5.3.6".split())


def test_a_clause_brings_its_subclauses_only():
    listed = ecgctl("verify", "--list", "--clause", "10.3.10", "--clause", "4.3").stdout
    assert set(re.findall(r"^\d[\d.]*", listed, re.M)) == {"10.3.10", "4.3"}


def test_nothing_measured_is_no_pass():
    assert verify("--clause", "4.28")["verdict"] == "not measured"


def test_the_terminal_shows_the_failed_reading_and_one_cause():
    done = ecgctl("verify", "--fault", "time-constant", "--clause", "4.11", status=1)
    assert re.search(r"FAIL time constant (2\.9|3\.0)\d s \(≥ 3\.2 s\)", done.stdout)
    assert done.stderr == "ecgctl: 1 of 1 rows failed, the first being gost 4.11\n"


@pytest.mark.parametrize("arguments, cause", [
    (["--standard", "aami"], "aami"), (["--clause", "10.3.1"], '"10.3.1"'),
    (["--clause", ""], '""'),
    (["--standard", "iec", "--periodic"], "no periodic"), (["--fault", "rust"], "rust"),
    (["--external", "--fault", "gain"], "simulation"), (["--pdf", "out.txt"], "out.txt"),
    (["--chip-gain", "5"], "gain of 5"), (["--form", "colour=red"], "colour"),
    (["--form", "serial"], "FIELD=TEXT"), (["now"], "now")])
def test_wrong_usage_is_named(arguments, cause):
    done = ecgctl("verify", *arguments, status=2)
    assert cause in done.stderr and not done.stdout


def test_the_protocol_has_the_form_and_says_simulated_on_every_page(tmp_path):
    operator = 'Оксана <b>&amp; "%s"'
    protocol = verify("--standard", "gost", "--pdf", tmp_path / "p.pdf", "--form", "number=17/4",
                      "--form", f"operator={operator}", "--form", "temperature=21.5")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "p.pdf", "-"], text=True)
    pages = text.split("\f")[:-1]
    assert len(pages) > 2 and all("SIMULATED" in page and "No. 17/4" in page for page in pages)
    assert protocol["form"]["operator"] == operator
    for words in (operator, "21.5", protocol["software"]["checksum"], "Frequency response",
                  "Step response", "needs bench", "≥ 3.2 s", "Signature"):
        assert words in text


def cksum(program):
    return subprocess.check_output(["cksum", BUILD / "bin" / program], text=True).split()[0]


def test_the_checksum_is_that_of_cksum():
    assert ecgctl("version").stdout.split()[-2:] == ["checksum", cksum("ecgctl")]


def sine_record(folder, microvolts):
    """The 25 Hz sine of GOST 4.8, equal in I, II and the chest leads."""
    wave = microvolts / 2 * np.sin(2 * np.pi * 25 * np.arange(60000) / 1000)
    shares = [1, 1, 0, -1, 0.5, 0.5] + [1] * 6
    return write_wfdb(folder / "sine.hea", np.outer(wave, shares), 1000, LEADS)


@pytest.mark.parametrize("microvolts, verdict", [(2000, "pass"), (1800, "fail")])
def test_an_operator_is_told_what_to_apply(start_daemon, tmp_path, microvolts, verdict):
    daemon = start_daemon(f"replay:{sine_record(tmp_path, microvolts)}")
    daemon.ctl("set", "lowpass", "35")
    done = daemon.ctl("verify", "--external", "--json", "--clause", "4.8", input="\n", status=None)
    protocol = json.loads(done.stdout)
    assert "Apply sine, 2 mV peak to peak, 25 Hz" in done.stderr
    assert (protocol["verdict"], done.returncode) == (verdict, int(verdict == "fail"))
    error = protocol["rows"][0]["readings"][0]["value"]
    assert error == pytest.approx(microvolts / 20 - 100, abs=0.5)
    assert protocol["simulated"] and protocol["software"]["checksum"] == cksum("ecgd")
    assert daemon.ctl("get", "lowpass").stdout.split()[-1] == "35"


def test_a_skipped_row_and_a_silent_operator(daemon):
    arguments = ("verify", "--external", "--json", "--clause", "4.8")
    skipped = daemon.ctl(*arguments, input="s\n", status=1)
    assert json.loads(skipped.stdout)["verdict"] == "incomplete"
    assert "no answer" in daemon.ctl(*arguments, input="", status=1).stderr


def test_the_self_test_and_the_calibrator_need_no_generator(daemon):
    protocol = daemon.json("verify", "--self-test")
    assert clauses(protocol, "pass") == {"self 1"}
    assert [reading["worst_of"] for reading in protocol["rows"][0]["readings"]] == [8, 8, 8]
    assert daemon.json("verify", "--external", "--clause", "4.13")["verdict"] == "pass"


def test_a_program_gets_the_stimulus_as_samples(daemon, tmp_path):
    samples = tmp_path / "samples"
    command = f"head -c {8000 * 9 * 4} >{samples}"
    done = daemon.ctl("verify", "--generator", command, "--clause", "10.3.9", status=1)
    assert "stopped reading" in done.stderr
    wires = np.fromfile(samples, "f4").reshape(8000, 9)
    assert wires[1000:, 0] == pytest.approx(2000) and not wires[:, 1:].any()


def test_an_interruption_puts_the_settings_back(daemon):
    daemon.ctl("set", "mains", "60")
    command = [BUILD / "bin/ecgctl", "--bus", "user", "verify", "--external", "--clause", "4.26"]
    with subprocess.Popen(command, env=daemon.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as process:
        process.stdin.write("\n")
        process.stdin.flush()
        wait_for(lambda: "off" in daemon.ctl("get", "mains").stdout, "the test's settings")
        process.send_signal(signal.SIGTERM)
        assert "interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert daemon.ctl("get", "mains").stdout.split()[-1] == "60"


def test_no_daemon(bus):
    done = ecgctl("--bus", "user", "verify", "--self-test", env=bus.env, status=1)
    assert "not running" in done.stderr
