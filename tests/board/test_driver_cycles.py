# SPDX-License-Identifier: MIT
"""Binding, streaming and unbinding over and over, under lockdep and memory debugging."""
from rig.chip import knobs
from rig.iio import BIND, UNBIND, Device, attributes

CYCLES = 200

# Its accesses often fail, as the device comes and goes; it counts those that do not.
MEDDLER = """
    (
        set +e
        done=0
        while [ ! -e stop ]; do
            echo $((RANDOM % 4 + 1)) >$iio/in_voltage$((RANDOM % 8))_hardwaregain && ((done++))
            read -r _ <$iio/in_voltage$((RANDOM % 8))_raw
            echo $((250 << RANDOM % 3)) >$iio/sampling_frequency
            echo $((RANDOM % 2)) >$iio/lead_off_en
            read -r _ <$iio/overrun_count
            until [ -e $iio -o -e stop ]; do pause 0.02; done
            pause 0.0$((RANDOM % 3 + 1))
        done 2>/dev/null
        echo $done
    ) &
"""


def cycle(guest, cycles):
    accesses = guest.run(f"""
        RANDOM=1
        trap ': >stop' EXIT
        {MEDDLER}
        for ((cycle = 0; cycle < {cycles}; cycle++)); do
            echo 1 >$iio/scan_elements/in_voltage$((cycle % 8))_en
            echo 1 >$iio/scan_elements/in_timestamp_en
            exec 3</dev/iio:device0
            echo 1 >$iio/buffer/enable
            pause 0.03
            echo 0 >$iio/buffer/enable
            # Every other unbind hits a running stream, and every fourth an open file too.
            ((cycle % 2)) || {{ echo 1 >$iio/buffer/enable; pause 0.02; }}
            ((cycle % 4 == 0)) || exec 3<&-
            {UNBIND}
            exec 3<&-
            {BIND}
        done
        : >stop
        wait""")
    assert int(accesses) >= cycles


def test_cycles_leave_no_report(checked_chip):
    guest = Device(checked_chip).guest
    cycle(guest, CYCLES)

    # Kmemleak reports only what is five seconds old and has been seen twice.
    assert guest.run(f"""
        rm stop
        {UNBIND}
        rmmod ti_ads129x
        pause 6
        echo scan >/sys/kernel/debug/kmemleak
        echo scan >/sys/kernel/debug/kmemleak
        cat /sys/kernel/debug/kmemleak
        modprobe ti-ads129x""") == ""
    assert guest.run("grep debug_locks: /proc/lockdep_stats").split() == ["debug_locks:", "1"]


def test_cycles_on_two_processors(two_core_chip):
    guest = Device(two_core_chip).guest
    assert guest.run("nproc") == "2"
    cycle(guest, CYCLES // 10)
    races = guest.table("grep ': ' /sys/kernel/debug/kcsan; rm stop")
    assert int(races["setup_watchpoints:"]) > 100 and int(races["data_races:"]) == 0


def test_faults_on_two_processors(two_core_chip):
    """Interrupts are held off on one processor while the other may be reading."""
    device = Device(two_core_chip, holdoff_us=9000, holdoff_hz=10)
    device.play_pattern(250)
    faults = [knobs(fail_reads=2), knobs(corrupt_reads=2), knobs(late_start_us=9000),
              knobs(masked_read_us=5000), knobs(mute_drdys=2), attributes(lead_off_current=12)]
    capture = device.capture("".join(f"pause 0.05; {fault}" for fault in 3 * faults) +
                             f"{knobs(holdoff_us=0)}pause 0.1")
    capture.assert_consistent()
    capture.assert_pattern()
    assert capture.model["holdoffs"] >= 5 and capture.counters["reset"] == 0
