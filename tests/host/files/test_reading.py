"""The card, the marks of doubt and a physician's reading, in exports, reports and JSON."""
import json
import subprocess
import tarfile
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest

from formats_support import biosig, convert, example, needs, read
from support import ecgctl

HL7 = {"": "urn:hl7-org:v3"}
CARD = ["patient-id: 123", "family-name: Іваненко", "birth-date: 1957-03-09",
        "diagnosis: Біль у грудях", "referring-physician: Dr Okafor", "technician: M. Lind",
        "accession-number: A-2291", "protocol: Bruce", "study-uid: 1.2.826.0.1.1",
        "series-uid: 1.2.826.0.1.2", "instance-uid: 1.2.826.0.1.3"]
MARKS = ["doubtful-identity: true", "doubtful-clock: true", "temporary-id: true",
         "amended: 2024-03-01T09:15:00+02:00"]
AUTOMATIC = ["qt-ms: 377", "rr-ms: 1000", "statement: Machine's finding [MF]",
             "statement: Normal ECG (unconfirmed) [SUMMARY]"]
SIGNED = ["confirmed-by: Dr Шевчук", "confirmed-at: 2024-03-01T10:30:05+02:00"]
EDITED = ["reading-statement: Atrial flutter [AFLT]", "reading-summary: abnormal",
          "reading-text: New since May.\\nRefer <today>."]
SIGNATURE = "Confirmed by Dr Шевчук at 2024-03-01 10:30 UTC+02:00"
READING = ["Atrial flutter [AFLT]", "Abnormal ECG", "New since May.", "Refer <today>.", SIGNATURE]
NOTICES = ["DOUBTFUL IDENTITY", "TEMPORARY ID", "DOUBTFUL CLOCK", "AMENDED 2024-03-01 09:15"]


def make(folder, *notes, day="01/03/2024", seconds=10):
    """The simulated patient as a WFDB record of that day, with these notes."""
    header = folder / "source.hea"
    ecgctl("simulate", "--rate", 500, "--seconds", seconds, "sinus", header)
    first, *rest = header.read_text().splitlines()
    header.write_text("\n".join([" ".join(first.split()[:4] + ["08:00:00", day]), *rest,
                                 *(f"# ecgd.{note}" for note in notes), ""]))
    return header


@pytest.fixture
def whole(tmp_path):
    return make(tmp_path, *CARD, *MARKS, *AUTOMATIC, *SIGNED, *EDITED)


def text_of(pdf):
    """A text for each page, with single spaces."""
    text = subprocess.run(["pdftotext", "-raw", pdf, "-"], capture_output=True, text=True,
                          check=True).stdout
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def printed(source, *options):
    ecgctl("report", *options, source, source.with_name("out.pdf"))
    return text_of(source.with_name("out.pdf"))


def dicom(source, *options):
    path = source.with_name("out.dcm")
    ecgctl("convert", *options, source, path)
    done = subprocess.run([needs("dciodvfy"), path], capture_output=True, text=True,
                          errors="replace")
    assert done.returncode == 0 and "Error" not in done.stderr, done.stderr
    return pytest.importorskip("pydicom").dcmread(path)


def texts_in(dataset):
    return [item.UnformattedTextValue for item in dataset.WaveformAnnotationSequence
            if "UnformattedTextValue" in item]


def test_dicom_has_them_in_its_own_attributes(whole):
    dataset = dicom(whole)
    assert (dataset.AccessionNumber, dataset.AdmittingDiagnosesDescription, dataset.ProtocolName,
            dataset.ReferringPhysicianName.family_name, dataset.OperatorsName.family_name,
            dataset.NameOfPhysiciansReadingStudy.family_name) == (
        "A-2291", "Біль у грудях", "Bruce", "Dr Okafor", "M. Lind", "Dr Шевчук")
    texts = texts_in(dataset)
    assert texts[-len(READING):] == READING and "Machine" not in "".join(texts)
    assert all(notice in "".join(texts) for notice in NOTICES)
    assert "PatientAge" not in dataset
    # A program that removes an attribute leaves no copy behind.
    assert not any(word.encode() in dataset[0x00091001].value
                   for word in ("Okafor", "Lind", "A-2291", "Біль", "1.2.826"))


