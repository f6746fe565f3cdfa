#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Print the live leads in mV, from docs/ring.md alone. Needs python3-dbus.

    read_ring.py [--user] [FRAMES]

Python has no acquire loads. On a weakly ordered CPU such as ARM, use libecg-client for anything
that matters.
"""
import mmap
import socket
import struct
import sys
from collections.abc import Iterator

import dbus  # type: ignore[import]

WRAP = 2**64
INVALID = 0x0F


class Table:
    def __init__(self, ring: mmap.mmap, index: int) -> None:
        self.ring, self.at = ring, 64 + 32 * index
        self.offset, self.slot_size, self.capacity = struct.unpack_from("=3I", ring, self.at)

    def number(self, at: int) -> int:
        return memoryview(self.ring).cast("Q")[at // 8]

    def head(self) -> int:
        return self.number(self.at + 24)

    def entry(self, sequence: int) -> bytes | None:
        """A whole copy, or None if the entry has been overwritten."""
        at = self.offset + sequence % self.capacity * self.slot_size
        before, copy = self.number(at), self.ring[at:at + self.slot_size]
        return copy if before == sequence == self.number(at) else None


def rows(ring: mmap.mmap, wake: socket.socket) -> Iterator[str]:
    if struct.unpack_from("=8sH", ring) != (b"ECGRING\0", 1):
        sys.exit("not a ring of version 1")
    frames, formats = Table(ring, 0), Table(ring, 2)
    cursor = frames.head()
    while wake.recv(256):
        while cursor != frames.head():
            frame, cursor = frames.entry(cursor), (cursor + 1) % WRAP
            sequence, time_ns, low_half = struct.unpack_from("=QqI", frame or bytes(20))
            newest = formats.head() - 1
            layout = formats.entry((newest - (newest - low_half) % 2**32) % WRAP)
            if not frame or not layout:
                yield "missed a frame"
                continue
            start_ns, n_leads, origin = struct.unpack_from("=qII", layout, 16)
            cells = [f"{(time_ns - start_ns) / 1e9:.6f}", "demo" if origin else "live"]
            for lead, uv in enumerate(struct.unpack_from(f"={n_leads}f", frame, 24)):
                name = layout[64 + 16 * lead:80 + 16 * lead].rstrip(b"\0").decode()
                cells.append(f"{name}=" + ("-" if frame[152 + lead] & INVALID
                                           else f"{uv / 1000:.4f}"))
            yield " ".join(cells)


def main() -> None:
    bus = dbus.SessionBus() if "--user" in sys.argv else dbus.SystemBus()
    daemon = bus.get_object("org.ecgd.Ecg1", "/org/ecgd/Ecg1")
    ring_fd, wake_fd = daemon.OpenStream(dbus_interface="org.ecgd.Ecg1")
    wake = socket.socket(fileno=wake_fd.take())
    wanted = int(sys.argv[-1]) if sys.argv[-1].isdigit() else None
    for count, row in enumerate(rows(mmap.mmap(ring_fd.take(), 0, prot=mmap.PROT_READ), wake), 1):
        print(row)
        if count == wanted:
            return
    sys.exit("ecgd has stopped")


if __name__ == "__main__":
    main()
