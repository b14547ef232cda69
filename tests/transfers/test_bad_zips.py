"""A bad zip is refused, and stores nothing."""

import gzip
import stat
import struct
import zipfile

import pytest

from rose_monitor.exchange import limits
from rose_monitor.exchange.upload import Upload
from tests.transfers.cuts import CUT, moved, take, upload, zipped

DM = {"dm.csv": CUT["dm.csv"]}
FLAGS, SIZE = 8, 24
"""Where they are, in a zip's listing of a file."""


def stating(place, form, value):
    content = bytearray(zipped(DM))
    struct.pack_into(form, content, content.index(b"PK\x01\x02") + place, value)
    return bytes(content)


def link():
    entry = zipfile.ZipInfo("ae.csv")
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    return zipped({entry: "elsewhere.csv", **DM})


BAD = {
    "a path that leads outside it: '../ae.csv'": DM | {"../ae.csv": ""},
    "leads outside it: '/ae.csv'": DM | {"/ae.csv": ""},
    "leads outside it: 'a/../../ae.txt'": DM | {"a\\..\\..\\ae.txt": ""},
    "leads outside it: 'C:ae.csv'": DM | {"C:ae.csv": ""},
    "a link that leads outside it": link(),
    "'more.zip' in cut.zip is itself an archive": DM | {"more.zip": zipped(DM)},
    "'more.tar.gz' in cut.zip is itself an archive": DM | {"more.tar.gz": ""},
    "ae.csv is itself an archive": DM | {"ae.csv": zipped(DM)},
    "more than one file for DM: dm.csv, old/subjects.csv": DM | {"old/subjects.csv": DM["dm.csv"]},
    "two files called 'a/dm.csv'": {"a/dm.csv": "", "a\\dm.csv": ""},
    "not of the size that the zip states": stating(SIZE, "<I", 10),
    "dm.csv unpacks to over the limit of 100 MB": stating(SIZE, "<I", 200_000_000),
    "cut.zip unpacks to over the limit of 500 MB": stating(SIZE, "<I", 4_000_000_000),
    "needs a password": stating(FLAGS, "<H", 1),
    "compressed in an unusual way": zipped(DM, zipfile.ZIP_BZIP2),
    "is not a whole zip": zipped(DM)[:-30],
    "has over 2,000 files": {f"{n}.txt": "" for n in range(2001)},
    "no file that can be read as DM, .* among: notes.pdf": {"notes.pdf": ""},
    "x.xpt is cut short": DM | {"x.xpt": "HEADER RECORD*******LIB"},
    "neither DSDECOD nor DSTERM": DM | {"ds.csv": "USUBJID,DSSTDTC\nA,2025-01-06\n"},
}


@pytest.mark.parametrize("message", BAD)
def test_it_is_refused(trial, message):
    trial.refuses(message, "transfer", upload(BAD[message]))


def test_gzipped_files_count_for_what_they_unpack_to(trial, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRANSFER_BYTES", 10_000)
    files = {f"{name}.csv.gz": gzip.compress(b"a,b\n" * 2000) for name in "xy"}
    trial.refuses("cut.zip unpacks to over the limit", "transfer", upload(files))


def test_another_sort_of_archive_and_a_missing_path_are_refused(trial, tmp_path):
    trial.refuses("cut.7z is not a zip", "transfer", Upload("cut.7z", b"7z"))
    trial.refuses("Cannot read .*nowhere", "transfer", tmp_path / "nowhere")


def test_what_a_mac_adds_to_a_zip_is_no_second_file(trial):
    files = {"./cut/": "", "./cut/dm.csv": DM["dm.csv"], "__MACOSX/cut/._dm.csv": "\0"}
    assert moved(take(trial, files))["patients"] == (3, 0, 0)


def test_the_records_of_all_the_files_count_towards_one_limit(trial, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRANSFER_RECORDS", 8)
    trial.refuses("cut.zip has over 8 records", "transfer", upload())


def test_it_stops_trying_files_once_ten_cannot_be_opened(trial):
    files = {f"{n:02}.xpt": "HEADER RECORD*******LIB" for n in range(12)}
    said = trial.refuses("09.xpt is cut short", "transfer", upload(files))
    assert "10.xpt" not in said
