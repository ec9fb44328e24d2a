"""Correctors: relative corrections from recent deviations."""

from typing import ClassVar

from lfopt.registry.component import Component


class Corrector(Component):
    kind: ClassVar[str] = "corrector"
