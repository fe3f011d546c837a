"""The `hris` receiver `auto` in NumPy, for square QAM and a schedule that separates the sensed paths.

Like ours it starts from the closed form, decides the symbols, fits G and H to both tensors with a weighted
Gauss-Newton step, checks the decisions and predicts its error. Every step is batched over the groups of
elements that the schedule couples, and all that depends on the schedule alone is done beforehand.
"""

import common
import numpy as np
from scipy.linalg.lapack import zheev, zposv
from scipy.sparse.csgraph import connected_components


def prepare(blocks: common.Arrays, arguments: list[str]) -> common.Decoder:
    side = round(int(arguments[0]) ** 0.5)
    step = (6 / (side * side - 1)) ** 0.5
    (M, T, K), (Nc, N, _) = blocks["Y"].shape, blocks["Phi"].shape
    tensor = blocks["W"].ndim == 3
    W = blocks["W"] if tensor else np.eye(blocks["W"].shape[1])[:, :, None] * blocks["W"].T
    L, R, _ = W.shape
    pilots = 1 if tensor else R

    reflecting = np.einsum("kn,lrk->nlrk", blocks["S"], W)
    sensing = np.einsum("cnk,lrk->nlrck", blocks["Phi"], W).reshape(N, L, R, Nc * K)
    overlap = sum(abs(np.einsum("nlrk,mjsk->nlrmjs", f.conj(), f)).sum((1, 2, 4, 5)) for f in (reflecting, sensing))
    C, labels = connected_components(overlap > 1e-9 * overlap.max())
    order = np.argsort(labels, kind="stable")
    restore, n, size = np.argsort(order), N // C, N // C * L
    reflecting, sensing = reflecting[order], sensing[order]

    # Each side's Gram matrix over (n, l) is this times the symbols' Gram matrix.
    grams = np.concatenate(
        [np.einsum("cark,cbsk->cabrs", f.conj(), f).reshape(-1, R * R) for f in (sensing.reshape(C, size, R, -1), reflecting.reshape(C, size, R, -1))]
    )
    routes = sensing.reshape(N * L * R, -1) if tensor else np.einsum("nllk->lnk", sensing).reshape(L * N, -1)
    separator = np.linalg.pinv(routes)
    basis = np.ascontiguousarray(blocks["S"][:, order].T)
    basis_adjoint, code, code_conjugate = np.ascontiguousarray(basis.conj().T), W[:, :, None, :].copy(), W.conj()[:, :, None, :]
    sensing_rows = sensing.reshape(N * L, R * Nc * K)
    sensing_conjugate = sensing_rows.conj()
    spread = np.repeat(np.eye(n), L, 0)
    identity, small_identity = np.eye(size), np.eye(n)
    freedom_sensed, freedom_reflected = Nc * T * K - N * L, M * T * K - M * N

    def dominant(rows: np.ndarray) -> np.ndarray:
        vector = zheev(rows @ rows.conj().T)[1][:, -1]
        return vector / vector[0]

    def decode(blocks: common.Arrays) -> common.Arrays:
        y = blocks["Y"].transpose(1, 0, 2).reshape(T, M * K)
        ys = blocks["Ys"].transpose(1, 0, 2).reshape(T, Nc * K)
        energy, energy_sensed = np.vdot(y, y).real, np.vdot(ys, ys).real

        paths = ys @ separator
        if tensor:
            soft = dominant(paths.reshape(T, N * L, R).transpose(0, 2, 1).reshape(T * R, -1)).reshape(T, R)
        else:
            soft = np.stack([dominant(paths[:, r * N : (r + 1) * N]) for r in range(R)], 1)
        X = ((np.floor(soft.view(float) / step).clip(-side // 2, side // 2 - 1) + 0.5) * step).view(complex)
        X[0] = np.where(abs(soft[0] - 1) < abs(soft[0] - X[0]), 1, X[0])
        Xh = X.conj().T

        Qs, Q = (grams @ (Xh @ X).ravel()).reshape(2, C, size, size)
        heard = (sensing_conjugate @ (Xh @ ys).ravel()).reshape(C, size, 1)
        by_antenna = (code_conjugate * (Xh @ y).reshape(R, M, K)).sum(1).reshape(L * M, K)
        matched = (by_antenna @ basis_adjoint).T.reshape(C, size, M)

        def fit_h(g: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
            G = g * spread
            Gh = G.conj().transpose(0, 2, 1)
            D, target = Gh @ Q, Gh @ matched
            inverse = np.linalg.inv(D @ G)
            H = inverse @ target
            return H, D, inverse, (energy - np.vdot(H, target).real) / freedom_reflected

        g = np.linalg.solve(Qs, heard)
        noise_sensed = (energy_sensed - np.vdot(g, heard).real) / freedom_sensed
        H, D, inverse, noise = fit_h(g)
        while True:
            wide = spread @ H
            overlaps, reaction = wide.conj() @ wide.transpose(0, 2, 1), inverse @ D
            covariance = np.linalg.inv(Qs / noise_sensed + (Q - D.conj().transpose(0, 2, 1) @ reaction) * (overlaps / noise))
            slope = (heard - Qs @ g) / noise_sensed + ((wide.conj() * matched).sum(2, keepdims=True) - (Q * overlaps) @ g) / noise
            change = covariance @ slope
            g = g + change
            H, D, inverse, noise = fit_h(g)
            noise_sensed = (energy_sensed - np.vdot(g, 2 * heard - Qs @ g).real) / freedom_sensed
            if np.vdot(change, slope).real < 1e-3 * (M + L) * N:
                break

        G, Ht = g.reshape(N, L), H.reshape(N, M)
        cascaded = G.T[:, None, :] * Ht.T
        response = (code * (cascaded.reshape(L * M, N) @ basis).reshape(L, 1, M, K)).sum(0).reshape(R, M * K)
        response_sensed = (g.ravel() @ sensing_rows).reshape(R, -1)
        weighted, weighted_sensed = response.conj() / noise, response_sensed.conj() / noise_sensed
        information = weighted @ response.T + weighted_sensed @ response_sensed.T
        soft = zposv(information, weighted @ y.T + weighted_sensed @ ys.T)[1]
        miss = soft - X.T
        if np.vdot(miss, information @ miss).real > 4 * (T * R - pilots) + 6:
            raise ValueError("The decisions are not borne out, which this peer does not handle.")

        transfer = identity - (g * spread) @ reaction
        error = np.vdot(transfer, transfer @ (covariance * overlaps.conj())).real
        error += M * noise * np.vdot((g.conj() * g * spread).sum(1)[:, None, :] * small_identity, inverse).real
        return {
            "H": Ht[restore].T,
            "G": G[restore],
            "X": soft.T,
            "symbols": X,
            "cascaded": cascaded[:, :, restore].transpose(1, 2, 0),
            "predictedNmse": np.array([error / np.vdot(cascaded, cascaded).real]),
        }

    return decode


common.main(prepare)
