# SPDX-License-Identifier: MIT
"""Binding, streaming and unbinding over and over, under lockdep and memory debugging."""
from rig.iio import BIND, UNBIND, Device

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


def test_cycles_leave_no_report(checked_chip):
    guest = Device(checked_chip).guest
    accesses = guest.run(f"""
        RANDOM=1
        trap ': >stop' EXIT
        {MEDDLER}
        for ((cycle = 0; cycle < {CYCLES}; cycle++)); do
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
    assert int(accesses) >= CYCLES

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
