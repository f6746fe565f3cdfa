"""Programs that we did not write accept our files and read the same signal."""
import datetime
import json
import os
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest

from formats_support import biosig, convert, example, needs, read, write_header
from support import LEADS, write_wfdb

HL7 = {"": "urn:hl7-org:v3"}
HOSTILE = "=<b>&\"O'Neil\"^x\\y"


@pytest.fixture(params=["plain", "offsets", "long"])
def source(request, tmp_path):
    """(header, µV) of a 12-lead record: ordinary, with 300 mV offsets, or of 80 s."""
    random = np.random.default_rng(7)
    frames = 40000 if request.param == "long" else 5000
    microvolts = np.cumsum(random.normal(0, 8, (frames, 12)), axis=0)
    if request.param == "offsets":
        microvolts += np.linspace(-300e3, 300e3, 12)
    return write_wfdb(tmp_path / "source.hea", microvolts, 500, LEADS), microvolts


def dciodvfy(path):
    done = subprocess.run([needs("dciodvfy"), path], capture_output=True, text=True,
                          errors="replace")
    assert done.returncode == 0 and "Error" not in done.stderr, done.stderr
    return done.stderr


def test_dicom(source):
    pydicom = pytest.importorskip("pydicom")
    header, microvolts = source
    path = convert(header, ".dcm")
    assert ("TwelveLeadECG" if len(microvolts) == 5000 else "GeneralECG") in dciodvfy(path)
    dataset = pydicom.dcmread(path)
    assert np.abs(dataset.waveform_array(0) - microvolts).max() <= 3
    group = dataset.WaveformSequence[0]
    assert group.SamplingFrequency == 500
    assert [channel.ChannelSourceSequence[0].CodeValue
            for channel in group.ChannelDefinitionSequence] == [
        f"2:{code}" for code in (1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8)]


def test_dicom_fields(tmp_path):
    pydicom = pytest.importorskip("pydicom")
    path = example(tmp_path, ".dcm")
    dciodvfy(path)
    dataset = pydicom.dcmread(path)
    assert (dataset.PatientName.family_name, dataset.PatientName.given_name) == ("Ґалаґан", "Zoë 明")
    assert (dataset.PatientID, dataset.PatientBirthDate, dataset.PatientSex, dataset.PatientAge,
            dataset.PatientSize) == ("A-17", "19611231", "F", "062Y", 1.715)
    assert dataset.AcquisitionDateTime == "20240229235958.000-0330"
    assert "SIMULATED" in dataset.StudyDescription
    annotations = dataset.WaveformAnnotationSequence
    coded = {item.ConceptNameCodeSequence[0].CodeValue: item
             for item in annotations if "ConceptNameCodeSequence" in item}
    codes = pytest.importorskip("pydicom.sr.codedict").codes
    assert coded[codes.MDC.QTIntervalGlobal.value].NumericValue == 388
    assert coded[codes.MDC.QRSAxis.value].NumericValue == -32
    assert codes.MDC.TAxis.value not in coded
    assert coded[codes.MDC.NoECGSignalIsAvailable.value].ReferencedSamplePositions == [1001, 1500]
    assert "Sinus rhythm [SR]" in [item.get("UnformattedTextValue") for item in annotations]


@pytest.mark.parametrize("name", [HOSTILE, "Константинопольская-Преображенская" * 2])
def test_dicom_with_an_awkward_name(tmp_path, name):
    pydicom = pytest.importorskip("pydicom")
    path = convert(write_header(tmp_path, f"ecgd.family-name: {name}", "ecgd.given-name: A",
                                f"ecgd.patient-id: {HOSTILE}"), ".dcm", warns="patient's name")
    dciodvfy(path)
    dataset = pydicom.dcmread(path)
    assert dataset["PatientID"].VM == dataset["PatientName"].VM == 1
    assert len(dataset.PatientName.components) == 1 and str(dataset.PatientName).count("^") == 1


def test_orthanc(tmp_path):
    """Orthanc 1.10 listens on every address, so it gets a network with nothing but loopback."""
    orthanc = shutil.which("Orthanc", path="/usr/sbin:/usr/bin") or needs("Orthanc")
    isolated = [needs("unshare"), "--net", "--map-root-user"]
    if subprocess.run([*isolated, "true"], capture_output=True).returncode != 0:
        pytest.skip("no network namespace can be made here, and Orthanc must not be reachable")
    files = [example(tmp_path, ".dcm"), convert(write_header(tmp_path), ".dcm")]
    done = subprocess.run([*isolated, sys.executable, Path(__file__).with_name("orthanc_store.py"),
                           orthanc, tmp_path, *files], capture_output=True, text=True, timeout=300,
                          env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])})
    assert done.returncode == 0, done.stderr
    twelve_lead, general = json.loads(done.stdout)
    assert twelve_lead["PatientName"] == "Ґалаґан^Zoë 明"
    assert twelve_lead["SOPClassUID"] == "1.2.840.10008.5.1.4.1.1.9.1.1"
    assert general["SOPClassUID"] == "1.2.840.10008.5.1.4.1.1.9.1.2"
    for number, path in enumerate(files):
        np.testing.assert_array_equal(read(tmp_path / f"returned{number}.dcm").uv, read(path).uv)