def test_dicom_with_values_too_long_for_it(tmp_path):
    number = "2024-CARDIOLOGY-000017"
    source = make(tmp_path, f"accession-number: {number}", "diagnosis: " + "я" * 90)
    dataset = dicom(source)
    assert dataset.AccessionNumber == "" and dataset.AdmittingDiagnosesDescription == "я" * 32
    assert f"# ecgd.accession-number: {number}" in read(tmp_path / "out.dcm").lines


def test_the_same_record_is_the_same_instance_and_a_changed_copy_is_not(whole):
    first = dicom(whole)
    assert (first.StudyInstanceUID, first.SeriesInstanceUID, first.SOPInstanceUID,
            first.file_meta.MediaStorageSOPInstanceUID) == (
        "1.2.826.0.1.1", "1.2.826.0.1.2", "1.2.826.0.1.3", "1.2.826.0.1.3")
    assert dicom(convert(whole, ".xml")).SOPInstanceUID == first.SOPInstanceUID
    instances = {first.SOPInstanceUID}
    for options in (["--seconds", 5], ["--start", 5], ["--analyze"], ["--rate", 250]):
        copy = dicom(whole, *options)
        assert copy.StudyInstanceUID == first.StudyInstanceUID
        assert copy.SOPInstanceUID not in instances and SIGNATURE not in texts_in(copy)
        instances.add(copy.SOPInstanceUID)
    assert "left out" in ecgctl("convert", "--analyze", whole, whole.with_name("x.dcm")).stderr


def test_another_makers_dicom_keeps_its_study_but_is_not_replaced(whole):
    dataset = dicom(whole)
    dataset.remove_private_tags()
    dataset.OperatorsName = ["Lind^Maja^^Ms", "Other^One"]
    dataset.save_as(whole.with_name("foreign.dcm"))
    copy = dicom(whole.with_name("foreign.dcm"))
    assert (copy.StudyInstanceUID, copy.AccessionNumber) == (dataset.StudyInstanceUID, "A-2291")
    assert copy.SOPInstanceUID != dataset.SOPInstanceUID
    assert copy.OperatorsName.family_name == "Lind Maja Ms"


def scp_section(data, wanted):
    """By the pointers of section 0 (EN 1064 5.3), without its header."""
    for at in range(22, 6 + int.from_bytes(data[10:14], "little"), 10):
        length, start = (int.from_bytes(data[at + i:at + i + 4], "little") for i in (2, 6))
        if int.from_bytes(data[at:at + 2], "little") == wanted:
            return data[start + 15:start - 1 + length]
    raise KeyError(wanted)


def scp_fields(data):
    while len(data) >= 3:
        length = int.from_bytes(data[1:3], "little")
        yield data[0], data[3:3 + length].rstrip(b"\0").decode(errors="replace")
        data = data[3 + length:]


