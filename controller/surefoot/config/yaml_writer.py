"""Writing settings as YAML: plain, or with each key's reference entry as a comment."""

from collections.abc import Mapping
from typing import Any

import yaml

from surefoot.config.schema import Schema
from surefoot.config.yaml_reader import parse_yaml


class _Dumper(yaml.SafeDumper):
    """Quotes text that could be read back as something else, and writes no aliases."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        plain = data.replace("_", "a").isalnum() and parse_yaml(data, "")[0] == data
        return self.represent_scalar("tag:yaml.org,2002:str", data, style=None if plain else '"')


_Dumper.add_representer(str, _Dumper.represent_str)


def dump_yaml(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)


def inline_yaml(value: Any) -> str:
    """One value on one line."""
    text = yaml.dump([value], Dumper=_Dumper, sort_keys=False, default_flow_style=True, allow_unicode=True, width=10**9)
    return text.strip()[1:-1]


def _comment_lines(text: str) -> list[str]:
    return [f"# {line}".rstrip() for line in text.splitlines()]


def commented_yaml(settings: Schema, header: str, remarks: Mapping[str, str] | None = None) -> str:
    """Every key of `settings`, each explained the first time that it appears.

    Args:
        remarks: by dotted key, a comment to put in place of the explanation.
    """
    lines, explained = _comment_lines(header), set()

    def write(node: Schema | dict[str, Any], path: tuple[str, ...]) -> None:
        for key, value in node if isinstance(node, Schema) else node.items():
            comment = None
            if isinstance(node, Schema) and (type(node), key) not in explained:
                explained.add((type(node), key))
                comment = type(node).model_fields[key].description
            comment = (remarks or {}).get(".".join((*path, key)), comment)
            nested = isinstance(value, Schema) or (isinstance(value, dict) and bool(value))
            line = f"{'  ' * len(path)}{inline_yaml(key)}:{'' if nested else ' ' + inline_yaml(value)}"
            if nested and not path:
                lines.extend(["", *_comment_lines(comment or ""), line])
            else:
                lines.append(f"{line} # {comment}" if comment else line)
            if nested:
                write(value, (*path, key))

    write(settings, ())
    return "\n".join(lines) + "\n"
