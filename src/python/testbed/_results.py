"""Readings, results and lists of jobs, and how they show themselves."""

from __future__ import annotations

import dataclasses
import html
import io
import json
import os
import zipfile
from pathlib import Path
from typing import Any, Dict, Iterable, Iterator, List, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _errors
from ._errors import BadInput

_REPORT = "report.html"
# These use the estimate's names for other things, so they are reached only through `arrays`.
_APART = ("truth.npz", "sent.npz", "checks.npz")
_RANKS = {"estimate.npz": 0, "readings.npz": 0, "blocks.npz": 2}


@dataclasses.dataclass(frozen=True, eq=False)
class Reading:
    """What came back under one pattern. For K patterns, all but `frequency` have K first."""

    states: NDArray[np.int32]
    #: The channel [F,M,L]; None from a meter.
    response: Any
    #: The mean over frequency of the channel's squared norm in dB, or a meter's dBm.
    power_db: Any
    #: [F], in hertz; None from a meter.
    frequency: NDArray[np.float64] | None
    #: Seconds from the start of the lease.
    time: Any

    def __repr__(self) -> str:
        return f"Reading({', '.join(f'{name}={_brief(value)}' for name, value in vars(self).items())})"

    def _repr_html_(self) -> str:
        return _table([], vars(self).items())


class Result(Mapping[str, Any]):
    """The keys of a job's result.json, and its arrays by name. Where both have a name, result.json goes first."""

    def __init__(self, figures: Mapping[str, Any], files: Mapping[str, Path | bytes]) -> None:
        self._values, self._files = dict(figures), files
        self._unread: dict[str, str] = {}
        for file in sorted(files, key=lambda name: _RANKS.get(name, 1)):
            if file.endswith(".npz") and file not in _APART:
                with self._opened(file) as archive:
                    for name in archive.files:
                        if name != "formatVersion" and name not in figures:
                            self._unread.setdefault(name, file)
        self._values.update(dict.fromkeys(self._unread))
        if isinstance(figures.get("states"), list):
            self._values["states"] = np.array(figures["states"])

    @staticmethod
    def uses(file: str) -> bool:
        return file == _REPORT or (file.endswith(".npz") and "/" not in file)

    @classmethod
    def of_folder(cls, folder: str | os.PathLike[str]) -> Result:
        root = Path(folder).resolve()
        files = {file.name: file for file in sorted(root.iterdir()) if cls.uses(file.name)}
        source = root / "result.json" if (root / "result.json").exists() else root / "run.json"
        try:
            return cls({**json.loads(source.read_bytes()), "folder": str(root)}, files)
        except (ValueError, TypeError) as error:
            raise error if isinstance(error, BadInput) else BadInput(f"{source} is damaged: {error}.", "Copy it again.")

    def arrays(self, file: str) -> dict[str, NDArray[Any]]:
        """All arrays of one of the job's files, such as "truth", "blocks" or "sent"."""
        name = file.removesuffix(".npz") + ".npz"
        if name not in self._files:
            raise BadInput(f"The job has no {name}.", f"It has {', '.join(self._files) or 'no files'}.")
        with self._opened(name) as archive:
            return dict(archive)

    def warned(self) -> Result:
        """Itself, after a `BenchWarning` for each warning and each reason not to trust it."""
        _errors.warn([*self.get("warnings", []), *(f"Not to be trusted: {text}" for text in self.get("doubts", []))])
        return self

    def __getitem__(self, key: str) -> Any:
        if key in self._unread:
            with self._opened(self._unread[key]) as archive:
                self._values[key] = archive[key]
            del self._unread[key]
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "\n".join(_columns(*table) for table in self._tables())

    def _repr_html_(self) -> str:
        page = "".join(_table(*table) for table in self._tables())
        if (report := self._files.get(_REPORT)) is not None:
            text = html.escape((report if isinstance(report, bytes) else report.read_bytes()).decode())
            page += (f'<details><summary>Report</summary><iframe sandbox srcdoc="{text}"'
                     ' style="width:100%;height:40em;border:0"></iframe></details>')
        return page

    def _tables(self) -> Iterator[tuple[list[str], list[Sequence[object]]]]:
        rows = self._values.get("rows")
        if isinstance(rows, list) and rows:
            keys = list(rows[0])
            keys = keys[:keys.index("trials") + 1] + ["nmseDb", "ser"]
            yield keys, [[row[key] for key in keys] for row in rows]
        pairs: list[Sequence[object]] = [
            (key, value) for key, value in self._values.items()
            if key != "rows" and value is not None and (not isinstance(value, (list, dict)) or value)]
        yield [], pairs + ([("arrays", ", ".join(self._unread))] if self._unread else [])

    def _opened(self, file: str) -> Any:
        source = self._files[file]
        try:
            return np.load(io.BytesIO(source) if isinstance(source, bytes) else source)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise BadInput(f"{file} cannot be read: {error}.", "Copy the job's folder again.") from error


class Runs(List[Dict[str, Any]]):
    """Past jobs, each with its "figures" and with the "settings" that differ among them."""

    def __repr__(self) -> str:
        return _columns(*self._table())

    def _repr_html_(self) -> str:
        return _table(*self._table())

    def _table(self) -> tuple[list[str], list[Sequence[object]]]:
        headlines = ["nmseDb", "ser", "measuredGainDb", "strongest.powerDb"]
        figures = [key for key in headlines if any(key in job["figures"] for job in self)]
        settings = dict.fromkeys(key for job in self for key in job["settings"])
        keys = ["id", "kind", "status", *figures, *settings]
        return keys, [[{**job["figures"], **job["settings"], **job}.get(key, "") for key in keys] for job in self]


def load(folder: str | os.PathLike[str]) -> Result:
    """The result in a job's folder. A job that did not finish gives its run.json, and the arrays that it has."""
    if not any(Path(folder, name).is_file() for name in ("result.json", "run.json")):
        raise BadInput(f"{folder} holds no result: it has no result.json.",
                       "Give the folder of a job; testbed.runs() lists them. For a single file, use numpy.load.")
    result = Result.of_folder(folder)
    if not Path(folder, "result.json").exists():
        _errors.warn([f"The job did not finish. Carry on with: testbed resume {folder}"])
    return result


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{list(value.shape)}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_brief(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list):
        return " ".join(value) if all(isinstance(item, str) for item in value) else f"list[{len(value)}]"
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _columns(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [[_brief(cell) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, row: Sequence[object]) -> str:
        cells = (f'<{tag} style="text-align:left">{html.escape(_brief(cell))}</{tag}>' for cell in row)
        return f"<tr>{''.join(cells)}</tr>"
    return f"<table>{line('th', header) if header else ''}{''.join(line('td', row) for row in rows)}</table>"
