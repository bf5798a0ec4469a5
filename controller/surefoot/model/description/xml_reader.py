"""XML with line numbers, and with no entity expansion."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path
from xml.parsers import expat

import numpy as np

from surefoot.arrays import Array
from surefoot.config.text import DECIMAL_COMMA
from surefoot.errors import ConfigError

MAX_BYTES = 32 * 2**20
_MAX_DEPTH = 64


def without_comments(text: str) -> str:
    return re.sub(r"<!--.*?(-->|$)", "", text, flags=re.DOTALL)


class XmlFile:
    """A parsed XML file. Namespace prefixes stay in the tags, so an undeclared one does no harm."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.lines: dict[ET.Element, int] = {}
        builder, parser = ET.TreeBuilder(), expat.ParserCreate()
        depth = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            element = builder.start(tag, {key: value.strip() for key, value in attributes.items()})
            self.lines[element] = parser.CurrentLineNumber
            if depth > _MAX_DEPTH:
                raise self.error(element, f"nesting is deeper than the limit of {_MAX_DEPTH} levels.")

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            builder.end(tag)

        def refuse_entity(*_: object) -> None:
            raise ConfigError(f"{path}:{parser.CurrentLineNumber}: XML entities are not allowed. Write them out.")

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.EntityDeclHandler = refuse_entity
        try:
            parser.Parse(re.sub(r"<\?xml\s[^>]*\?>", "", text, count=1), True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise ConfigError(
                f"{path}:{error.lineno}: broken XML: {reason}, at column {error.offset + 1}. "
                "Check the tags and quotes there."
            ) from None
        self.root = builder.close()

    def error(self, element: ET.Element, message: str) -> ConfigError:
        return ConfigError(f"{self.path}:{self.lines[element]}: {message}")

    def text(self, element: ET.Element, key: str) -> str:
        """A required attribute."""
        if not element.get(key):
            raise self.error(element, f"<{element.tag}> needs a '{key}' attribute.")
        return element.attrib[key]

    def numbers(self, element: ET.Element | None, key: str, *default: float) -> Array:
        """An attribute that holds as many numbers as `default`, which stands in if it is absent."""
        if element is None or not element.get(key):
            return np.array(default, dtype=np.float64)
        written = element.attrib[key]
        where = f'<{element.tag} {key}="{written}">'
        if DECIMAL_COMMA.search(written):
            raise self.error(element, f"{where} has a decimal comma. Write 0.5, with spaces between numbers.")
        try:
            values = np.array(written.split(), dtype=np.float64)
        except ValueError:
            values = np.array([np.nan])
        if element.tag in ("limit", "safety_controller"):
            values = values.clip(-1e9, 1e9)  # exporters write inf for "no limit"
        if len(values) != len(default) or not (np.abs(values) <= 1e9).all():
            raise self.error(element, f"{where} must hold {len(default)} finite number(s), with spaces between.")
        return values

    def number(self, element: ET.Element | None, key: str, default: float = 0.0) -> float:
        return float(self.numbers(element, key, default)[0])
