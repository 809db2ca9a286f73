import os

import pytest
from hypothesis import HealthCheck, settings

# The tests run side by side, one per core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "quick", derandomize=True, max_examples=100, deadline=None, database=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder, and no user's data path applies."""
    folder = tmp_path / "work"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path.parent / "matplotlib"))
    monkeypatch.delenv("DATAPATH", raising=False)
    monkeypatch.delenv("TMPDATAPATH", raising=False)
    return folder


@pytest.fixture
def figures(monkeypatch):
    """Every figure that a program encodes."""
    from sfhush.plotting import canvas

    drawn, encode = [], canvas.encode
    monkeypatch.setattr(
        canvas, "encode", lambda figure, *more: drawn.append(figure) or encode(figure, *more)
    )
    return drawn


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Escape undecodable bytes in what a test logged, which xdist could not send."""
    report = yield
    report.sections = [
        (title, text.encode(errors="backslashreplace").decode()) for title, text in report.sections
    ]
    return report