@pytest.mark.parametrize("extension", [".scp", ".edf", ".bdf", ".xml"])
def test_biosig(source, extension):
    header, microvolts = source
    removed = extension == ".scp" and np.abs(microvolts).max() > 200e3
    theirs = biosig(convert(header, extension, warns="offsets" if removed else None))
    difference = theirs.uv - microvolts
    assert theirs.rate == 500
    assert [name.split()[-1].upper() for name in theirs.leads] == [n.upper() for n in LEADS]
    assert np.abs(difference - removed * np.median(difference, axis=0)).max() <= 3


@pytest.mark.parametrize("extension", [".scp", ".edf"])
def test_biosig_fields(tmp_path, extension):
    fields = biosig(example(tmp_path, extension)).fields
    assert fields["Patient"]["Gender"] == "Female" and fields["Patient"]["Age"] == 62
    assert extension == ".edf" or fields["Patient"]["Weight"] == "64 kg"


def read_with_mne(path):
    mne = pytest.importorskip("mne")
    reader = mne.io.read_raw_edf if path.suffix == ".edf" else mne.io.read_raw_bdf
    return reader(path, preload=True, verbose="error")


@pytest.mark.parametrize("extension", [".edf", ".bdf"])
def test_mne(source, extension):
    header, microvolts = source
    raw = read_with_mne(convert(header, extension))
    assert raw.ch_names == ["ECG " + name for name in LEADS] and raw.info["sfreq"] == 500
    assert np.abs(raw.get_data().T * 1e6 - microvolts).max() <= 3


@pytest.mark.parametrize("extension", [".edf", ".bdf"])
def test_mne_fields(tmp_path, extension):
    raw = read_with_mne(example(tmp_path, extension, frames=5250))
    assert raw.n_times == 5250
    assert raw.info["meas_date"].replace(tzinfo=None) == datetime.datetime(2024, 2, 29, 23, 59, 58)
    onsets = dict(zip(raw.annotations.description, raw.annotations.onset))
    assert onsets["mark"] == 5.25 and "ecgd.origin: simulated" in onsets
    left_out = np.isnan(raw.get_data(reject_by_annotation="NaN", verbose="error")[0])
    assert list(np.flatnonzero(left_out)) == list(range(1050, 1575))


def test_aecg_fields(tmp_path):
    root = ElementTree.parse(example(tmp_path, ".xml")).getroot()
    assert "SIMULATED" in root.findtext("text", namespaces=HL7)
    assert root.findtext(".//subjectDemographicPerson/name/family", namespaces=HL7) == "Ґалаґан"
    values = {item.find("code", HL7).get("code"): item.find("value", HL7)
              for item in root.iterfind(".//annotation", HL7)}
    assert values["MDC_ECG_TIME_PD_QT"].get("value") == "388"
    assert values["MDC_ECG_NOISE"].get("code") == "MDC_ECG_NOISE_NO_SIGNAL"


def test_aecg_with_a_hostile_name(tmp_path):
    header = write_header(tmp_path, f"ecgd.family-name: {HOSTILE}", f"ecgd.patient-id: {HOSTILE}")
    subject = ElementTree.parse(convert(header, ".xml")).find(".//trialSubject", HL7)
    assert subject.find("id", HL7).get("extension") == HOSTILE
    assert subject.findtext(".//family", namespaces=HL7) == HOSTILE


def test_wfdb_by_its_specification(source):
    header, microvolts = source
    path = convert(header, ".hea")
    lines = [line.split() for line in path.read_text().splitlines()[1:13]]
    counts = np.fromfile(path.with_suffix(".dat"), {"16": "<i2", "32": "<i4"}[lines[0][1]])
    counts = counts.reshape(-1, 12)
    gains = [float(line[2].removesuffix("(0)/mV")) for line in lines]
    assert np.abs(counts / gains * 1000 - microvolts).max() <= 3
    assert [int(line[5]) for line in lines] == list(counts[0])
    assert [int(line[6]) % 65536 for line in lines] == list(counts.sum(axis=0) % 65536)


@pytest.mark.parametrize("extension", [".hea", ".edf", ".bdf", ".csv", ".dcm", ".scp", ".xml"])
@pytest.mark.parametrize("origin", ["simulated", "replayed"])
def test_the_label_is_there_to_see(tmp_path, extension, origin):
    content = convert(write_header(tmp_path, f"ecgd.origin: {origin}"), extension).read_bytes()
    assert (origin if extension == ".csv" else origin.upper()).encode() in content[:1000]
