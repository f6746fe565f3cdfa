# SPDX-License-Identifier: MIT
"""Boards for the tests. Each kind is booted once and cleaned between tests.

Whatever a test asserts, it also fails if the kernel reports a bug or a datasheet rule is broken.
"""
import pytest
from rig import ecg
from rig.chip import Chip
from rig.guest import KERNEL_REPORT, Guest
from rig.service import Service


@pytest.fixture(scope="session")
def boot():
    guests = {}

    def guest_of(**kind):
        key = frozenset(kind.items())
        if key in guests and not guests[key].alive:
            guests.pop(key).close()
        if key not in guests:
            guests[key] = Guest(**kind)
            if kind.get("bare"):
                guests[key].run("modprobe -a ti-ads129x ads129x-poke")
            if kind.get("checked"):
                guests[key].run("echo scan=off >/sys/kernel/debug/kmemleak")
        return guests[key]

    yield guest_of
    for guest in guests.values():
        guest.close()


def judge(guest, broken_rules):
    console = guest.console()
    guest.clear_console()
    print(console)
    if KERNEL_REPORT.search(console):
        # Lockdep reports only once, so the next test needs a fresh boot.
        guest.switch_off()
        pytest.fail(f"the kernel reported a bug:\n{console}", pytrace=False)
    assert not broken_rules


def watched(chip):
    yield chip
    judge(chip.guest, chip.guest.alive and chip.remove())


@pytest.fixture
def checked_chip(boot):
    """The chip on a board without systemd, under lockdep and memory debugging"""
    yield from watched(Chip(boot(bare=True, checked=True)))


@pytest.fixture
def two_core_chip(boot):
    """As checked_chip, with two processors and the data-race detector watching the driver"""
    guest = boot(bare=True, checked=True, cores=2)
    guest.run("echo on >/sys/kernel/debug/kcsan")
    yield from watched(Chip(guest))


@pytest.fixture
def chip(boot):
    """The chip on a board without systemd that runs at full speed"""
    yield from watched(Chip(boot(bare=True)))


@pytest.fixture
def service(boot):
    """The whole system, before a chip is plugged in"""
    service = Service(boot())
    yield service
    if service.guest.alive:
        service.stop()
        print(service.log())
    judge(service.guest, service.guest.alive and service.chip.remove())


@pytest.fixture(scope="module")
def shared_service(boot):
    service = Service(boot())
    service.start(ecg.regular(75))
    yield service
    service.stop()
    service.chip.remove()


@pytest.fixture
def running(shared_service):
    """The service as installed, with a heart beating at 75/min. A file's tests share one start."""
    shared_service.await_signal()
    yield shared_service
    print(shared_service.log())
    judge(shared_service.guest, shared_service.chip.broken_rules())
