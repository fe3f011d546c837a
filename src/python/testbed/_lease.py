"""The bench, held for one client."""

from __future__ import annotations

import json
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _errors
from ._errors import BadInput, LeaseLost
from ._results import Reading
from ._service import Service, failure


class Lease:
    """Waits for the bench. It is held while a connection stays open, so the death of this process ends it."""

    def __init__(self, service: Service, experiment: Mapping[str, Any]) -> None:
        self._service = service
        self._told: set[str] = set()
        self.id: str = service.post("/api/leases", experiment)["id"]
        self._hold, self._events = service.stream(f"/api/leases/{self.id}/hold")
        try:
            self.terms = self._granted()
        except BaseException:
            self.drop()
            raise
        self.elements: int = self.terms["rows"] * self.terms["columns"]
        self._frequency = None if self.terms["frequency"] is None else np.array(self.terms["frequency"], float)

    def patterns(self, states: ArrayLike) -> NDArray[np.int32]:
        """The states as [N] or [K,N]; refuses what the surface cannot hold."""
        count, grid = self.elements, (self.terms["rows"], self.terms["columns"])
        try:
            given = np.asarray(states)
        except ValueError as error:
            raise BadInput("The patterns differ in length.", f"Give {count} states for each.") from error
        if given.shape[-2:] == grid and given.shape[-1] != count:
            given = given.reshape(*given.shape[:-2], count)
        if given.ndim not in (1, 2) or given.shape[-1] != count or given.size == 0:
            hint = " A transpose would fit: states.T." if given.ndim == 2 and given.shape[0] == count else ""
            raise BadInput(f"The states have shape {np.shape(states)}, but the surface has {count} elements.",
                           f"Give one pattern as [{count}], or K of them as [K, {count}].{hint}")

        lowest, highest = -1 if self.terms["canSwitchOff"] else 0, self.terms["stateCount"] - 1
        cure = f"Use whole numbers from 0 to {highest}{', or -1 for off' if lowest else ''}: indices, not phases."
        if given.dtype.kind not in "biuf":
            raise BadInput(f"The states are of type {given.dtype}.", cure)
        if not lowest <= given.min() <= given.max() <= highest or (given.dtype.kind == "f" and (given % 1).any()):
            at = np.argwhere((given < lowest) | (given > highest) | (given != np.floor(given)))[0]
            raise BadInput(f"states{at.tolist()} is {given[tuple(at)]}, which is no state of this surface.", cure)
        return given.astype("<i4")

    def read(self, patterns: NDArray[np.int32], references: bool | None) -> Reading:
        rows, most = patterns.reshape(-1, self.elements), self.terms["mostPatterns"]
        tracked = len(rows) > 1 if references is None else references
        parts = [self._read(rows[first:first + most], tracked) for first in range(0, len(rows), most)]
        table, shape = parts[0][0] if len(parts) == 1 else np.concatenate([part for part, _ in parts]), parts[0][1]
        response = None
        if self._frequency is not None:
            response = table[:, 2:].copy().view(np.complex128).reshape(patterns.shape[:-1] + shape)
        if patterns.ndim == 1:
            return Reading(patterns, response, float(table[0, 0]), self._frequency, float(table[0, 1]))
        return Reading(patterns, response, table[:, 0].copy(), self._frequency, table[:, 1].copy())

    def release(self, parting: NDArray[np.int32] | None = None) -> dict[str, Any]:
        """Give the bench back, and return the job once the devices are safe."""
        try:
            self._service.post(f"/api/leases/{self.id}/release", None if parting is None else {"states": parting})
        finally:
            self.drop()
        return self._service.ended(self.id)

    def drop(self) -> None:
        self._events.close()
        self._hold.close()

    def _granted(self) -> dict[str, Any]:
        try:
            for line in self._events:
                state = json.loads(line[5:]) if line.startswith(b"data:") else {}
                if state.get("bench"):
                    return dict(state["bench"])
        except Exception as error:
            raise self._service.unreachable(error) from error
        raise failure(self._service.ended(self.id))

    def _read(self, rows: NDArray[np.int32], tracked: bool) -> tuple[NDArray[np.float64], tuple[int, ...]]:
        path = f"/api/leases/{self.id}/read?references={'true' if tracked else 'false'}"
        try:
            body = self._service.send("POST", path, rows.tobytes(), "application/octet-stream")
        except LeaseLost:
            job = self._service.ended(self.id)
            raise (failure(job) if job.get("exitCode") else LeaseLost(
                job["error"] or f"The lease {self.id} was {job['status']}.",
                "Its readings are stored. Read again to take the bench anew.")) from None
        shape = tuple(int(length) for length in np.frombuffer(body, "<f8", 3))
        width = 2 + 2 * shape[0] * shape[1] * shape[2]
        if remarks := body[8 * (3 + width * len(rows)):]:
            fresh = [text for texts in json.loads(remarks).values() for text in texts if text not in self._told]
            self._told.update(fresh)
            _errors.warn(fresh)
        return np.frombuffer(body, "<f8", width * len(rows), 24).reshape(len(rows), width), shape
