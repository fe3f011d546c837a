"""A RIS receiver for OFDM in NumPy that pools the subcarriers, for the DFT design with K = L·N and 4qam."""

import numpy as np

import common
from common import Arrays, Decoder


def prepare(blocks: Arrays, arguments: list[str]) -> Decoder:
    """One FFT; X by an eigenproblem a stream; decisions; singular-value shrinkage across frequency; rank one."""
    elements, streams = blocks["S"].shape[1], blocks["W"].shape[1]

    # The schedule may turn each element by a constant.
    turns = blocks["S"][0].conj()

    def decode(blocks: Arrays) -> Arrays:
        y = blocks["Yf"]
        count, antennas, symbols, _ = y.shape
        z = np.fft.ifft(y).reshape(count, antennas, symbols, streams, elements)
        z = np.ascontiguousarray(z.transpose(0, 3, 2, 1, 4)).reshape(count, streams, symbols, -1)  # [F,L,T,M·N]
        powers, vectors = np.linalg.eigh(z @ z.conj().swapaxes(2, 3))
        soft = vectors[..., -1] / vectors[..., :1, -1]
        x = (np.sign(soft.real) + 1j * np.sign(soft.imag)) * 0.5**0.5
        x[..., 0] = 1
        c = ((x.conj() / symbols)[:, :, None, :] @ z).reshape(count, -1)

        noise = powers[..., :-1].mean() / z.shape[3] / symbols
        aspect = count / c.shape[1]
        levels, u = np.linalg.eigh(c @ c.conj().T / (c.shape[1] * noise))
        kept = levels > (1 + aspect**0.5) ** 2
        levels, u = levels[kept], u[:, kept]
        c = (u * (np.sqrt((levels - aspect - 1) ** 2 - 4 * aspect) / levels)) @ (u.conj().T @ c)

        c = (c.reshape(count, streams, antennas, elements) * turns).transpose(0, 3, 2, 1)  # [F,N,M,L]
        v = np.linalg.eigh(c.conj().swapaxes(2, 3) @ c)[1][..., -1:]
        h, g = (c @ v)[..., 0].swapaxes(1, 2), v[..., 0].conj()
        return {"H": h, "G": g, "X": soft.swapaxes(1, 2), "cascaded": h[..., None] * g[:, None]}

    return decode


if __name__ == "__main__":
    common.main(prepare)
