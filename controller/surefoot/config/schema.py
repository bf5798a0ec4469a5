"""The base of every file format, and validation errors in plain words."""

import functools
import operator
import types
import typing
from typing import Annotated, Any, TypeAlias, TypeVar

import pydantic
from pydantic import Field

from surefoot.config.document import Document
from surefoot.config.text import DECIMAL_COMMA
from surefoot.config.yaml_reader import KeyPath, plain_scalar
from surefoot.errors import ConfigError, suggest

_LARGEST = 1e9  # far above any physical setting, far below overflow when squared
Number: TypeAlias = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST)]
Positive: TypeAlias = Annotated[float, Field(gt=0, le=_LARGEST)]
NonNegative: TypeAlias = Annotated[float, Field(ge=0, le=_LARGEST)]
Triple: TypeAlias = Annotated[list[Number], Field(min_length=3, max_length=3)]
Pair: TypeAlias = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Schema(pydantic.BaseModel):
    """Strict settings: no unknown key, no guessing, no NaN. A field's docstring is its reference entry."""

    model_config = pydantic.ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, frozen=True, use_attribute_docstrings=True
    )


Model = TypeVar("Model", bound=Schema)
_MAX_REPORTED = 8


def validate(schema: type[Model], document: Document) -> Model:
    """Check `document`. Raises one `ConfigError` with a line for each mistake."""
    try:
        return schema.model_validate(document.data)
    except pydantic.ValidationError as error:
        if sum(_mend(document.data, detail) for detail in error.errors()):
            return validate(schema, document)
        problems: dict[KeyPath, str] = {}
        for detail in error.errors():
            path = _written_path(document.data, detail["loc"], detail["type"] == "missing")
            # A union reports once for each form: prefer the form that has the value's type.
            if path not in problems or not detail["type"].endswith("_type"):
                problems[path] = _explain(schema, path, detail)
        deepest = [p for p in problems if not any(o != p and o[: len(p)] == p for o in list(problems)[:100])]
        lines = [str(document.error(path, problems[path])) for path in deepest[:_MAX_REPORTED]]
        raise ConfigError("\n".join(lines)) from None


def from_arguments(schema: type[Model], owner: str, arguments: dict[str, Any]) -> Model:
    """Check a constructor's keyword arguments as a file's keys would be."""
    return validate(schema, Document.of(arguments, owner))


def _mend(data: Any, detail: Any) -> bool:
    """Rewrite a refused value as what it can only mean, if there is such a thing. Returns whether there was."""
    kind, value, path = detail["type"], detail["input"], _written_path(data, detail["loc"], False)
    meant = value
    if kind in ("float_type", "int_type", "bool_type") and isinstance(value, str):
        plain = plain_scalar(value.strip())
        meant = plain if isinstance(plain, int | float) and isinstance(plain, bool) == (kind == "bool_type") else value
    elif kind == "literal_error" and isinstance(value, str) and not value.islower():
        meant = next((choice for choice in _choices(detail) if choice == value.strip().lower()), value)
    elif kind == "string_type" and path[-1:] in (("description",), ("name",)) and not isinstance(value, dict | list):
        meant = "" if value is None else str(value)
    if meant is value or meant == value or not path:
        return False
    holder = functools.reduce(operator.getitem, path[:-1], data)
    if holder[path[-1]] != value:  # another form of a union has mended it
        return False
    holder[path[-1]] = meant
    return True


def _choices(detail: Any) -> list[str]:
    return list(detail["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", "))


def _written_path(data: Any, location: KeyPath, missing: bool) -> KeyPath:
    """`location` without the steps that pydantic adds for the members of a union."""
    path = []
    for step in location:
        if (isinstance(data, dict) and step in data) or (isinstance(data, list) and isinstance(step, int)):
            data = data[step]  # type: ignore[index]
            path.append(step)
    return (*path, location[-1]) if missing else tuple(path)


def _explain(schema: type[Schema], path: KeyPath, detail: Any) -> str:
    kind, value = detail["type"], detail["input"]
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(str(path[-1]), _keys_at(schema, path[:-1]))}"
    if kind == "missing":
        return "this key is required. Add it."
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if isinstance(value, str) and DECIMAL_COMMA.search(value):
        return f"'{value}' has a decimal comma. Write a point: {value.replace(',', '.')}"
    if kind == "literal_error" and isinstance(value, str):
        return f"'{value}' is not a choice. {suggest(value, _choices(detail))}"
    expected = "should be a mapping of 'key: value'" if kind in ("model_type", "dict_type") else detail["msg"]
    got = "nothing" if value is None else f"{value!r:.60}"
    return f"{expected.removeprefix('Input ').replace(' after validation', '')}; got {got}."


def nested_schema(annotation: Any) -> type[Schema] | None:
    """The schema that a field's type holds, directly or as its items, if any."""
    if isinstance(annotation, type) and not isinstance(annotation, types.GenericAlias):
        return annotation if issubclass(annotation, Schema) else None
    return next(filter(None, map(nested_schema, typing.get_args(annotation))), None)


def _keys_at(schema: type[Schema], path: KeyPath) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in schema.model_fields:
            schema = nested_schema(schema.model_fields[step].annotation) or schema
    return [*schema.model_fields, *(["extends"] if "version" in schema.model_fields else [])]
