"""Evolutionary particle swarm optimization."""

import lfopt
from lfopt_epso.swarm import EvolutionarySwarm


@lfopt.hookimpl
def lfopt_optimizers() -> dict[str, type[lfopt.Optimizer]]:
    return {"epso": EvolutionarySwarm}
