"""The hooks that a plugin implements. Each returns its classes by the names that configs use."""

import pluggy

hookimpl = pluggy.HookimplMarker("lfopt")
_hookspec = pluggy.HookspecMarker("lfopt")

KINDS = ("forecaster", "combiner", "optimizer", "trainer", "corrector")


@_hookspec
def lfopt_forecasters() -> dict[str, type]:  # type: ignore[empty-body]
    """Subclasses of `lfopt.Forecaster`."""


@_hookspec
def lfopt_combiners() -> dict[str, type]:  # type: ignore[empty-body]
    """Subclasses of `lfopt.Combiner`."""


@_hookspec
def lfopt_optimizers() -> dict[str, type]:  # type: ignore[empty-body]
    """Subclasses of `lfopt.Optimizer`."""


@_hookspec
def lfopt_trainers() -> dict[str, type]:  # type: ignore[empty-body]
    """Subclasses of `lfopt.Trainer`."""


@_hookspec
def lfopt_correctors() -> dict[str, type]:  # type: ignore[empty-body]
    """Subclasses of `lfopt.Corrector`."""
