"""Time and memory of one call, in a process of its own. The memory is read as Linux gives it."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    result: Any


def in_new_process(work, argument, warm_up):
    """Measure `work(argument)`, after `work(warm_up)` has imported and compiled what it needs."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, work, argument, warm_up).result()


def _measure(work, argument, warm_up):
    work(warm_up)
    before, started = _peak(), time.perf_counter()
    result = work(argument)
    return Measure(time.perf_counter() - started, _peak() - before, result)


def _peak():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
