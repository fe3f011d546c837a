"""Plain objects as the board and the radio, behind the tool's `process` driver."""

from __future__ import annotations

import socket
import socketserver
import threading
from typing import Any, Callable, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import BadInput, DeviceFault


class Surface(Protocol):
    """A board. It may also have `gains_db`, one for each state."""

    @property
    def rows(self) -> int: ...

    @property
    def columns(self) -> int: ...

    @property
    def phases_deg(self) -> ArrayLike:
        """The phase of each state."""

    def apply(self, states: NDArray[np.int64]) -> object:
        """Set a state on each element, in reading order, and return once the board holds them."""


class Radio(Protocol):
    """A radio or a meter. It may also have `off()`, and `frequencies_hz` for a channel with F first."""

    def read(self) -> ArrayLike:
        """A power in dBm, or the channel: a complex number, or an array [M], [M,L] or [F,M,L]."""


class Devices:
    """Serves the objects on a loopback port, one call at a time."""

    def __init__(self, surface: Surface | None, radio: Radio | None) -> None:
        self._surface, self._radio = surface, radio
        self._hellos: dict[str, str] = {}
        self._gate = threading.Lock()
        self._error: Exception | None = None
        self._server: _Server | None = None
        self._shape: tuple[int, ...] | None = None
        self.settings: dict[str, Any] = {}

    def __enter__(self) -> Devices:
        if self._surface is not None:
            self._hellos["surface"] = _describe(self._surface)
        if self._radio is not None:
            self._hellos["radio"] = self._try_radio(self._radio)
        if not self._hellos:
            return self

        self._server = _Server(self._answer)
        threading.Thread(target=self._server.serve_forever, args=(0.1,), name="testbed devices", daemon=True).start()
        address = f"tcp://127.0.0.1:{self._server.server_address[1]}"
        if self._surface is not None:
            self.settings |= {"surface.driver": "process", "surface.port": address, "surface.command": None,
                              "surface.phasesDeg": None, "surface.gainsDb": None, "surface.tiles": []}
        if self._radio is not None:
            self.settings |= {"radio.driver": "process", "radio.process.address": address, "radio.command": None}
        return self

    def __exit__(self, *_: object) -> None:
        if self._server is not None:
            self._server.shutdown()
            self._server.server_close()

    def take_error(self) -> Exception | None:
        """The first exception of an object since the last call."""
        error, self._error = self._error, None
        return error

    def _try_radio(self, radio: Radio) -> str:
        # Only a reading tells what it reads.
        _require(radio, "radio", "read")
        if self._surface is not None:
            self._surface.apply(np.zeros(self._surface.rows * self._surface.columns, np.int64))
        try:
            first = _numbers(radio.read())
        finally:
            self._switch_off()
        identity = f"identity={type(radio).__name__}"
        if first.dtype.kind != "c":
            if first.size != 1:
                raise BadInput(f"The radio's read() gave real numbers of shape {first.shape}.",
                               "Return one power in dBm, or the channel as complex numbers.")
            return f"reads=power {identity}"

        frequencies = getattr(radio, "frequencies_hz", None)
        self._shape = first.shape
        antennas = first.shape[1:] if frequencies is not None or first.ndim == 3 else first.shape
        points = 1 if frequencies is None else np.size(frequencies)
        if len(antennas) > 2 or first.size != points * int(np.prod(antennas)) or first.size == 0:
            raise BadInput(f"The radio's read() gave shape {first.shape} for {points} frequencies.",
                           "Return [M,L]; or [F,M,L], and list the F frequencies in the radio's frequencies_hz.")
        receive, transmit = (*antennas, 1, 1)[:2]
        swept = "" if frequencies is None else f" frequenciesHz={_listed(frequencies)}"
        return f"reads=channel receiveAntennas={receive} transmitAntennas={transmit}{swept} {identity}"

    def _switch_off(self) -> None:
        if hasattr(self._radio, "off"):
            getattr(self._radio, "off")()

    def _answer(self, request: str) -> str:
        with self._gate:
            try:
                return f"ok {self._do(*request.split())}"
            except Exception as error:
                self._error = self._error or error
                return " ".join(f"error {type(error).__name__}: {error}".split())[:1000]

    def _do(self, verb: str, *words: str) -> str:
        if verb == "hello":
            return self._hellos[words[1]]
        if verb == "apply" and self._surface is not None:
            self._surface.apply(np.array(words, np.int64))
            return ""
        if verb == "read" and self._radio is not None:
            return self._as_text(_numbers(self._radio.read()))
        if verb == "off":
            self._switch_off()
            return ""
        raise BadInput(f"The request {verb!r} is not known.", "Use the tool and the package of one release.")

    def _as_text(self, value: NDArray[Any]) -> str:
        if self._shape is None and value.dtype.kind != "c" and value.size == 1:
            return _listed(value)
        if value.shape != self._shape:
            raise DeviceFault(f"The radio's read() gave {value.dtype} of shape {value.shape}, unlike its first.",
                              "Return the same kind of value every time.")
        return _listed(value.astype(np.complex128).ravel().view(np.float64))


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, answer: Callable[[str], str]) -> None:
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self._answer = answer

    def finish_request(self, request: Any, client_address: Any) -> None:
        request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            with request.makefile("rb") as lines:
                for line in lines:
                    request.sendall(self._answer(line.decode("ascii", "replace")).encode("ascii", "replace") + b"\n")
        except OSError:
            pass  # The tool has gone, and says why itself.


def _require(device: object, role: str, *names: str) -> None:
    if missing := [name for name in names if not hasattr(device, name)]:
        raise BadInput(f"The {role}, a {type(device).__name__}, has no {' or '.join(missing)}.",
                       f"Give an object with {', '.join(names)}.")


def _describe(surface: Surface) -> str:
    _require(surface, "surface", "rows", "columns", "phases_deg", "apply")
    gains = getattr(surface, "gains_db", None)
    return (f"rows={surface.rows} columns={surface.columns} phasesDeg={_listed(surface.phases_deg)}"
            f"{'' if gains is None else f' gainsDb={_listed(gains)}'} serial={type(surface).__name__}")


def _numbers(value: ArrayLike) -> NDArray[Any]:
    array = np.asarray(value)
    if array.dtype.kind not in "iufc":
        raise BadInput(f"The radio's read() gave {value!r:.80}.", "Return a float in dBm, or complex numbers.")
    return array


def _listed(numbers: ArrayLike) -> str:
    return ",".join(map(repr, np.asarray(numbers, float).ravel().tolist()))
