"""Monte Carlo sweeps, with receivers of your own among ours."""

from __future__ import annotations

import functools
import io
import os
import socket
import threading
import time
import zipfile
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _errors, _settings, _tool
from ._errors import BadInput
from ._offline import as_npz
from ._results import Result
from ._settings import Settings

Receiver = Callable[[Mapping[str, NDArray[Any]]], Union[Mapping[str, ArrayLike], ArrayLike]]


def needs_symbols(receiver: Receiver) -> Receiver:
    """Mark a receiver as one that is told the symbols, as `pilot-ls` is."""
    def told(blocks: Mapping[str, NDArray[Any]]) -> Mapping[str, ArrayLike] | ArrayLike:
        return receiver(blocks)
    told.__name__ = _name(receiver)
    setattr(told, "needs_symbols", True)
    return told


def sweep(experiment: str | os.PathLike[str] | None = None, *, vary: Mapping[str, Iterable[Any] | str] | None = None,
          receivers: Sequence[str | Receiver] | Mapping[str, str | Receiver] = (), trials: int | None = None,
          set: Settings = None, out: str | os.PathLike[str] | None = None, export: bool = False) -> Result:
    """Do what `testbed sweep` does. A receiver is one of ours by name, or a function.

    The function gets a trial's block file as a dict, with the constellation's `points`, and returns a dict with
    the estimate's names, or the cascaded channel alone. The result's "rows" are those of sweep.csv.
    """
    named = _named(receivers)
    own = {name: receiver for name, receiver in named.items() if callable(receiver)}
    varied = {key: values if isinstance(values, str) else list(values) for key, values in (vary or {}).items()}
    chosen = {"sweep.vary": varied, "sweep.receivers": list(named), "sweep.trials": trials}
    arguments = ["sweep", *([] if experiment is None else [os.fspath(experiment)]), *_settings.as_options(set)]
    arguments += _settings.as_options({key: value for key, value in chosen.items() if value not in (None, [], {})})
    arguments += ([] if out is None else ["--out", os.fspath(out)]) + (["--export"] if export else [])
    if own and out is not None and Path(out, "sweep.json").exists():
        _errors.warn([f"{out} holds trials already, which are not decoded again. After a change, use a new folder."])

    _tool.require_version(_tool.find())
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for name, receiver in own.items():
            told = "?symbols" if getattr(receiver, "needs_symbols", False) else ""
            arguments += ["--receiver-at", f"{name}=tcp://127.0.0.1:{listener.getsockname()[1]}{told}"]
        with _tool.Tool(arguments) as tool:
            answer = _in_background(tool.answer)
            listener.settimeout(0.05)
            while not answer.done():
                try:
                    connection, _ = listener.accept()
                except socket.timeout:
                    continue
                with connection:
                    _serve(connection, own)
            return Result.of_folder(answer.result()["folder"]).warned()


def _name(receiver: str | Receiver) -> str:
    return receiver if isinstance(receiver, str) else getattr(receiver, "__name__", type(receiver).__name__).strip("<>")


def _named(receivers: Sequence[str | Receiver] | Mapping[str, str | Receiver]) -> dict[str, str | Receiver]:
    if isinstance(receivers, Mapping):
        pairs = [(one if isinstance(one, str) else name, one) for name, one in receivers.items()]
    else:
        listed = [receivers] if isinstance(receivers, str) or callable(receivers) else receivers
        pairs = [(_name(one), one) for one in listed]
    if len({name.lower() for name, _ in pairs}) < len(pairs):
        raise BadInput(f"Two receivers have one name: {[name for name, _ in pairs]}.",
                       'Name them, as in receivers={"first": f, "second": g, "auto": "auto"}.')
    return dict(pairs)


def _in_background(work: Callable[[], dict[str, Any]]) -> Future[dict[str, Any]]:
    future: Future[dict[str, Any]] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
    threading.Thread(target=run, daemon=True).start()
    return future


def _arrays(npz: bytes) -> Iterator[tuple[str, NDArray[Any]]]:
    """As np.load, which takes longer over each header than a fast receiver over a trial."""
    with zipfile.ZipFile(io.BytesIO(npz)) as archive:
        for name in archive.namelist():
            data = archive.read(name)
            start = 10 + int.from_bytes(data[8:10], "little")
            shape, _, kind = _header(data[8:start])
            yield name.removesuffix(".npy"), np.frombuffer(data, kind, offset=start).reshape(shape)


@functools.lru_cache(maxsize=64)
def _header(text: bytes) -> Any:
    read: Callable[[io.BytesIO], Any] = np.lib.format.read_array_header_1_0
    return read(io.BytesIO(text))


def _serve(connection: socket.socket, receivers: Mapping[str, Receiver]) -> None:
    """Answer trials on the caller's thread, so that its exceptions, its debugger and Ctrl+C work as usual."""
    connection.settimeout(None)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    known: dict[str, NDArray[Any]] = {}
    with connection.makefile("rb") as requests:
        while (length := int.from_bytes(requests.read(4), "little")) and len(body := requests.read(length)) == length:
            known.update(_arrays(body))
            name, *names = str(known["request"]).split("\n")
            # Copies, since an array that stays the same is not sent again.
            blocks = {key: known[key].copy() for key in names}
            start = time.perf_counter()
            estimate = receivers[name](blocks)
            took = 1e6 * (time.perf_counter() - start)
            arrays = estimate if isinstance(estimate, Mapping) else {"cascaded": estimate}
            if estimate is None:
                raise BadInput(f"The receiver '{name}' returned nothing.", 'Return a dict, such as {"cascaded": c}.')
            answer = as_npz({**arrays, "decodeMicroseconds": took})
            connection.sendall(len(answer).to_bytes(4, "little") + answer)