def test_scp_has_them_in_its_own_fields(whole):
    path = convert(whole, ".scp")
    fields = list(scp_fields(scp_section(path.read_bytes(), 1)))
    assert {(13, "Біль у грудях"), (20, "Dr Okafor"), (21, "Dr Шевчук"),
            (22, "M. Lind")} <= set(fields)
    assert all(notice in str([text for tag, text in fields if tag == 30]) for notice in NOTICES)
    statements = scp_section(path.read_bytes(), 8)
    assert list(statements[:9]) == [1, 2024 % 256, 2024 // 256, 3, 1, 10, 30, 5, len(READING)]
    assert [text for _, text in scp_fields(statements[9:])] == READING
    assert np.abs(biosig(path).uv - read(whole).uv).max() <= 3


def test_aecg_has_them_in_its_own_elements(whole):
    path = convert(whole, ".xml")
    root = ElementTree.parse(path).getroot()
    assert root.find("id", HL7).get("root") == "1.2.826.0.1.3"
    assert root.findtext("reasonCode/originalText", namespaces=HL7) == "Біль у грудях"
    assert root.findtext(".//seriesPerformer//name", namespaces=HL7) == "M. Lind"
    assert all(notice in root.findtext("text", namespaces=HL7) for notice in NOTICES)
    automatic, physicians = root.findall(".//annotationSet", HL7)
    assert "Machine's finding [MF]" in list(automatic.itertext())
    assert physicians.findtext("author//name", namespaces=HL7) == "Dr Шевчук"
    assert physicians.find("activityTime", HL7).get("value") == "20240301103005.000+0200"
    assert [value.text for value in physicians.iterfind(".//value", HL7)] == READING
    assert np.abs(biosig(path).uv - read(whole).uv).max() <= 3


def test_csv_says_what_it_leaves_out(whole):
    convert(whole, ".csv", warns="the physician's reading, the marks of doubt")


def test_report(whole):
    page, = printed(whole)
    for words in ("Diagnosis: Біль у грудях", "Referred by: Dr Okafor", "Technician: M. Lind",
                  "Order: A-2291", *NOTICES, "Atrial flutter", *READING[1:],
                  "Automatic reading: Machine's finding"):
        assert words in page
    assert "years" not in page and "Unconfirmed automatic" not in page


def test_only_what_was_confirmed_stands_over_the_signature(tmp_path):
    source = make(tmp_path, *AUTOMATIC, *SIGNED)
    page, = printed(source)
    assert f"Machine's finding Normal ECG {SIGNATURE}" in page and "QT 377 ms" in page
    assert "Sinus" not in page and "nconfirmed" not in page
    page, = printed(source, "--age", 5)
    assert "Confirmed" not in page and "Unconfirmed automatic" in page


def test_figures_that_nobody_signed_for_are_called_so(tmp_path):
    page, = printed(make(tmp_path, *SIGNED, *EDITED))
    assert "Rate 72 /min" in page and f"{SIGNATURE}; the measurements are automatic" in page


def test_the_report_says_when_pulses_were_not_looked_for(tmp_path, whole):
    assert "Pacemaker detection off" not in printed(whole)[0]
    assert "Pacemaker detection off" in printed(make(tmp_path, "setting: pace-detection off"))[0]


def test_an_edited_reading_is_not_a_confirmed_one(tmp_path):
    source = make(tmp_path, *AUTOMATIC, *EDITED)
    page, = printed(source)
    assert "Atrial flutter" in page and "Unconfirmed: edited" in page
    assert scp_section(convert(source, ".scp").read_bytes(), 8)[0] == 2


def test_a_reading_without_room_gets_a_page(tmp_path, whole):
    assert SIGNATURE in printed(whole, "--layout", "rhythm")[-1]
    lines = [f"Line {n}." for n in range(70)]
    pages = printed(make(tmp_path, *SIGNED, "reading-text: " + "\\n".join(lines[:1]),
                         *(f"reading-text-more: \\n{line}" for line in lines[1:])))
    assert "on its own page" in pages[0] and SIGNATURE in pages[0]
    assert all(line in " ".join(pages[1:]) for line in lines)


def test_study_and_analysis(whole):
    done = ecgctl("study", "qt", "--pdf", whole.with_name("qt.pdf"), whole)
    paper = " ".join(text_of(whole.with_name("qt.pdf")))
    assert "Dr Okafor" in paper and "A-2291" in paper
    for text in (paper, done.stdout, ecgctl("analyze", whole).stdout):
        assert all(words in text for words in (*NOTICES, "Atrial flutter", SIGNATURE))
    for command in (["analyze"], ["study", "qt"]):
        record = json.loads(ecgctl(*command, "--json", whole).stdout)["record"]
        assert record["doubtful_identity"] is True and record["accession_number"] == "A-2291"
        assert record["patient"] == {"diagnosis": "Біль у грудях", "technician": "M. Lind",
                                     "referring_physician": "Dr Okafor"}
        assert record["reading"]["text"] == "New since May.\nRefer <today>."


@pytest.mark.parametrize("day, notes, age", [("01/03/2024", [], "066Y"), ("01/01/1970", [], None),
                                             ("01/01/2000", ["doubtful-clock: true"], None)])
def test_a_wrong_clock_gives_no_age(tmp_path, day, notes, age):
    source = make(tmp_path, "birth-date: 1957-03-09", *notes, day=day)
    result = json.loads(ecgctl("analyze", "--json", source).stdout)
    page, = printed(source)
    assert dicom(source).get("PatientAge") == age
    assert [result["age_years"] is None, "years" not in page, "DOUBTFUL CLOCK" in page,
            "record" in result] == [age is None] * 4


@pytest.mark.parametrize("extension", [".hea", ".edf", ".bdf", ".dcm", ".scp", ".xml"])
def test_files_of_the_first_release_open_whole(tmp_path, extension):
    """The archive holds what version 0.1.0 wrote for `write-example 2 500`."""
    with tarfile.open(Path(__file__).with_name("exports-0.1.0.tar.gz")) as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    (tmp_path / "now").mkdir()
    old = read(tmp_path / f"example{extension}")
    new = read(example(tmp_path / "now", ".hea", 2, 500))
    assert np.allclose(old.uv, new.uv, atol=1, equal_nan=True) and not old.warnings
    assert [line for line in old.lines if line[0] == "#" and "-uid:" not in line] == [
        line for line in new.lines if line[0] == "#"]


def test_a_stored_record_from_the_take_to_the_archive(daemon, tmp_path):
    def export():
        daemon.ctl("fetch", number, tmp_path / "Lind.dcm")
        return (tmp_path / "Lind.dcm").read_bytes(), pydicom.dcmread(tmp_path / "Lind.dcm")

    def paper():
        daemon.ctl("report", f"record:{number}", tmp_path / "out.pdf")
        return text_of(tmp_path / "out.pdf")[0]

    pydicom = pytest.importorskip("pydicom")
    daemon.ctl("patient", "--id", "7", "--name", "Lind", "--birth-date", "09.03.1957",
               "--technician", "Ames")
    number = daemon.ctl("record", "next").stdout.strip()
    data, taken = export()
    assert export()[0] == data and taken.OperatorsName.family_name == "Ames"

    daemon.ctl("confirm", number, "--by", "Dr Okafor")
    _, confirmed = export()
    assert any(text.startswith("Confirmed by Dr Okafor at") for text in texts_in(confirmed))
    page = paper()
    assert "Confirmed by Dr Okafor" in page and "Sinus" in page
    assert "nconfirmed" not in page and "AMENDED" not in page and "automatic" not in page

    daemon.ctl("amend", number, "--weight", 70)
    _, amended = export()
    page = paper()
    assert "AMENDED" in page and "Confirmed by" not in page
    states = (taken, confirmed, amended)
    assert len({dataset.SOPInstanceUID for dataset in states}) == 3
    assert len({dataset.StudyInstanceUID for dataset in states}) == 1

    daemon.ctl("study", "qt", "--pdf", tmp_path / "qt.png", f"record:{number}")
    daemon.ctl("process", f"record:{number}")
    daemon.ctl("convert", f"record:{number}", tmp_path / "absent" / "out.edf", status=1)
    assert [entry["detail"] for entry in daemon.json("history", number)
            if entry["action"] == "exported"] == "dcm dcm dcm pdf dcm pdf png csv".split()
