"""Saving where the system resists, as Windows, network drives and memory sticks do."""

import errno
import os
from pathlib import Path

import pytest

from coordination.errors import InputError
from coordination.project.storage import write_atomically


@pytest.fixture
def file(tmp_path):
    (file := tmp_path / "Ação 70°W.offaxis").write_bytes(b"old")
    return file


@pytest.fixture
def pauses_s(monkeypatch):
    monkeypatch.setattr("time.sleep", (pauses_s := []).append)
    return pauses_s


def refuse_replacing(monkeypatch, code, while_):
    replace = Path.replace

    def resisting(draft, target):
        if while_():
            raise OSError(code, os.strerror(code))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", resisting)


@pytest.mark.parametrize("code", [errno.EACCES, errno.EBUSY])
def test_a_file_held_for_a_second_is_saved_once_it_is_free(file, pauses_s, monkeypatch, code):
    refuse_replacing(monkeypatch, code, lambda: sum(pauses_s) < 1)
    write_atomically(file, b"new")
    assert file.read_bytes() == b"new"
    assert list(file.parent.iterdir()) == [file]


def test_a_file_that_stays_open_is_kept_and_the_message_says_why(file, pauses_s, monkeypatch):
    refuse_replacing(monkeypatch, errno.EACCES, lambda: True)
    with pytest.raises(InputError, match=r"70°W\.offaxis: it is open in another program"):
        write_atomically(file, b"new")
    assert sum(pauses_s) < 3
    assert file.read_bytes() == b"old"
    assert list(file.parent.iterdir()) == [file]


def test_another_failure_is_reported_at_once(file, pauses_s, monkeypatch):
    refuse_replacing(monkeypatch, errno.EIO, lambda: True)
    with pytest.raises(InputError, match=os.strerror(errno.EIO)):
        write_atomically(file, b"new")
    assert sum(pauses_s) == 0


def test_a_drive_without_permissions_is_saved_to(file, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, os.strerror(errno.EPERM))

    monkeypatch.setattr("shutil.copymode", refuse)
    write_atomically(file, b"new")
    assert file.read_bytes() == b"new"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no groups of this kind")
def test_a_shared_file_stays_with_its_group(file):
    groups = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {file.stat().st_gid}
    if not groups:
        pytest.skip("this user is in one group only")
    os.chown(file, -1, group := min(groups))
    file.chmod(0o660)
    write_atomically(file, b"new")
    assert (file.stat().st_gid, file.stat().st_mode & 0o777) == (group, 0o660)
