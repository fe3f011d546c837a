"""A receiver of your own against `auto`, on the same trials: least squares with known symbols."""

from typing import Any, Mapping

import numpy as np
from numpy.typing import NDArray

import testbed


@testbed.needs_symbols
def least_squares(blocks: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Y[m,t,k] is the sum over n and l of cascaded[m,n,l]·S[k,n]·W[k,l]·X[t,l]."""
    y, s, w, x = (blocks[name] for name in "YSWX")
    design = (s[:, :, None] * w[:, None, :]).reshape(len(s), -1)
    gram = (design.conj().T @ design) * np.tile(x.conj().T @ x, (s.shape[1], s.shape[1]))
    matched = s.conj().T @ (np.einsum("mtk,tl->kml", y, x.conj()) * w.conj()[:, None, :]).reshape(len(s), -1)
    by_path = matched.reshape(s.shape[1], len(y), -1).transpose(0, 2, 1).reshape(len(gram), -1)
    return {"cascaded": np.linalg.solve(gram, by_path).T.reshape(len(y), s.shape[1], -1)}


if __name__ == "__main__":
    result = testbed.sweep("ris", vary={"snrDb": [0, 10, 20]}, trials=50, receivers=["auto", "pilot-ls", least_squares])
    print(result)
