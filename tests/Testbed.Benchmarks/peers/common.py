"""Times a NumPy receiver for NumPyPeer.cs.

A peer ends with `common.main(prepare)`. `prepare(blocks, arguments)` does the work that depends on the
schedule alone, and returns the function to time, which maps the blocks to the estimate's arrays.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

Arrays = dict[str, np.ndarray]
Decoder = Callable[[Arrays], Arrays]

SECONDS = 0.7
LEAST_REPEATS = 5


def main(prepare: Callable[[Arrays, list[str]], Decoder]) -> None:
    folder = Path(sys.argv[1])
    shapes = json.loads((folder / "shapes.json").read_text())
    blocks = {name: np.fromfile(folder / f"{name}.in", np.complex128).reshape(shape) for name, shape in shapes.items()}
    decode = prepare(blocks, sys.argv[2:])
    estimate = decode(blocks)
    times: list[float] = []
    end = time.perf_counter() + SECONDS
    while len(times) < LEAST_REPEATS or time.perf_counter() < end:
        start = time.perf_counter()
        decode(blocks)
        times.append(time.perf_counter() - start)
    for name, array in estimate.items():
        np.ascontiguousarray(array, np.complex128).tofile(folder / f"{name}.out")
    print(json.dumps({"seconds": statistics.median(times), "shapes": {name: np.shape(a) for name, a in estimate.items()}}))
