# SPDX-License-Identifier: MIT
"""`make bench-board`: cost and latency on the board, where an instruction takes a nanosecond."""
import numpy as np
from rig import ecg
from rig.chip import Chip
from rig.guest import Guest
from rig.iio import Device, switch_to_mainline
from rig.service import DAEMON_PID, Service
from rig.wiring import Wiring

DRIVER_SECONDS = 2
DAEMON_SECONDS = 10
SNAPSHOT = 'echo "$(<$model/state)"'


def instructions_per_frame(chip):
    """All the processor's work but the model's, with every field on and a reader in user space"""
    chip.guest.run(f"""
        echo 8000 >$iio/sampling_frequency
        for field in $iio/scan_elements/*_en; do echo 1 >$field; done
        echo 16384 >$iio/buffer/length
        echo 80 >$iio/buffer/watermark
        echo 1 >$iio/buffer/enable
        cat /dev/iio:device0 >/dev/null &
        pause 0.1; {SNAPSHOT} >before; pause {DRIVER_SECONDS}; {SNAPSHOT} >after
        kill $!
        echo 0 >$iio/buffer/enable""")
    before, after = chip.state("before"), chip.state("after")
    spent = {name: after[name] - before[name] for name in before}
    assert spent["frames_lost"] == 0
    return (spent["now_ns"] - spent["idle_ns"] - spent["model_ns"]) / spent["frames_read"]


def drivers():
    with Guest(bare=True) as guest:
        guest.run("modprobe ti-ads129x")
        chip = Device(Chip(guest), Wiring(pins=False)).chip
        ours = instructions_per_frame(chip)
        switch_to_mainline(guest)
        mainline = instructions_per_frame(chip)
    print(f"Driver at 8 kSPS, instructions a frame: {ours:.0f}; mainline {mainline:.0f}; "
          f"ratio {ours / mainline:.2f} (aim: at most 1.0)")


def daemon():
    with Guest() as guest:
        service = Service(guest)
        service.start(ecg.simulated(30))
        frames = service.watch(f"""
            sample() {{ {SNAPSHOT}; echo "$(</sys/fs/cgroup/system.slice/ecgd.service/cpu.stat)"; }}
            pause 3; sample >before; pause {DAEMON_SECONDS}; sample >after""").frames
        before, after = service.chip.state("before"), service.chip.state("after")
        resident_kb = int(guest.run(f"grep VmRSS /proc/{DAEMON_PID}/status").split()[1])
        assert service.status()["counters"]["beats"] > 0

    share = 1000 * (after["usage_usec"] - before["usage_usec"]) / (
        after["now_ns"] - before["now_ns"])
    frames = frames[frames["time_ns"] > before["now_ns"]]
    latency_ms = (frames["arrival_ns"] - frames["time_ns"]) / 1e6
    print(f"Daemon, 8 channels at 8 kSPS with beats: {100 * share:.2f} % of the board "
          f"(aim: at most 5), {resident_kb / 1024:.1f} MB resident")
    print(f"Electrode to client: median {np.median(latency_ms):.1f} ms, 99th centile "
          f"{np.percentile(latency_ms, 99):.1f} ms (aim: at most 25)")


if __name__ == "__main__":
    drivers()
    daemon()
