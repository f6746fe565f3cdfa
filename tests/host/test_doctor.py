"""ecgctl doctor on copies of a board's sysfs. The tests of the emulated board have it on a chip."""
import json
import os
import shutil

import pytest

from support import ecgctl, wait_for

SPI = "sys/bus/spi/devices/spi0.0"
IIO = f"{SPI}/iio:device0"
MODULES = f"lib/modules/{os.uname().release}/modules.dep"


def stat_line(name, priority):
    """proc_pid_stat(5): the real-time priority is field 40."""
    return f"1 ({name}) S " + " ".join(str(priority) if n == 40 else "0" for n in range(4, 53))


class Board:
    """A healthy one, whose node cannot be opened: there is no chip to stream from."""

    def __init__(self, root, env):
        self.root, self.env = root, env
        self.write({
            "sys/bus/spi/drivers/ads129x/bind": "",
            MODULES: "updates/dkms/ti-ads129x.ko.xz: kernel/drivers/iio/industrialio.ko.xz",
            f"{SPI}/of_node/compatible": "ti,ads1298\0",
            f"{SPI}/of_node/start-gpios": "",
            f"{IIO}/name": "ads1298",
            **{f"{IIO}/in_voltage{n}_raw": "31337" for n in range(8)},
            f"{IIO}/start_method": "pin",
            f"{IIO}/spi_frequency": "6000000",
            f"{IIO}/spi_frequency_max": "6000000",
            f"{IIO}/spi_slowdown_count": "0",
            f"{IIO}/sampling_frequency": "250",
            f"{IIO}/buffer/enable": "0",
            "etc/group": f"ecgd:x:{os.getegid()}:",
            "proc/sys/kernel/version": "#1 SMP PREEMPT Debian",
            "proc/70/comm": "irq/58-spi0.0",
            "proc/70/stat": stat_line("irq/58-spi0.0", 50),
        })
        (root / SPI / "driver").symlink_to("../../drivers/ads129x")
        (root / "dev/iio:device0").mkdir(parents=True)
        (root / "dev/iio:device0").chmod(0o770)

    def write(self, files):
        """None removes."""
        for name, text in files.items():
            path = self.root / name
            if text is None:
                shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + "\n")
            path.chmod(0o664)

    def doctor(self, *options, status):
        return ecgctl("--bus", "user", "doctor", "--root", self.root, *options, status=status,
                      env=self.env)

    def checks(self, *options, status):
        return json.loads(self.doctor("--json", *options, status=status).stdout)["checks"]


@pytest.fixture
def board(tmp_path, bus):
    return Board(tmp_path / "board", bus.env)


def unbound(*messages):
    """What a failed probe leaves"""
    return {f"{SPI}/driver": None, IIO: None, "dev/kmsg": "\n".join(
        f"3,{n},5000,-;ads129x spi0.0: {text}\n SUBSYSTEM=spi" for n, text in enumerate(messages))}


NO_DEVICE = {SPI: None}
NOT_LOADED = {**unbound(), "sys/bus/spi/drivers/ads129x": None}


def test_a_healthy_board(board):
    checks = board.checks(status=0)
    assert [name for name, check in checks.items() if check["verdict"] == "ok"] == [
        "module", "overlay", "id", "drdy", "spi_clock", "permissions", "priorities"]
    assert "41 of the 125 µs" in checks["spi_clock"]["finding"]
    assert checks["daemon"]["verdict"] == "warning"


