import errno
import os
from functools import partial

import pytest

import certify
from certify.certificates.store import (
    check_output,
    read_certificate,
    write_atomically,
    write_certificate,
)
from certify.certificates.tables import potential
from certify.core.errors import CertifyError
from certify.formats import limits


@pytest.mark.parametrize(
    ("name", "start"), [("c.json", b"{"), ("c.json.gz", b"\x1f\x8b"), ("c.json.zst", b"\x28\xb5")]
)
def test_a_certificate_comes_back_as_written(tmp_path, name, start):
    certificate = {"format": "certify", "names": ["é", "e\u0301", "a\r\nb"], "x": 0.1 + 0.2}
    write_certificate(tmp_path / name, certificate)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert read_certificate(tmp_path / name) == certificate


@pytest.mark.parametrize("unnamed", [True, False])
def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, unnamed):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if not unnamed:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    write_atomically(tmp_path / "c", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CertifyError, match="No space left"):
        write_atomically(tmp_path / "c", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("c", b"old")]


def test_a_link_and_a_mode_survive(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "real").read_bytes() == b"new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", b"data")
    assert os.read(reader, 9) == b"data" and (tmp_path / "pipe").is_fifo()
    os.close(reader)


def test_an_output_may_not_be_an_input(tmp_path):
    (tmp_path / "p.py").touch()
    (tmp_path / "alias").symlink_to("p.py")
    check_output(tmp_path / "other", tmp_path / "p.py", None, "lru")
    for given in (tmp_path / "p.py", f"{tmp_path}/p.py:Policy"):
        with pytest.raises(CertifyError, match="overwrite an input"):
            check_output(tmp_path / "alias", given)
    with pytest.raises(CertifyError, match="does not exist"):
        check_output(tmp_path / "no" / "c.json")


def test_what_could_not_be_read_back_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JSON_VALUES", 9)
    with pytest.raises(CertifyError, match="limit of 9 values"):
        write_certificate(tmp_path / "c.json", [0] * 20)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "prove",
    [
        partial(certify.ratio, "lru", k=2),
        partial(certify.ratio, "lru", k=2, strict=True, limit=3),
        partial(certify.refute, "lru", "k", k=2),
    ],
)
def test_a_proof_is_written_just_if_verify_will_check_its_edges(tmp_path, monkeypatch, prove):
    counts, path = [], tmp_path / "c.json"
    prove(out=path)
    with monkeypatch.context() as patch:
        patch.setattr(potential, "at_most", lambda count, *_: counts.append(count))
        certify.verify(path)
    path.unlink()
    monkeypatch.setattr(potential, "MAX_EDGES", max(counts) - 1)
    with pytest.raises(CertifyError, match=r"cannot write the certificate.* edges") as raised:
        prove(out=path)
    assert raised.value.result.verdict == "proved" and not path.exists()
    monkeypatch.setattr(potential, "MAX_EDGES", max(counts))
    prove(out=path)
    assert certify.verify(path).valid
