"""The RIS receivers in NumPy, for the DFT design with K = L·N: `tuned`, and Algorithm 1 `printed`."""

import numpy as np

import common
from common import Arrays, Decoder


def tuned(blocks: Arrays, order: int) -> Decoder:
    """One FFT, one eigenproblem a stream for X, decisions on `order`-PSK, one batched eigenproblem for the elements."""
    elements, streams = blocks["S"].shape[1], blocks["W"].shape[1]

    def decode(blocks: Arrays) -> Arrays:
        y = blocks["Y"]
        antennas, symbols, _ = y.shape
        z = np.fft.ifft(y).reshape(antennas, symbols, streams, elements).transpose(2, 0, 1, 3)  # [L,M,T,N]
        covariance = (z @ z.conj().swapaxes(2, 3)).sum(axis=1)
        soft = np.linalg.eigh(covariance)[1][:, :, -1]
        soft = soft / soft[:, :1]
        x = np.exp(2j * np.pi / order * np.round(np.angle(soft) * (order / (2 * np.pi))))
        c = ((x.conj() / symbols)[:, None, None, :] @ z)[:, :, 0].transpose(2, 1, 0)  # [N,M,L]
        v = np.linalg.eigh(c.conj().swapaxes(1, 2) @ c)[1][:, :, -1:]
        h, g = (c @ v)[:, :, 0].T, v[:, :, 0].conj()
        return {"H": h, "G": g, "X": soft.T, "symbols": x.T, "cascaded": h[:, :, None] * g}

    return decode


def printed(blocks: Arrays) -> Decoder:
    """TALS by eq. 18, 26 and 31, with every matrix built."""
    s, w = blocks["S"], blocks["W"]
    (count, elements), streams = s.shape, w.shape[1]
    psi = (w[:, :, None] * s[:, None, :]).reshape(count, -1)

    def decode(blocks: Arrays) -> Arrays:
        y = blocks["Y"]
        antennas, symbols, _ = y.shape
        y1, y2, y3 = y.transpose(0, 2, 1).reshape(antennas, -1), y.transpose(1, 2, 0).reshape(symbols, -1), y.transpose(2, 1, 0).ravel()
        random = np.random.default_rng(0)
        g, x = (random.normal(size=(rows, streams, 2)) @ [1, 1j] for rows in (elements, symbols))
        before = np.inf
        while True:
            f = ((x * w[:, None, :]) @ g.T * s[:, None, :]).reshape(-1, elements)
            h = y1 @ np.linalg.pinv(f.T)
            q = np.kron(x, h)
            g = ((psi[:, None, :] * q).reshape(len(y3), -1).conj().T @ y3 / (count * (abs(q) ** 2).sum(axis=0))).reshape(streams, elements).T
            e = (h * s[:, None, :]) @ g * w[:, None, :]
            x = y2 @ np.linalg.pinv(e.reshape(-1, streams).T)
            error = ((abs(y - (e @ x.T).transpose(1, 2, 0)) ** 2).sum(axis=(0, 1)) / (abs(y) ** 2).sum(axis=(0, 1))).sum()
            if abs(error - before) <= 1e-5:
                return {"cascaded": h[:, :, None] * (g * x[0]), "X": x / x[0]}
            before = error

    return decode


def prepare(blocks: Arrays, arguments: list[str]) -> Decoder:
    return printed(blocks) if arguments[0] == "printed" else tuned(blocks, int(arguments[1]))


if __name__ == "__main__":
    common.main(prepare)
