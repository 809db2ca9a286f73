"""One thread at a time uses the GPU.

Torch's MPS backend crashes when two threads enter it at once (pytorch issue 197805), and CUDA
keeps handles and workspaces for each thread that it has seen.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_LOCK = threading.RLock()
_DRIVER = ThreadPoolExecutor(1, "sfhush-gpu")  # its thread starts with the first call


class _Holder(threading.local):
    has_gpu = False


_this_thread = _Holder()


@contextlib.contextmanager
def holding_gpu() -> Iterator[None]:
    """Reserve the GPU for this thread, as training does so that Ctrl-C can stop it."""
    with _LOCK:
        before, _this_thread.has_gpu = _this_thread.has_gpu, True
        try:
            yield
        finally:
            _this_thread.has_gpu = before


def on_gpu_thread(work: Callable[[], T]) -> T:
    """Run `work` on the one thread that drives the GPU, and wait for its result."""
    if _this_thread.has_gpu:
        return work()
    return _DRIVER.submit(holding_gpu()(work)).result()
