"""An answer as the JSON that ``--json`` prints."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from numbers import Real
from typing import Any

import numpy as np
import pydantic_core

from cablefield.output.presentation import Presentation
from cablefield.results import LimitCheck, ModelResult
from geometries.cautions import unsafe_of
from geometries.units import hours

_FOR_ALL = {field.name for field in fields(ModelResult)}
_SHOWN = ("cables", "pipes", "error_estimate_k", "rating_a", "limited_by", "over_limit")

_PIECE = 100_000  # characters
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def to_json(shown: Presentation, *, working: bool = False) -> dict[str, Any]:
    return plain(document_of(shown, working=working))


def document_of(shown: Presentation, *, working: bool) -> dict[str, Any]:
    """The JSON's keys, with values that are not yet ``plain``."""
    answer, case = shown.answer, shown.answer.case
    peak_form = _peak_in_fault if case.kind.protocol == "fault" else _peak_in_time
    models = {
        name: {key: getattr(model, key) for key in (*_SHOWN, *["working"] * working)}
        | ({"sensors": model.sensors} if model.sensors else {})
        | further_keys(model)
        | ({"peaks": [peak_form(peak) for peak in model.peaks]} if case.kind.in_time else {})
        for name, model in answer.models.items()
    }
    whole: dict[str, Any] = {
        "format": 1,
        "title": case.title,
        "kind": case.study.kind,
        "verdict": shown.verdict,
    }
    if answer.time_h is not None:
        whole["time_h"] = answer.time_h
    warnings = {"warnings": answer.warnings, "unsafe_warnings": unsafe_of(answer.warnings)}
    return whole | {"models": models, **shown.json_keys, "skipped": answer.skipped} | warnings


def further_keys(model: ModelResult) -> dict[str, Any]:
    """Those that only some models or studies have."""
    return {**model.details, **{key: value for key, value in vars(model).items() if key not in _FOR_ALL}}


def _limit(check: LimitCheck) -> dict[str, Any]:
    return {"name": check.name, "part": check.part} | _figures(check, "temperature_c", "drop_k")


def _figures(check: LimitCheck, celsius: str, kelvin: str) -> dict[str, float | None]:
    """A drop has keys of its own, so that no script takes it for a temperature."""
    if check.is_drop:
        return {celsius: None, "limit_c": None, kelvin: check.temperature_c, "limit_k": check.limit_c}
    return {celsius: check.temperature_c, "limit_c": check.limit_c}


def _peak_in_fault(peak: LimitCheck) -> dict[str, Any]:
    return _limit(peak) | {"time_s": peak.time_s}


def _peak_in_time(peak: LimitCheck) -> dict[str, Any]:
    return {
        "name": peak.name,
        "part": peak.part,
        **_figures(peak, "peak_c", "drop_k"),
        "peak_time_h": hours(peak.time_s),
        "time_over_limit_h": hours(peak.time_over_s),
        "first_over_limit_h": hours(peak.first_over_s),
    }


def plain(value: Any) -> Any:
    """The same value in JSON's types. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if (keys := _keys(value)) is not None:
        return {key: plain(item) for key, item in keys.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def _keys(value: Any) -> Mapping[Any, Any] | None:
    """Of a value that is an object in JSON."""
    if isinstance(value, LimitCheck):
        return _limit(value)
    if is_dataclass(value):
        return {f.name: getattr(value, f.name) for f in fields(value)}
    return value if isinstance(value, Mapping) else None


def json_text(document: Mapping[str, Any]) -> str:
    """Indented, but with each series on one line. A year has millions of numbers, so one series is made plain at a time."""
    return "".join(_indented(document, "\n"))


def _indented(value: Any, line: str) -> Iterator[str]:
    if keys := _keys(value):
        brackets, entries = "{}", [(f"{_compact(str(key))}: ", item) for key, item in keys.items()]
    elif isinstance(value, list | tuple) and value and not isinstance(value[0], Real | None):
        brackets, entries = "[]", [("", item) for item in value]
    else:
        yield _compact(value)
        return
    for index, (label, item) in enumerate(entries):
        yield f"{',' if index else brackets[0]}{line}  {label}"
        yield from _indented(item, line + "  ")
    yield line + brackets[1]


def _compact(value: Any) -> str:
    return pydantic_core.to_json(plain(value)).decode()


def ascii_pieces(text: str) -> Iterator[str]:
    """JSON with all else escaped. In pieces, since searching or copying all of a year's series takes a second."""
    for first in range(0, len(text), _PIECE):
        piece = text[first : first + _PIECE]
        yield piece if piece.isascii() else _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], piece)
