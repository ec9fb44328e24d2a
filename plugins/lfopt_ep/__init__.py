"""Evolutionary programming."""

import lfopt
from lfopt_ep.programming import EvolutionaryProgramming


@lfopt.hookimpl
def lfopt_optimizers() -> dict[str, type[lfopt.Optimizer]]:
    return {"ep": EvolutionaryProgramming}
