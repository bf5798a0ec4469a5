"""YAML to plain data, remembering each key's line.

Values are built from parser events, so no tag can construct an object, and limits apply before any
expansion. Scalars follow YAML 1.2: `1e-3` is a number, `no` is text and `010` is ten.
"""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

import yaml

from surefoot.config.text import DECIMAL_COMMA, STAND_INS, require_decoded
from surefoot.errors import ConfigError

KeyPath: TypeAlias = tuple[str | int, ...]

MAX_BYTES = 2**20
_MAX_DEPTH = 32
_MAX_VALUES = 100_000

_TOO_DEEP = f"nesting is deeper than the limit of {_MAX_DEPTH} levels."
_WORDS: dict[str, Any] = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|[-+]?\.(inf|nan)", re.IGNORECASE)
# PyYAML ends a line at these, as YAML 1.1 did. To an editor, and to YAML 1.2, they are part of the line.
_SEPARATORS = "\x85\u2028\u2029"
_HIDE = {ord(separator): STAND_INS + index for index, separator in enumerate(_SEPARATORS)}
_SHOW = {hidden: separator for separator, hidden in _HIDE.items()}
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_yaml(text: str, source: str) -> tuple[Any, dict[KeyPath, int]]:
    """The data in `text`, and the line of each key and item. `source` names the text in errors."""
    return _Reader(text, source).read()


def plain_scalar(text: str) -> Any:
    """What a value means if it is written with no quotes."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text.replace(".", "") if text[-1].isalpha() else text)
    return text


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        if "\n" not in text.strip():  # then they are its line ends
            text = re.sub(f"[{_SEPARATORS}]", "\n", text)
        text = re.sub(f"[{_SEPARATORS}]+$", "", text, flags=re.MULTILINE).translate(_HIDE)
        self.text = text.replace("\xa0", " ")  # no-break spaces come with text pasted from web pages
        self.rows = self.text.split("\n")
        self.events: Iterator[Any] = yaml.parse(self.text, _LOADER)
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str, Any] = {}
        self.count = 0

    def read(self) -> tuple[Any, dict[KeyPath, int]]:
        try:
            documents = [
                (event.start_mark.line + 1, self._value(next(self.events), ()))
                for event in self.events
                if type(event) is yaml.DocumentStartEvent and event.start_mark
            ]
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except yaml.YAMLError:
            control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", self.text)
            line = self.text.count("\n", 0, control.start()) + 1 if control else 1
            raise self._error(line, "holds a control character. Remove it, and save as UTF-8.") from None
        filled = [document for document in documents if document[1] is not None]
        if len(filled) > 1:
            raise self._error(filled[1][0], "a second document starts here. Remove the '---'.")
        return (filled[0][1] if filled else None), self.lines

    def _error(self, line: int, message: str) -> ConfigError:
        return ConfigError(f"{self.source}:{line}: {message}")

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> ConfigError:
        line = min(error.problem_mark.line, len(self.rows) - 1) if error.problem_mark else 0
        if any(chr(hidden) in self.rows[line] for hidden in _SHOW):
            return self._error(line + 1, "this line holds a Unicode line separator. Make it a plain line break.")
        if self.rows[line].lstrip().startswith("```"):
            return self._error(line + 1, "this line is a Markdown fence, which came with the text. Remove it.")
        if "\t" in self.rows[line]:
            return self._error(line + 1, "this line holds a tab, which YAML does not allow. Indent with spaces.")
        if "nesting depth" in str(error.problem):  # the scanner looks ahead, and meets its own limit before ours
            return self._error(line + 1, _TOO_DEEP)
        context = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        return self._error(
            line + 1, f"not valid YAML: {error.problem}{context}. Check indents, brackets and spaces after colons."
        )

    def _admit(self, path: KeyPath, line: int) -> None:
        self.lines.setdefault(path, line)
        self.count += 1
        if len(path) > _MAX_DEPTH:
            raise self._error(line, _TOO_DEEP)
        if self.count > _MAX_VALUES:
            raise self._error(line, f"more than the limit of {_MAX_VALUES} values, with aliases expanded.")

    def _value(self, event: Any, path: KeyPath) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(line, f"alias *{event.anchor} has no finished anchor &{event.anchor} above it.")
            return self._copy(self.anchors[event.anchor], path, line)
        self._admit(path, line)
        if event.tag:
            raise self._error(line, f"tags such as '{event.tag}' are not allowed. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            value = self._text(event) if event.style else plain_scalar(self._text(event))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(event, path)
        else:
            value = self._mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def _text(self, event: Any) -> str:
        require_decoded(event.value, self.source, event.start_mark.line + 1)
        return str(event.value.translate(_SHOW))

    def _copy(self, value: Any, path: KeyPath, line: int) -> Any:
        self._admit(path, line)
        if isinstance(value, dict):
            return {key: self._copy(item, (*path, key), line) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, (*path, index), line) for index, item in enumerate(value)]
        return value

    def _sequence(self, start: Any, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._value(event, (*path, len(items))))
        if start.flow_style and all(isinstance(item, int) for item in items):
            written = self.text[start.start_mark.index : event.end_mark.index]  # type: ignore[union-attr]
            if DECIMAL_COMMA.search(written) and ", " in written:  # [0,5, 1] would pass as three numbers
                raise self._comma_error(start.start_mark.line + 1)
        return items

    def _comma_error(self, line: int) -> ConfigError:
        return self._error(line, "a number here has a decimal comma. Write a point: 0.5, not 0,5.")

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(line, "a key must be a plain name.")
            key, row, column = self._text(event), self.rows[line - 1], event.start_mark.column  # type: ignore[union-attr]
            if column > 1 and DECIMAL_COMMA.match(row, column - 2):
                raise self._comma_error(line)
            if key in mapping:
                first = self.lines[(*path, key)]
                raise self._error(line, f"duplicate key '{key}', first given on line {first}. Keep one.")
            self.lines[(*path, key)] = line
            mapping[key] = self._value(next(self.events), (*path, key))
        merged = mapping.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise self._error(self.lines[(*path, "<<")], "'<<' must refer to a mapping.")
            mapping = base | mapping
        return mapping
