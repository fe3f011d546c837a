"""A tuned NumPy receiver for the multiuser model: cancel each stage's new path, decide, then fit all stages jointly.

It takes the shortest way that matches `auto` at the reference setting, and makes none of its checks.
Argument: the order of the square QAM.
"""

import common
import numpy as np

SWEEPS = 2


def adjoint(a: np.ndarray) -> np.ndarray:
    return a.conj().swapaxes(-1, -2)


def prepare(blocks: common.Arrays, arguments: list[str]) -> common.Decoder:
    side = round(int(arguments[0]) ** 0.5)
    step = (6 / (side * side - 1)) ** 0.5
    antennas, length, elements = blocks["Y"].shape
    users = blocks["pilots"].shape[1]
    pilots_adjoint = adjoint(blocks["pilots"]).copy()
    pilot_gram = pilots_adjoint @ blocks["pilots"]
    pilot_inverse = np.linalg.inv(pilot_gram)

    # Large temporaries are kept, since fresh ones cost page faults.
    y = np.empty((elements, length, antennas), complex)
    matched = np.empty((elements + 1, users, antennas), complex)
    gram = np.empty((elements + 1, users, users), complex)
    soft, decided = np.empty((2, elements, length, users), complex)
    waves = np.empty((elements, users, 1), complex)

    def decide(x: np.ndarray) -> np.ndarray:
        return ((np.floor(x.view(np.float64) / step).clip(-side // 2, side // 2 - 1) + 0.5) * step).view(np.complex128)

    def detect(first: int, last: int, channel: np.ndarray) -> None:
        stages = y[first:last]
        conjugate = adjoint(channel)
        along = stages.reshape(-1, antennas) @ conjugate
        forced = (along @ np.linalg.inv(channel @ conjugate)).reshape(-1, length, users)
        flat = stages.view(np.float64)
        left = np.einsum("ntm,ntm->nt", flat, flat) - np.einsum("ntl,ntl->nt", along.view(np.float64).reshape(-1, length, 2 * users), forced.view(np.float64))
        loudest = np.arange(last - first), left.argmax(1)
        wave = stages @ (stages[loudest] - forced[loudest] @ channel).conj()[:, :, None]
        row = adjoint(wave)
        soft[first:last] = forced - wave @ (row @ (forced - decide(forced)) / (row @ wave))
        decided[first:last] = decide(soft[first:last])
        symbols = adjoint(decided[first:last])
        np.matmul(symbols, stages, out=matched[first + 1 : last + 1])
        np.matmul(symbols, decided[first:last], out=gram[first + 1 : last + 1])
        waves[first:last] = symbols @ wave

    def fit(total: np.ndarray, information: np.ndarray, spokes: np.ndarray, grams: np.ndarray, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        weighted = grams @ sides
        scale = (adjoint(sides) @ weighted).real ** -0.5
        sides, columns = sides * scale, (weighted * scale)[:, :, 0].T
        along = (adjoint(sides) @ spokes)[:, 0]
        hub = np.linalg.inv(information - columns @ adjoint(columns)) @ (total - columns @ along)
        return hub, sides, along - adjoint(columns) @ hub

    def decode(capture: common.Arrays) -> common.Arrays:
        np.copyto(y, capture["Y"].transpose(2, 1, 0))
        np.matmul(pilots_adjoint, capture["Yd"].T, out=matched[0])
        gram[0] = pilot_gram
        detect(0, 1, pilot_inverse @ matched[0])
        first = np.linalg.solve(gram[1], waves[0])[None]
        detect(1, elements, fit(matched[0] + matched[1], gram[0] + gram[1], matched[:1], gram[:1], first)[0])

        # The first stage is the hub, and the pilots take its place among the spokes.
        total, information = matched.sum(0), gram.sum(0)
        matched[1], gram[1] = matched[0], gram[0]
        spokes, grams = matched[1:], gram[1:]
        inverses = np.linalg.inv(grams)
        sides = inverses @ waves
        sides[0] = first[0]
        hub, sides, rows = fit(total, information, spokes, grams, sides)
        for _ in range(SWEEPS):
            conjugate = rows.conj()
            sides = inverses @ (spokes @ conjugate[:, :, None]) - (conjugate @ hub.T)[:, :, None]
            hub, sides, rows = fit(total, information, spokes, grams, sides)

        direct = hub + sides[0] * rows[0]
        sides[0] *= -1
        return {"Hd": direct.T, "cascaded": (sides * rows[:, None, :]).transpose(2, 0, 1), "X": soft.transpose(1, 2, 0), "symbols": decided.transpose(1, 2, 0)}

    return decode


common.main(prepare)
