"""Applying a robot file to the description that it names."""

from pathlib import Path

from surefoot.config.document import Document
from surefoot.config.robot_schema import JointConfig, RobotConfig
from surefoot.model.description.formats import read_description
from surefoot.model.description.limits import apply_soft_range
from surefoot.model.description.paths import resolve_path
from surefoot.model.description.repair import lock, repair
from surefoot.model.description.tree import Description

_TASK_NAMES = ("com", "posture", "angular_momentum")  # each sole has a task of its own name too


def describe(config: RobotConfig, document: Document) -> tuple[RobotConfig, Description]:
    """The repaired description, and `config` with paths that hold from any folder."""
    folders = [
        (document.origin(("package_dirs", index)).folder / folder).resolve()
        for index, folder in enumerate(config.package_dirs)
    ]
    near = document.origin(("urdf",)).folder
    path = resolve_path(config.urdf, near, folders)
    if path is None:
        raise document.error(
            ("urdf",), f"'{config.urdf}' was not found from {near}. Mend the path, or set package_dirs."
        )
    description = read_description(path, folders)
    repair(description)
    _check_names(config, document, description)
    _override_joints(config, document, description)
    lock(description, config.locked)
    for joint in description.joints.values():
        if joint.mimic:
            description.note("Coupled mimic joints to their leaders, in the QP", joint.name)
    portable = resolve_path(config.urdf, Path(Path.cwd().anchor), folders) == path and "://" in config.urdf
    paths = {"urdf": config.urdf if portable else str(path), "package_dirs": list(map(str, folders))}
    return config.model_copy(update=paths), description


def _check_names(config: RobotConfig, document: Document, description: Description) -> None:
    links = [*description.links, *description.frames]
    for section in ("contacts", "pads"):
        for name, sole in getattr(config, section).items():
            document.require((section, name, "link"), sole.link, links, "link")
            if name in _TASK_NAMES:
                raise document.error((section, name), f"a built-in task has this name. Rename it, as in {name}_pad.")
    for name in config.pads.keys() & config.contacts.keys():
        raise document.error(("pads", name), "a contact has this name too. Rename one.")
    for role, link in config.roles.model_dump(exclude_none=True).items():
        document.require(("roles", role), link, links, "link")
    for link in config.collision.shapes:
        document.require(("collision", "shapes", link), link, links, "link")
    for section in ("ignore", "pairs"):
        for index, pair in enumerate(getattr(config.collision, section)):
            for link in pair:
                document.require(("collision", section, index), link, links, "link")
    for section in ("home", "locked", "joints"):
        for name in getattr(config, section):
            document.require((section, name), name, description.joints, "moving joint")
    for name in config.calibration.encoder_offsets:
        document.require(("calibration", "encoder_offsets", name), name, description.joints, "moving joint")


def _override_joints(config: RobotConfig, document: Document, description: Description) -> None:
    for name, joint in description.joints.items():
        own = config.joints.get(name, JointConfig())
        stated = config.home.get(name), config.locked.get(name), own.lower, own.upper
        apply_soft_range(description, joint, [position for position in stated if position is not None])
        # The robot file has the last word, and with it programs and logs keep their number of joints.
        if joint.held is not None and (name in config.home or name in config.joints or name in config.locked):
            joint.held = None
            if name not in config.locked:
                description.note("Kept moving joints that the description locks, as the robot file names them", name)
    for name, overrides in config.joints.items():
        joint = description.joints[name]
        for key, value in overrides.model_dump(exclude_none=True).items():
            setattr(joint, key, value)
        if joint.lower >= joint.upper:
            raise document.error(("joints", name), f"lower ({joint.lower:g}) must be below upper ({joint.upper:g}).")
    for section in ("home", "locked"):
        for name, position in getattr(config, section).items():
            joint = description.joints[name]
            if not joint.lower - 1e-4 <= position <= joint.upper + 1e-4:
                raise document.error(
                    (section, name),
                    f"{position:g} is outside the limits, {joint.lower:g} to {joint.upper:g}. Angles are in radians.",
                )
