"""The robot file's `collision`."""

from typing import Annotated

from pydantic import Field

from surefoot.config.schema import Positive, Schema, Triple

LinkPair = Annotated[list[str], Field(min_length=2, max_length=2)]


class CapsuleConfig(Schema):
    start: Triple = [0.0, 0.0, 0.0]
    """One end of its axis, in the link's frame. [m]"""
    end: Triple | None = None
    """The other end. Left out, it is a sphere. [m]"""
    radius: Positive
    """Its radius. [m]"""


class CollisionConfig(Schema):
    shapes: dict[str, Annotated[list[CapsuleConfig], Field(max_length=64)]] = {}
    """By link: capsules in place of those fitted to it and to all that is welded to it. An empty list leaves none."""
    ignore: list[LinkPair] = []
    """Pairs of links that need not be kept apart."""
    pairs: list[LinkPair] = []
    """Pairs to keep apart although they are neighbours, or touch at `home`."""
