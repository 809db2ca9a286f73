import functools
import hashlib
import http.server
import threading
from pathlib import Path

import pytest

from sfhush.errors import HushError
from sfhush.madagascar.commands import with_launchers
from sfhush.madagascar.datasets import Dataset

DATASET = Dataset("owner/repo/commit/line.bin", hashlib.sha256(b"samples").hexdigest())


@pytest.fixture
def address():
    served = Path("served", DATASET.path)
    served.parent.mkdir(parents=True)
    served.write_bytes(b"samples")
    handler = functools.partial(
        http.server.SimpleHTTPRequestHandler, directory=Path("served").absolute()
    )
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_download_is_checked_and_kept(address, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    served, cache = Path("served", DATASET.path), Path("cache")
    assert DATASET.find(None, address, cache).read_bytes() == b"samples"
    served.write_bytes(b"changed")
    assert DATASET.find(None, address, cache).read_bytes() == b"samples"
    with pytest.raises(HushError, match="wrong checksum"):
        DATASET.find(None, address, Path("other"))
    served.unlink()
    with pytest.raises(HushError, match="could not be downloaded"):
        DATASET.find(None, address, Path("other"))
    assert not list(Path("other").iterdir())


def test_a_folder_stands_in_for_the_download():
    with pytest.raises(HushError, match="is not in"):
        DATASET.find(".", None)
    Path("line.bin").write_bytes(b"other")
    with pytest.raises(HushError, match="wrong checksum"):
        DATASET.find(".", None)
    Path("line.bin").write_bytes(b"samples")
    assert DATASET.find(".", None) == Path("line.bin").absolute()


def test_only_our_programs_get_their_paths():
    words = with_launchers(
        "nmo | hush title=hush |sfhushfx && omp split=3 hushmssa | hushed"
    ).split()
    assert [Path(word).name for word in words if "/" in word] == [
        "sfhush",
        "sfhushfx",
        "sfhushmssa",
    ]


def test_a_renamed_copy_is_found_by_its_checksum():
    Path("real").mkdir()
    Path("real/other.bin").write_bytes(b"other")
    Path("real/renamed.su").write_bytes(b"samples")
    assert DATASET.find(".", None) == Path("real/renamed.su").absolute()