@pytest.mark.parametrize("files, name, verdict, words", [
    ({**NOT_LOADED, MODULES: "kernel/other.ko:"}, "module", "failed", "ecgd-dkms"),
    (NOT_LOADED, "module", "failed", "modprobe"),
    (NO_DEVICE, "overlay", "failed", "dtoverlay"),
    ({**NO_DEVICE, "sys/firmware/devicetree/base/soc/spi@0/adc@0/compatible": "ti,ads1299\0"},
     "overlay", "failed", "chip select"),
    ({**unbound(), f"{SPI}/waiting_for_supplier": "1"}, "overlay", "failed", "devices_deferred"),
    (unbound("cannot get reset-gpios", "probe with driver ads129x failed with error -16"),
     "overlay", "failed", "in use"),
    (unbound("wrong ID 0x80 after 8 resets", "wrong ID 0xff after 8 resets"),
     "id", "failed", "CLKSEL"),
    (unbound("wrong ID 0x49 after 8 resets"), "id", "failed", "shifted"),
    (unbound("error -EINVAL: no interrupt is given for DRDY"), "drdy", "failed", "interrupts-ext"),
    (unbound(), "id", "failed", "as root"),
    ({f"{IIO}/start_method": "none"}, "drdy", "failed", "pinctrl"),
    ({f"{IIO}/start_method": "command"}, "drdy", "warning", "START"),
    ({f"{IIO}/spi_frequency": "1500000"}, "spi_clock", "failed", "too slow"),
    ({f"{IIO}/spi_frequency": "2500000"}, "spi_clock", "warning", "little to spare"),
    ({f"{IIO}/spi_slowdown_count": "2"}, "spi_clock", "warning", "isolator"),
    ({"etc/group": "root:x:0:"}, "permissions", "failed", "sysusers"),
    ({"etc/group": f"ecgd:x:{os.getegid() + 1}:"}, "permissions", "failed", "udev"),
    ({"proc/70/stat": stat_line("irq/58-spi0.0", 0)}, "priorities", "warning", "chrt"),
    ({"proc/90/task/91/comm": "acquisition", "proc/90/task/91/stat": stat_line("a) b", 60)},
     "priorities", "warning", "priority 60"),
    ({"proc/sys/kernel/version": "#1 SMP Debian"}, "priorities", "warning", "PREEMPT"),
])
def test_each_fault_is_named_first_with_a_cause_and_a_cure(board, files, name, verdict, words):
    board.write(files)
    checks = board.checks(status=int(verdict == "failed"))
    faults = [key for key, check in checks.items()
              if check["verdict"] in ("warning", "failed") and key != "daemon"]
    assert faults == [name] and checks[name]["verdict"] == verdict
    assert checks[name]["cause"] and checks[name]["cure"]
    assert words in " ".join(checks[name].values())


def test_the_clock_is_judged_at_the_rate_in_question(board):
    board.write({f"{IIO}/spi_frequency": "1500000"})
    assert board.checks("--rate", 2000, status=0)["spi_clock"]["verdict"] == "ok"


def test_the_mainline_driver_is_named(board):
    board.write({f"{SPI}/driver": None, f"{IIO}/start_method": None, f"{IIO}/spi_frequency": None})
    (board.root / SPI / "driver").symlink_to("../../drivers/ads1298")
    assert "initcall_blacklist" in board.checks(status=0)["module"]["cure"]


def test_the_text_has_the_log_and_ends_with_one_line_on_the_first_failure(board):
    board.write(unbound("wrong ID 0x00 after 8 resets \x1b[2J"))
    with open(board.root / "dev/kmsg", "a") as log:
        log.write("6,9,6000,-;wlan0: associated with Ward 7\n")
    done = board.doctor(status=1)
    assert "Likely cause: The chip has no supply" in done.stdout
    assert "  ads129x spi0.0: wrong ID 0x00" in done.stdout
    assert "Ward" not in done.stdout and "\x1b" not in done.stdout + done.stderr
    assert done.stderr.startswith("ecgctl: ID: spi0.0: wrong ID") and done.stderr.count("\n") == 1


def test_the_report_holds_nothing_of_the_patient(board, daemon):
    daemon.ctl("patient", "--id", "ZX-4711", "--name", "Okonkwo")
    wait_for(lambda: daemon.status()["heart_rate_bpm"], "a heart rate")
    for options in (), ("--json",):
        report = board.doctor(*options, status=0).stdout
        assert "not the chip" in report and "samples_lost" in report
        for private in "ZX-4711", "Okonkwo", "Heart", "beats", "pace_pulses", "StUv", "31337":
            assert private not in report


@pytest.mark.parametrize("options", [["--seconds", "0"], ["--seconds", "x"], ["--rate", "7000"],
                                     ["--root", "/dev/null"], ["more"]])
def test_wrong_usage(board, options):
    done = board.doctor(*options, status=2)
    assert not done.stdout and done.stderr.count("\n") == 1
