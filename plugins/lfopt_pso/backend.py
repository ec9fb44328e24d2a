"""The parts of pyswarms that the swarm uses, loaded without their side effects."""

import logging.config
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from lfopt import Array

_LOCK = threading.Lock()


@dataclass(frozen=True)
class Backend:
    """Stateless as used here, so every search and thread shares one."""

    swarm: Callable[..., Any]
    personal_bests: Callable[[Any], tuple[Array, Array]]
    global_best: Callable[[Any], tuple[Array, float]]
    move: Callable[[Any, tuple[Array, Array]], Array]


def backend() -> Backend:
    """pyswarms' operators, imported on first use."""
    with _LOCK:
        return _load()


@cache
def _load() -> Backend:
    # Every pyswarms module and object reconfigures logging and opens report.log as it is made.
    configure = logging.config.dictConfig
    logging.config.dictConfig = lambda config: None
    try:
        from pyswarms.backend import Swarm, compute_pbest, compute_position
        from pyswarms.backend.handlers import BoundaryHandler
        from pyswarms.backend.topology import Star

        # The default handler, "periodic", misses an optimum on a bound and fails on a fixed one.
        nearest = BoundaryHandler("nearest")
        return Backend(
            swarm=Swarm,
            personal_bests=compute_pbest,
            global_best=Star().compute_gbest,
            move=partial(compute_position, bh=nearest),
        )
    finally:
        logging.config.dictConfig = configure
