"""Any of scikit-learn's regressors."""

import difflib
import functools
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import threadpoolctl

import lfopt
from lfopt.features import Table, TableForecaster

_PACKAGES = ("sklearn.", "_loss.")  # its compiled losses go by the second name


@dataclass(kw_only=True)
class Estimator(TableForecaster):
    """A scikit-learn regressor, given standardised inputs and target.

    Pick it to try a method that has no plugin. The name is looked up in scikit-learn's own list,
    so a config can import nothing else.
    """

    estimator: str = "ExtraTreesRegressor"
    """The name of the regressor's class, such as `SVR`."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The regressor's own parameters, such as `{ C = 10 }`."""

    saved: bytes = lfopt.learned()

    def __post_init__(self) -> None:
        self._regressor()

    def learn(self, table: Table, rng: np.random.Generator) -> None:
        import skops.io
        from sklearn.compose import TransformedTargetRegressor
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        regressor = self._regressor()
        if regressor.get_params().get("random_state", 0) is None:
            regressor.set_params(random_state=int(rng.integers(2**31)))
        pipeline = make_pipeline(StandardScaler(), regressor)
        model = TransformedTargetRegressor(pipeline, transformer=StandardScaler())
        with _threads().limit(limits=1):
            self.saved = skops.io.dumps(model.fit(table.x, table.target))

    def apply(self, table: Table) -> lfopt.Array:
        model = _restored(self.saved)
        with _threads().limit(limits=1):
            return np.ravel(model.predict(table.x))

    def _regressor(self) -> Any:
        regressors = _regressors()
        if self.estimator not in regressors:
            nearest = difflib.get_close_matches(self.estimator, regressors, n=3, cutoff=0)
            raise lfopt.ConfigError(
                f"scikit-learn has no regressor {self.estimator!r}. The nearest are "
                f"{', '.join(nearest)}.",
                "estimator",
            )
        try:
            regressor = regressors[self.estimator](**self.parameters)
            getattr(regressor, "_validate_params", list)()  # it would otherwise wait for `fit`
            return regressor
        except (TypeError, ValueError) as error:
            raise lfopt.ConfigError(
                f"{error}. scikit-learn's page on {self.estimator} lists them.", "parameters"
            ) from None


@functools.cache
def _regressors() -> dict[str, Any]:
    from sklearn.utils import all_estimators

    return dict(all_estimators(type_filter="regressor"))


@functools.cache
def _threads() -> Any:
    return threadpoolctl.ThreadpoolController()


@functools.lru_cache(maxsize=8)
def _restored(saved: bytes) -> Any:
    import skops.io

    needed = skops.io.get_untrusted_types(data=saved)
    if foreign := [name for name in needed if not _is_trusted(name)]:
        raise lfopt.ModelError(
            f"The saved regressor holds {', '.join(foreign)}, and only scikit-learn's classes "
            "and plain data are opened. Fit it again, or choose another `estimator`."
        )
    return skops.io.loads(saved, trusted=needed)


def _is_trusted(name: str) -> bool:
    """Whether this is a class that scikit-learn defines, and not one that it merely imports."""
    module, _, attribute = name.rpartition(".")
    if not name.startswith(_PACKAGES):
        return False
    _regressors()  # this imports all of scikit-learn, so the file decides no import
    found = getattr(sys.modules.get(module), attribute, None)
    return isinstance(found, type) and f"{found.__module__}.".startswith(_PACKAGES)
