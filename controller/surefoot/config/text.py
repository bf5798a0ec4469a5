"""Turning a user's file into text, whatever editor saved it."""

import codecs
import re
from pathlib import Path

from surefoot.errors import ConfigError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DECIMAL_COMMA = re.compile(r"\d,\d")
STAND_INS = 0x10FE00  # private characters from here on stand for others, while a text is parsed
_UNDECODED = re.compile(f"[{chr(STAND_INS + 0x80)}-{chr(STAND_INS + 0xFF)}]")
_XML_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)


def read_text(path: Path, max_bytes: int) -> str:
    """An XML file's text with Unix line ends. Raises `ConfigError` if it is missing, too large or not text."""
    text = read_loosely(path, max_bytes)
    if _UNDECODED.search(text):
        text = _XML_COMMENT.sub(lambda comment: _UNDECODED.sub("?", comment[0]), text)
        require_decoded(text, str(path))
    return text


def require_decoded(text: str, source: str, line: int = 1) -> None:
    """Raise if a part of what `read_loosely` gave holds a byte that was not UTF-8. It starts on `line`."""
    if found := _UNDECODED.search(text):
        line, byte = line + text.count("\n", 0, found.start()), ord(found[0]) - STAND_INS
        raise ConfigError(f"{source}:{line}: byte 0x{byte:02x} is not UTF-8 text. Save the file as UTF-8.")


def read_loosely(path: Path, max_bytes: int) -> str:
    """A file's text, with a stand-in character for each byte that is not UTF-8, since a comment may hold those."""
    try:
        if not path.is_file():
            raise ConfigError(f"{path}: {'is not a file' if path.exists() else 'no such file'}. Check the path.")
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > max_bytes:
        raise ConfigError(f"{path}: is larger than the limit of {max_bytes // 2**20} MiB. Is it the right file?")
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding, "surrogateescape" if encoding.startswith("utf-8") else "strict")
    except LookupError:
        raise ConfigError(f"{path}:1: unknown encoding '{encoding}'. Save the file as UTF-8.") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ConfigError(
            f"{path}:{line}: byte 0x{raw[error.start]:02x} is not {encoding} text. Save the file as UTF-8."
        ) from None
    if re.search("[\udc80-\udcff]", text):  # then a control character is two more such bytes, which happened to decode
        text = re.sub("[\x80-\x9f\udc80-\udcff]", lambda byte: chr(STAND_INS + ord(byte[0]) % 256), text)
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:  # UTF-16 with no mark: both formats start with an ASCII character
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", raw)
    # Bytes that matched the ASCII pattern are not UTF-16, whatever the declaration says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "utf-8"
