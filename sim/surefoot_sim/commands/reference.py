"""JSON Schemas and the reference of every key, from the models that validate the files.

`python -m surefoot_sim.commands.reference`, in a checkout, rewrites them. A test fails while they are stale.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from surefoot.config.gains_schema import Gains, TaskGains
from surefoot.config.robot_schema import RobotConfig
from surefoot.config.scenario_schema import ScenarioConfig
from surefoot.config.schema import Schema, nested_schema
from surefoot.config.yaml_writer import commented_yaml, inline_yaml

FORMATS: dict[str, type[Schema]] = {"scenario": ScenarioConfig, "gains": Gains, "robot": RobotConfig}
_EXTENDS = {"type": "string", "description": "A bundled name or a path: this file holds only what differs from it."}
_INTRODUCTION = """# Every key

This page lists the keys of the [scenario](#scenario-file), [gains](#gains-file) and [robot](#robot-file) files. A dot
means nesting, so `world.friction` is `world: {friction: 0.4}` in a file, and `--set world.friction=0.4` in a command.
`N` is an index into a list, and `NAME` a name of your choice. Every file also takes [`extends`](files.md#layers).

`python -m surefoot_sim.commands.reference` writes this page, from the models that validate the files.
"""


def json_schema(model: type[Schema]) -> dict[str, Any]:
    """For a file as written: any key may come from `extends`, and a nested file may be given by name."""
    schema = model.model_json_schema()
    definitions = schema.get("$defs", {})
    for part in (schema, *definitions.values()):
        part.pop("required", None)
        if "version" in part.get("properties", ()):
            part["properties"]["extends"] = _EXTENDS
    for key in ("robot", "gains") if model is ScenarioConfig else ():
        inline = schema["properties"][key]
        schema["properties"][key] = {
            "description": inline["description"],
            "anyOf": [{"type": "string"}, {"$ref": inline["$ref"]}],
        }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "required": ["version"]}


def _containers(annotation: Any) -> str:
    """The path from a field to the schema inside it, such as `.N.NAME`."""
    step = {list: ".N", dict: ".NAME"}.get(get_origin(annotation), "")
    inner = [argument for argument in get_args(annotation) if nested_schema(argument)]
    return step + _containers(inner[0]) if inner else ""


def _rows(model: type[Schema], prefix: str, seen: dict[type[Schema], str]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        key, inner = prefix + name, nested_schema(field.annotation)
        meaning, unit = re.fullmatch(r"(.*?)(?: \[([^]]*)\])?", str(field.description)).groups("")  # type: ignore[union-attr]
        default = "required" if field.is_required() and not inner else ""
        is_task = inner is not None and issubclass(inner, TaskGains)
        if is_task:
            default = f"`{inline_yaml(field.default.model_dump(exclude_none=True, exclude={'priority', 'axes'}))}`"
        elif not field.is_required() and not isinstance(field.default, Schema):
            default = f"`{inline_yaml(field.default)}`"
        if inner in seen:
            meaning += f" Keys as in `{seen[inner]}`."
        yield f"| `{key}` | {default} | {unit} | {meaning} |"
        if inner and inner not in seen and inner not in FORMATS.values():
            seen[inner] = key + _containers(field.annotation)
            rows = _rows(inner, seen[inner] + ".", seen)
            yield from (
                (re.sub(r"\| `[^`]*` \|( [^|]*\|[^|]*\|)$", r"| |\1", row) for row in rows) if is_task else rows
            )


def generated_files() -> dict[str, str]:
    """Contents by path in the checkout."""
    files = {
        f"configs/schemas/{name}.schema.json": json.dumps(json_schema(model), indent=1, ensure_ascii=False) + "\n"
        for name, model in FORMATS.items()
    }
    tables = [
        "\n".join(
            [
                f"## {name.capitalize()} file\n",
                "| key | default | unit | meaning |",
                "| --- | --- | --- | --- |",
                *_rows(model, "", {}),
                "",
            ]
        )
        for name, model in FORMATS.items()
    ]
    header = "The default gains. To change a few, write a file with 'version: 1' and those keys alone."
    return files | {
        "docs/reference/keys.md": "\n".join([_INTRODUCTION, *tables]),
        "configs/gains/default.yaml": commented_yaml(Gains(), header),
    }


if __name__ == "__main__":
    for name, text in generated_files().items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
