"""A tuned NumPy receiver for the multipath model: rank-one fits, decisions, then the angles by Gauss-Newton.

It takes the shortest way that matches `auto` at the reference setting, and makes none of its checks.
Arguments: the order of the square QAM, and the number of paths.
"""

import common
import numpy as np


def prepare(blocks: common.Arrays, arguments: list[str]) -> common.Decoder:
    side, paths = round(int(arguments[0]) ** 0.5), int(arguments[1])
    step = (6 / (side * side - 1)) ** 0.5
    code_blocks, *rows, m, frames = blocks["Y"].shape
    n = blocks["W"].shape[1]
    separate = np.linalg.pinv(blocks["W"])
    users = np.arange(n)
    fibres = [np.arange(p) * int(np.prod(rows[k + 1 :])) for k, p in enumerate(rows)]
    ramp_m, ramp_l = -1j * np.pi * np.tile(np.arange(m), n), -1j * np.pi * np.repeat(users, m)
    ramps = np.stack([ramp_m, ramp_l], 1)
    grid = np.stack(np.meshgrid(np.arange(4 * m) / (2 * m) - 1, np.arange(4 * n) / (2 * n) - 1)).reshape(2, -1)
    beams = np.exp(ramps @ grid).conj().T.copy()
    slopes_by = np.repeat(ramps, paths, 1)

    def product(factors: list[np.ndarray]) -> np.ndarray:
        result = factors[0]
        for factor in factors[1:]:
            result = (result[:, :, None] * factor[:, None, :]).reshape(n, -1)
        return result

    def decode(capture: common.Arrays) -> common.Arrays:
        z = (separate @ capture["Y"].reshape(code_blocks, -1)).reshape(n, -1, m * frames)
        flat = z.view(np.float64)
        h = z[users, np.einsum("lpd,lpd->lp", flat, flat).argmax(1)]
        s = z @ h.conj()[:, :, None]
        h = s.conj().transpose(0, 2, 1) @ z
        s = (z @ h.conj().transpose(0, 2, 1))[:, :, 0]
        soft = [s[:, fibre] for fibre in fibres]
        estimate, decided, before = {}, [], 1
        for k, p in enumerate(rows):
            others = product(soft[:k] + soft[k + 1 :]).conj()
            x = (s.reshape(n, before, p, -1).transpose(0, 2, 1, 3).reshape(n, p, -1) @ others[:, :, None])[:, :, 0]
            soft[k] = x = x / x[:, :1]
            points = ((np.floor(x.view(np.float64) / step).clip(-side // 2, side // 2 - 1) + 0.5) * step).view(np.complex128)
            points[:, 0] = 1
            decided.append(points)
            estimate[f"X{k + 1}"], estimate[f"symbols{k + 1}"] = x.T, points.T
            before *= p

        s = product(decided)
        root = np.sqrt((s.view(np.float64) ** 2).sum(1))
        weighted = ((s.conj() / root[:, None])[:, None, :] @ z).reshape(n * m, frames)
        weights = np.repeat(root, m)[:, None]

        # Each path starts at the strongest beam in what the earlier ones leave.
        left, found = weighted, []
        for _ in range(paths):
            response = (beams @ (weights * left)).view(np.float64)
            found.append(np.einsum("gi,gi->g", response, response).argmax())
            atom = weights * beams[found[-1], :, None].conj()
            left = left - atom @ (atom.conj().T @ left) / np.vdot(atom, atom)
        sines, change = grid[:, found], 1.0
        while True:
            steering = np.exp(ramps @ sines)
            atoms = weights * steering
            adjoint = atoms.conj().T
            dual = np.linalg.solve(adjoint @ atoms, adjoint)
            fading = dual @ weighted
            if change < 1e-5:
                break
            slopes = slopes_by * np.concatenate([atoms, atoms], 1)
            slopes = (slopes - atoms @ (dual @ slopes)).conj().T
            twice = np.concatenate([fading, fading]).conj()
            hessian = ((slopes @ slopes.conj().T) * (twice @ twice.conj().T)).real
            move = np.linalg.solve(hessian, ((slopes @ weighted) * twice).real.sum(1))
            sines, change = sines + move.reshape(2, paths), move @ move

        angles = np.degrees(np.arcsin((sines + 1) % 2 - 1))
        return estimate | {"H": (steering @ fading).reshape(n, m, frames).transpose(1, 2, 0), "doa": angles[0], "dod": angles[1]}

    return decode


common.main(prepare)
