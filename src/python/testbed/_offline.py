"""Commands that need no bench."""

from __future__ import annotations

import io
import os
import tempfile
from pathlib import Path
from typing import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _settings, _tool
from ._errors import BadInput
from ._results import Result, Runs
from ._settings import Settings


def decode(arrays: Mapping[str, ArrayLike] | str | os.PathLike[str], model: str | None = None, *,
           receiver: str | None = None, constellation: str | None = None, static_path: bool | None = None,
           paths: int | None = None, set: Settings = None) -> Result:
    """Run a receiver on the arrays of a block file, on such a file, or on a run's folder."""
    options = _options(model=model, receiver=receiver, constellation=constellation, paths=paths)
    options += _settings.as_options(set) + ([] if static_path is None else ["--static-path", str(bool(static_path))])
    with tempfile.TemporaryDirectory() as folder:
        blocks, estimate = Path(folder, "arrays.npz"), Path(folder, "decoded.npz")
        if isinstance(arrays, (str, os.PathLike)):
            blocks = Path(arrays).absolute()
        elif isinstance(arrays, Result):
            blocks.write_bytes(as_npz(arrays.arrays("blocks")))
        elif isinstance(arrays, Mapping):
            # scipy.io.loadmat adds keys of its own.
            blocks.write_bytes(as_npz({name: value for name, value in arrays.items() if not name.startswith("__")}))
        else:
            raise BadInput(f"decode got a {type(arrays).__name__}.", 'Name the arrays, as in {"Y": y, "S": s, "W": w}.')
        figures = _tool.call("decode", str(blocks), "--out", str(estimate), *options)
        return Result(figures, {"estimate.npz": estimate.read_bytes()}).warned()


def runs(folder: str | os.PathLike[str] | None = None, *, kind: str | None = None, status: str | None = None,
         where: str | Sequence[str] = (), sort: str | None = None, limit: int | None = None) -> Runs:
    """The jobs under a folder, by default the bench's runFolder, as `testbed runs` lists them."""
    conditions = [word for one in ([where] if isinstance(where, str) else where) for word in ("--where", one)]
    options = _options(kind=kind, status=status, sort=sort, limit=limit)
    options += _settings.as_options(None if folder is None else {"runFolder": folder})
    return Runs(_tool.call("runs", *options, *conditions)["runs"])


def as_npz(arrays: Mapping[str, ArrayLike]) -> bytes:
    plain = {}
    for name, value in arrays.items():
        try:
            plain[name] = np.asarray(value)
            usable = plain[name].dtype.kind in "biufcU"
        except ValueError:
            usable = False
        if not usable:
            raise BadInput(f"{name} is no array of numbers.", "Give NumPy arrays, whose rows have one length.")
    file = io.BytesIO()
    np.savez(file, **plain)
    return file.getvalue()


def _options(**values: object) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value is not None]
