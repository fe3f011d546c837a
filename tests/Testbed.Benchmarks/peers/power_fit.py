"""Phase retrieval by 150 alternating projections, in real arithmetic, since the patterns are ±1."""

import common
import numpy as np
import scipy.linalg
from common import Arrays, Decoder

PROJECTIONS = 150


def prepare(blocks: Arrays, arguments: list[str]) -> Decoder:
    design = np.hstack([blocks["S"].real, np.ones((len(blocks["S"]), 1))])
    amplitudes = blocks["amplitudes"].real.ravel()

    def fit(_: Arrays) -> Arrays:
        gram = scipy.linalg.cho_factor(design.T @ design, check_finite=False)
        start = np.random.default_rng(0).normal(size=(2, design.shape[1]))
        paths = 0.3 * amplitudes.mean() * start / design.shape[1] ** 0.5
        paths[0, -1] = amplitudes.mean()
        for _step in range(PROJECTIONS):
            # Two products with a vector are faster in OpenBLAS than one with two columns.
            real, imaginary = design @ paths[0], design @ paths[1]
            scale = amplitudes / np.hypot(real, imaginary)
            sides = np.stack([(real * scale) @ design, (imaginary * scale) @ design], axis=1)
            paths = np.ascontiguousarray(scipy.linalg.cho_solve(gram, sides, check_finite=False).T)
        return {"paths": paths[0] + 1j * paths[1]}

    return fit


common.main(prepare)
