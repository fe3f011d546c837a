"""Times the Python package against `testbed measure`, in turns, and prints the medians as JSON: python_loop.py PART"""

import json
import runpy
import statistics
import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np

import testbed
from testbed import _settings, _tool

ROUNDS = 3


def timed(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def one_round(count: int, settings: dict[str, Any], batch: bool) -> dict[str, float]:
    """Seconds a pattern, each way from its first reading to its last, in a process that has just started."""
    states = np.random.default_rng(1).integers(0, 2, (count, 256))
    np.savetxt("patterns.txt", states, "%d")
    measured = _tool.call("measure", "one-bit", "--patterns", "patterns.txt", *_settings.as_options(settings))
    figures = {"measure": measured["seconds"] / (count - 1)}
    start = time.perf_counter()
    with testbed.open("one-bit", set=settings) as bench:
        figures["open"] = time.perf_counter() - start
        bench.read(states[0])
        figures["first"] = time.perf_counter() - start
        figures["python"] = timed(lambda: bench.read(states) if batch else [bench.read(one) for one in states]) / count
    return figures


def medians(count: int, settings: dict[str, Any], batch: bool = False) -> dict[str, float]:
    rounds = [one_round(count, settings, batch) for _ in range(ROUNDS)]
    return {key: statistics.median(one[key] for one in rounds) for key in rounds[0]}


def sweep() -> dict[str, float]:
    receiver = runpy.run_path(str(Path(__file__).parents[3] / "examples/python/own_receiver.py"))["least_squares"]
    start = time.perf_counter()
    rows = testbed.sweep("ris", vary={"snrDb": [0, 10, 20, 30]}, trials=1000, receivers=["pilot-ls", receiver])["rows"]
    apart = max(abs(ours["nmseDb"] - theirs["nmseDb"]) for ours, theirs in zip(rows[::2], rows[1::2]))
    return {"seconds": time.perf_counter() - start, "apartDb": apart}


PARTS: dict[str, Callable[[], dict[str, float]]] = {
    "single": lambda: medians(3000, {}),
    "batch": lambda: medians(10_000, {}, batch=True),
    "paced": lambda: medians(320, {"surface.emulator.paced": True}),
    "sweep": sweep,
}
print(json.dumps(PARTS[sys.argv[1]]()))
