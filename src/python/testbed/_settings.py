"""Settings by dotted key, as the command line and the service take them."""

from __future__ import annotations

import json
import os
from typing import Any, Mapping, Optional

from ._errors import BadInput

Settings = Optional[Mapping[str, Any]]


def to_json(value: object) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise BadInput(f"A setting cannot be {value!r}.", "Use finite numbers, texts, lists, dicts or None.") from error


def as_text(value: object) -> str:
    return str(os.fspath(value)) if isinstance(value, (str, os.PathLike)) else to_json(value)


def as_options(settings: Settings) -> list[str]:
    return [word for key, value in _items(settings) for word in ("--set", f"{key}={as_text(value)}")]


def merged(experiment: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """A copy of an experiment with the settings laid over it."""
    result: dict[str, Any] = json.loads(to_json(experiment))
    for key, value in _items(settings):
        for name in reversed(key.split(".")):
            value = {name: value}
        _overlay(result, json.loads(to_json(value)))
    return result


def _items(settings: Settings) -> list[tuple[str, Any]]:
    if settings is not None and not isinstance(settings, Mapping):
        raise BadInput(f"set is {settings!r}, not a dict.", 'Write, for instance, set={"snrDb": 10}.')
    return list((settings or {}).items())


def _overlay(target: dict[str, Any], changes: dict[str, Any]) -> None:
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(target.get(key), dict):
            _overlay(target[key], value)
        else:
            target[key] = value


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return dict(value) if isinstance(value, Mapping) else value.tolist() if hasattr(value, "tolist") else list(value)
