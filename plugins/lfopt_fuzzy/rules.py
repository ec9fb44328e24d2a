"""The table of rules: a set for each input, such as "HML", and the output set that it leads to."""

import itertools
from collections.abc import Mapping

import lfopt

INPUTS = ("load", "temperature", "humidity")
SETS = {"L": "Low", "M": "Medium", "H": "High"}
_NAMES = ("NVB", "NB4", "NB3", "NB2", "NB1", "ZE", "PB1", "PB2", "PB3", "PB4", "PVB")
OUTPUTS = dict(zip(_NAMES, range(-5, 6), strict=True))
"""Each output set's centre, in steps from zero."""


def complete_table() -> dict[str, str]:
    """All 27 rules. High load adds two steps, temperature one and humidity two; Low takes them.

    The paper prints four (HHH PVB, MMH PB2, MMM ZE, LLH NB1), and this sum meets them all.
    """
    sign = {"H": 1, "M": 0, "L": -1}
    return {
        load + heat + damp: _NAMES[5 + 2 * sign[load] + sign[heat] + 2 * sign[damp]]
        for load, heat, damp in itertools.product(sign, repeat=3)
    }


def check(rules: Mapping[str, str]) -> None:
    """Refuse a table that cannot be read."""
    if not rules:
        raise lfopt.ConfigError('There are no rules. Give some, such as HHH = "PVB".', "rules")
    first = next(iter(rules))
    for premise, output in rules.items():
        if not 1 <= len(premise) <= len(INPUTS) or set(premise) - set(SETS):
            problem = (
                f"{premise!r} is no premise. Write L, M or H for load, temperature and humidity, "
                'in that order, as in HML = "PB1".'
            )
        elif len(premise) != len(first):
            problem = f"{premise} and {first} differ in length. Give every rule the same inputs."
        elif output not in OUTPUTS:
            problem = f"{output!r} is no output set. Choices, lowest first: {', '.join(OUTPUTS)}."
        else:
            continue
        raise lfopt.ConfigError(problem, f"rules.{premise}")


def applicable(rules: Mapping[str, str], present: list[str]) -> dict[str, str]:
    """The rules over the `present` inputs. An absent input is taken to be Medium."""
    found = {}
    for premise, output in rules.items():
        terms = dict(zip(INPUTS, premise, strict=False))
        if all(term == "M" for name, term in terms.items() if name not in present):
            found["".join(terms[name] for name in present)] = output
    if not found:
        raise lfopt.DataError(
            f"No fuzzy rule applies, because the only inputs are {', '.join(present)}. Supply the "
            "weather, or add `rules` with M for the inputs that are missing."
        )
    return found
