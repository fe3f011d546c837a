"""The `bd-ris` receiver `auto` in NumPy, for PSK, one S0 and an orthogonal schedule.

One product separates the paths, each stream's symbols are a dominant eigenvector, and after the decisions
each element is one rank-one fit. All elements are fitted together by squaring their Gram matrices, which is
faster than a batched eigh or svd at this size.
"""

import common
import numpy as np

SQUARINGS = 3


def prepare(blocks: common.Arrays, arguments: list[str]) -> common.Decoder:
    order = int(arguments[0])
    points = np.exp(2j * np.pi * np.arange(order) / order)
    (M, T, K, I), N, L = blocks["Y"].shape, blocks["P"].shape[1], blocks["W"].shape[1]
    filters = np.einsum("kl,kn->kln", blocks["W"], blocks["P"]).reshape(K, L * N).conj() / K
    freedom = M * T * K * I - N * (M + L * I - 1)

    def decode(blocks: common.Arrays) -> common.Arrays:
        y = blocks["Y"].transpose(1, 0, 3, 2).reshape(-1, K)
        paths = (y @ filters).reshape(T, M * I, L, N).transpose(2, 0, 1, 3).reshape(L, T, -1)
        vectors = np.linalg.eigh(paths @ paths.conj().transpose(0, 2, 1))[1][:, :, -1]
        soft = vectors / vectors[:, :1]
        decided = points[np.rint(np.angle(soft) * (order / (2 * np.pi))).astype(int)]

        slices = np.ascontiguousarray((decided.conj()[:, None, :] @ paths).reshape(L, M, I, N).transpose(3, 1, 0, 2)).reshape(N, M, L * I) / T
        gram = slices @ slices.conj().transpose(0, 2, 1)
        for _ in range(SQUARINGS):
            gram = gram @ gram
        h = gram.sum(2, keepdims=True)
        h /= np.linalg.norm(h, axis=1, keepdims=True)
        g = h.conj().transpose(0, 2, 1) @ slices

        explained = np.vdot(g, g).real * T * K
        noise = (np.vdot(y, y).real - explained) / freedom
        miss = soft - decided
        return {
            "HS": h[:, :, 0].T,
            "G": g.reshape(N, L, I),
            "X": soft.T,
            "symbols": decided.T,
            "cascaded": (h * g).reshape(N, M, L, I).transpose(1, 0, 2, 3),
            "quality": np.array([noise * N * (M + L * I - 1) / explained, np.vdot(miss, miss).real / (L * (T - 1))]),
        }

    return decode


common.main(prepare)
