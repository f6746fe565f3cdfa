# SPDX-License-Identifier: MIT
"""`make board`: a root shell on the board, with ecgd running on a simulated patient."""
from rig import ecg
from rig.guest import Guest
from rig.service import Service

WELCOME = """
ecgd is running on the chip model. Try "ecgctl status", "ecgctl watch", "iio_info", or
"echo 1 >$model/upset". /host is {share} on the host. "exit" switches the board off.
"""


def main():
    print("Booting the board ...", flush=True)
    with Guest(terminal=True) as guest:
        Service(guest).start(ecg.simulated(30))
        welcome = guest.put("welcome", WELCOME.format(share=guest.share).encode())
        guest.run(f"""
            echo '. /usr/local/lib/board.sh; cat {welcome}' >>/etc/profile
            systemctl start board-shell""")
        guest.resume()
        guest.process.wait()


if __name__ == "__main__":
    main()
