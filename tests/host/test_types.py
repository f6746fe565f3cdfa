"""A value has the same type on the bus, in the typed status and in every JSON output."""
import json
import re
import xml.etree.ElementTree as ElementTree

import pytest

from support import ROOT

KINDS = {"TEXT": ["s"], "CHOICE": ["s"], "NUMBER": ["d", "u"], "INTEGER": ["x"], "FLAG": ["b"],
         "NAMES": ["as"], "EPISODES": ["as"], "ELECTRODES": ["a{ss}"], "LEAD_TEXTS": ["a{ss}"],
         "LEAD_NUMBERS": ["a{sd}"], "COUNTERS": ["a{st}"]}
IN_JSON = {"s": str, "d": (int, float, type(None)), "u": int, "b": bool, "as": list}


def on_the_bus():
    interface = ElementTree.parse(ROOT / "daemon/data/org.ecgd.Ecg1.xml")
    return {p.get("name"): p.get("type") for p in interface.iter("property")
            if p.get("access") == "read"}


def table():
    rows = re.findall(r'\{"(\w+)",\s+(?:"(\w+)"|NULL),\s+(MAIN|EXERCISE)\((\w+),',
                      (ROOT / "lib/remote/status.c").read_text())
    return {name: rest for name, *rest in rows}


def test_the_typed_status_has_every_property():
    rows = table()
    for name, signature in on_the_bus().items():
        assert name in rows, f"lib/remote/status.c lacks {name}"
        assert signature in KINDS[rows[name][2]], name


def test_json_has_the_types_of_the_bus(daemon):
    printed = {"MAIN": json.loads(daemon.ctl("status", "--json").stdout),
               "EXERCISE": json.loads(daemon.ctl("exercise", "--json").stdout)}
    for name, signature in on_the_bus().items():
        key, part, _ = table()[name]
        if key:
            assert isinstance(printed[part][key], IN_JSON.get(signature, dict)), name
    settings = printed["MAIN"]["settings"]
    assert settings["pace-detection"] is True and settings["vt-beats"] == 5
    daemon.ctl("set", "lowpass", "35")
    assert json.loads(daemon.ctl("status", "--json").stdout)["settings"]["lowpass"] == "35"


@pytest.mark.parametrize("text", ["123", "true"])
def test_text_that_reads_as_a_value_stays_text(daemon, text):
    options = "id name given-name diagnosis referring-physician technician".split()
    keys = "id family_name given_name diagnosis referring_physician technician".split()
    daemon.ctl("patient", "--weight", "70", *(f"--{option}={text}" for option in options))
    number = daemon.ctl("record", "rhythm", "1").stdout.strip()
    daemon.ctl("amend", number, "--comment", text)

    shown = json.loads(daemon.ctl("show", "--json", number).stdout)
    listed = json.loads(daemon.ctl("list", "--json").stdout)[0]
    for patient in (json.loads(daemon.ctl("patient", "--json").stdout), shown["patient"],
                    listed["patient"]):
        assert patient == {"weight_kg": 70, **dict.fromkeys(keys, text)}
    assert (shown["comment"], shown["id"], listed["comment"]) == (text, int(number), text)
