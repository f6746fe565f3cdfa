"""orthanc_store.py ORTHANC FOLDER FILE...: sends files to a new Orthanc, and fetches them back.

Prints their tags as JSON. Run it in a network namespace of its own; it refuses any other.
"""
import http.client
import json
import socket
import subprocess
import sys
from pathlib import Path

from support import wait_for

HTTP_PORT, DICOM_PORT = 8042, 4242


def get(path):
    connection = http.client.HTTPConnection("127.0.0.1", HTTP_PORT, timeout=60)
    connection.request("GET", path)
    return connection.getresponse().read()


def answers():
    try:
        return get("/system")
    except ConnectionError:
        return False


def main(orthanc, folder, files):
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "there is more than loopback"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    configuration = folder / "orthanc.json"
    configuration.write_text(json.dumps({
        "StorageDirectory": str(folder / "orthanc"), "HttpPort": HTTP_PORT, "DicomPort": DICOM_PORT,
        "RemoteAccessAllowed": False, "DefaultEncoding": "Utf8"}))
    with subprocess.Popen([orthanc, configuration], stdout=sys.stderr) as server:
        try:
            wait_for(answers, "Orthanc", 120)
            subprocess.run(["storescu", "--required", "127.0.0.1", str(DICOM_PORT), *files],
                           check=True)
            stored = [change["ID"] for change in json.loads(get("/changes"))["Changes"]
                      if change["ChangeType"] == "NewInstance"]
            for number, instance in enumerate(stored):
                (folder / f"returned{number}.dcm").write_bytes(get(f"/instances/{instance}/file"))
            json.dump([json.loads(get(f"/instances/{instance}/simplified-tags"))
                       for instance in stored], sys.stdout)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])
