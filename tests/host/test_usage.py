"""ecgctl's parser, help, manual page and completion agree, and hold all that was released."""
import re
import subprocess

import pytest

from support import BUILD, ROOT, ecgctl

INPUT = "rate= unit="
ANALYSIS = "start= age= sex= leads= p-onset= p-end= qrs-onset= qrs-end= t-end="
PATIENT = "id= name= given-name= birth-date= age= sex= height= weight="
# Those of version 0.1.0; one that ends in "=" takes a value.
RELEASED = {
    "analyze": f"json medians {ANALYSIS} {INPUT}",
    "amend": f"{PATIENT} comment= marker=",
    "beats": f"json {INPUT}",
    "convert": f"start= seconds= analyze {INPUT}",
    "exercise": "json",
    "list": "json most=",
    "patient": f"{PATIENT} unknown json",
    "process": "events= lead= highpass= lowpass= mains= leads= chest-leads= labels= output-rate= "
               "pace-detection= st-point= asystole= pause= bradycardia= tachycardia= vt-rate= "
               f"vt-beats= {INPUT}",
    "record": "no-wait",
    "report": "layout= show= cabrera rhythm= simultaneous gain= speed= paper= no-statements "
              f"highpass= lowpass= mains= {ANALYSIS} {INPUT}",
    "self-test": "json",
    "show": "json",
    "simulate": "seconds= rate= seed= heart-rate= shape= list",
    "status": "json",
    "stream": "seconds= back= unfiltered events=",
    "study": f"json pdf= paper= seconds= st-point= lead-t-end= {ANALYSIS} {INPUT}",
    "verify": "standard= clause= periodic primary list verbose json pdf= form= external generator= "
              "self-test fault= wiring= chip-rate= chip-gain=",
    "watch": "seconds=",
    **dict.fromkeys("calibrate delete fetch get mark scenario set settle start".split(), ""),
    "stop": "",
    "version": "",
}
MANUAL = ROOT / "docs/man/ecgctl.1"


def commands():
    return re.findall(r"^  ([a-z-]+) ", ecgctl("--help").stdout, re.M)


def in_help(command):
    rows = re.findall(r"^  --([a-z-]+)( \S)?", ecgctl(command, "--help").stdout, re.M)
    return [name + "=" * bool(value) for name, value in rows]


def complete(*words):
    script = '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _ecgctl; echo "${COMPREPLY[@]}"'
    return subprocess.run(["bash", "-c", script, ROOT / "tools/ecgctl/ecgctl.bash",
                           BUILD / "bin/ecgctl", *words],
                          capture_output=True, text=True, check=True).stdout.split()


def needs_every_command():
    if "report" not in commands():
        pytest.skip("this build has no reports, so it lacks a command")


def test_the_manual_page_is_current():
    needs_every_command()
    assert ecgctl("--manual").stdout == MANUAL.read_text(), "run `make manual`"


def test_released_options_stay():
    needs_every_command()
    for command, options in RELEASED.items():
        assert set(options.split()) <= set(in_help(command)), command


def test_every_option_is_parsed_and_in_help_manual_and_completion():
    sections = re.split(r"^\.SS ecgctl ", MANUAL.read_text().replace("\\-", "-"), flags=re.M)
    manual = {section.split()[0]: section for section in sections[1:]}
    assert complete("") == commands()
    for command in commands():
        options = in_help(command)
        names = ["--" + option.rstrip("=") for option in options]
        assert len(set(names)) == len(names), command
        assert re.findall(r"^\\fB(--[a-z-]+)", manual[command], re.M) == names
        assert complete(command, "--") == ["--bus", "--help", "--version", *names]
        for option, name in zip(options, names):
            # Wrong usage, in a way that shows that the option is known, and reaches no daemon.
            if option.endswith("="):
                assert f"{name} needs a value" in ecgctl(command, name, status=2).stderr
            elif (command, name) != ("simulate", "--list"):
                assert "option --nonsense" in ecgctl(command, name, "--nonsense", status=2).stderr


def test_help_fits_a_terminal():
    for command in commands():
        assert max(map(len, ecgctl(command, "--help").stdout.splitlines()[2:] + [""])) < 80


def test_completion_of_values_and_operands():
    assert complete("--bus", "") == ["system", "user"]
    assert complete("process", "--mains", "") == ["off", "50", "60"]
    assert complete("process", "--mains", "=", "5") == ["50"]
    assert complete("process", "--mains", "50", "") == []
    assert complete("record", "--no-wait", "") == ["last", "next", "rhythm", "finish"]
    assert complete("set", "mains", "50", "low") == ["lowpass"]
    assert complete("set", "pace-detection", "") == ["on", "off"]


def test_the_studies_in_help_are_those_that_exist():
    named = re.findall(r"[a-z-]+", ecgctl("study", "none", "x.csv", status=2).stderr)
    assert len(complete("study", "")) == 5 and set(complete("study", "")) <= set(named)


@pytest.mark.parametrize("date, cause", [
    ("31.02.1980", "no such day"), ("1981-02-29", "no such day"), ("01.02.80", "DD.MM.YYYY"),
    ("2999-01-01", "in the future"), ("1.1.1857", "130 years ago"), ("09.03.1057", "before 1850")])
def test_an_impossible_birth_date_is_refused_with_its_cause(date, cause):
    assert cause in ecgctl("patient", "--birth-date", date, "--nonsense", status=2).stderr
