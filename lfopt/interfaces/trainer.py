"""Trainers: how a network finds its weights."""

from typing import ClassVar

from lfopt.registry.component import Component


class Trainer(Component):
    kind: ClassVar[str] = "trainer"
