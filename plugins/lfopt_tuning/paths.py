"""Options by dotted key, such as "trainer.rate" or "members.0.hidden"."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import lfopt


def read(node: Any, key: str) -> Any:
    """The value at `key`, or None if there is none."""
    for name in key.split("."):
        node = _parts(node).get(name)
    return node


def vary(base: lfopt.Forecaster, values: Mapping[str, object]) -> lfopt.Forecaster:
    """A new forecaster like `base`, with other values at these keys, checked as a config is."""
    varied: lfopt.Forecaster = _changed(base, values)
    return varied


def _changed(node: Any, values: Mapping[str, object]) -> Any:
    """All changes to one component are made at once, since it may check them against each other."""
    changes = {key: value for key, value in values.items() if "." not in key}
    below: dict[str, dict[str, object]] = {}
    for key in sorted(values.keys() - changes.keys()):
        name, _, rest = key.partition(".")
        below.setdefault(name, {})[rest] = values[key]
    if below:
        replaced = changes.keys() & below.keys()
        parts = _parts(_rebuilt(node, {name: changes[name] for name in replaced}))
        for name, inner in below.items():
            try:
                changes[name] = _changed(parts[name], inner) if name in parts else inner
            except lfopt.ConfigError as error:
                raise error.under(name) from None
    return _rebuilt(node, changes)


def _rebuilt(node: Any, changes: Mapping[str, object]) -> Any:
    parts = _parts(node)
    if hasattr(node, "build"):
        if "preset" in changes:
            raise lfopt.ConfigError("A preset is no option. Search those that it sets.", "preset")
        return node.build(node, **changes)
    if isinstance(node, list | tuple):
        if not changes.keys() <= parts.keys():
            raise lfopt.ConfigError(f"This is a list. Name an item from 0 to {len(node) - 1}.")
        return list({**parts, **changes}.values())
    if not parts and not isinstance(node, Mapping):
        raise lfopt.ConfigError(f"It is {node} in `base`, which has no options. Set it there.")
    return {**parts, **changes}


def _parts(node: Any) -> dict[str, Any]:
    if isinstance(node, Mapping):
        return dict(node)
    if isinstance(node, list | tuple):
        return {str(index): item for index, item in enumerate(node)}
    if dataclasses.is_dataclass(node) and not isinstance(node, lfopt.Duration):
        return {
            each.name: getattr(node, each.name) for each in dataclasses.fields(node) if each.init
        }
    return {}
