# SPDX-License-Identifier: MIT
"""`ecgctl verify` through the real driver, with the chip model as the external generator."""
import json


def test_periodic_verification(service):
    # No row needs pacemaker pulses, and at 8 kSPS this would take four times as long.
    service.start({}, settings="source = iio\nrate = 2000")
    status, output = service.guest.attempt(
        "ecgctl verify --generator board-generator --standard dstu --periodic --json 2>errors")
    protocol = json.loads(output or service.guest.take("errors"))
    assert [row for row in protocol["rows"] if row["verdict"] == "fail"] == []
    assert (status, protocol["verdict"], protocol["simulated"]) == (0, "pass", False)
    assert service.chip.state()["frames_lost"] == 0
