"""Folders appear whole on this machine and behind `hadoop fs`, even if another run gets there first."""

import gzip
import os
from pathlib import Path

import pytest

from graphsim import GraphsimError, GraphsimWarning, InputError
from graphsim.io.storage.files import File, Storage

# `hadoop fs` on a local folder. Like Hadoop's, its -mv moves a folder into one that exists.
HADOOP = """
cd "$(dirname "$0")" && echo "$2" >>calls
verb=$2 && shift 2 && set -- "${@#hdfs:///}"
case $verb in
  -cat) cat "$@" ;;
  -ls) [[ -e $2 ]] || { echo "ls: '$2': No such file or directory" >&2; exit 1; }
       find "$2" -type f -printf '-rw-r--r-- 1 u g %s 2020-01-01 00:00 /%p\\n' ;;
  -mv) [[ -d rival ]] && mv rival "$2"; mv "$@" ;;
  -rm) rm -rf "${@:4}" ;;
esac
"""


@pytest.fixture
def hdfs(tmp_path):
    (tmp_path / "hadoop").write_text(HADOOP)
    return Storage(hadoop_bin=lambda: ["bash", str(tmp_path / "hadoop")])


def fill(folder, content):
    folder.mkdir()
    (folder / "part-00000").write_text(content)


def test_one_jvm_fetches_many_parts(hdfs, tmp_path):
    (tmp_path / "out").mkdir()
    for number in range(3):
        (tmp_path / "out" / f"part-0000{number}.gz").write_bytes(gzip.compress(b"%d\n" % number * 99_999))
    assert [part.readline() for part in hdfs.open_parts(hdfs.find("hdfs:///out"))] == [b"0\n", b"1\n", b"2\n"]
    assert (tmp_path / "calls").read_text().split() == ["-ls", "-cat"]


@pytest.mark.parametrize(
    ("name", "size", "message"), [("part", 3, "changed while"), ("part", 5, "changed while"), ("lost", 4, "No such")]
)
def test_a_part_that_is_not_as_listed_is_an_error(hdfs, tmp_path, name, size, message):
    (tmp_path / "part").write_text("a b\n")
    with pytest.raises(InputError, match=message):
        [part.read() for part in hdfs.open_parts([File(f"hdfs:///{name}", size)])]


def test_a_rename_into_a_folder_that_has_just_appeared_fails(hdfs, tmp_path):
    fill(tmp_path / "rival", "theirs")
    with pytest.raises(GraphsimError, match="already exists"), hdfs.new_folder("hdfs:///out") as partial:
        fill(tmp_path / partial.removeprefix("hdfs:///"), "ours")
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {"part-00000": "theirs"}


def test_so_it_does_on_this_machine(tmp_path, monkeypatch):
    def rename(*paths, real=os.rename):
        fill(tmp_path / "out", "theirs")
        real(*paths)

    monkeypatch.setattr(os, "rename", rename)
    with pytest.raises(GraphsimError, match="already exists"), Storage().new_folder(str(tmp_path / "out")) as partial:
        fill(Path(partial), "ours")
    assert [path.read_text() for path in tmp_path.glob("*/*")] == ["theirs"]


def test_what_cannot_be_removed_is_named(tmp_path, monkeypatch):
    def refuse(path, **_):
        raise PermissionError(13, "Permission denied", path)

    fill(tmp_path / "job", "x")
    (tmp_path / "file").touch()
    Storage().remove(str(tmp_path / "file"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", refuse)
        with pytest.warns(GraphsimWarning, match="may be left: .*part-00000: Permission denied"):
            Storage().remove(str(tmp_path / "job"))
    assert os.listdir(tmp_path) == ["job"]


def test_a_small_file_is_on_disk_before_it_replaces_another(tmp_path, monkeypatch):
    path, flushed = tmp_path / "out", []
    monkeypatch.setattr(os, "fsync", lambda file: flushed.append((path.read_text(), os.fstat(file).st_size)))
    monkeypatch.setattr("graphsim.io.storage.publish.FLUSHED", 5)
    for text in "old", "newer", "too large":
        Storage().write(str(path), text)
    assert flushed == [("old", 5)]
