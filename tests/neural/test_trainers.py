"""Every trainer on known optima, and each on what makes it that algorithm."""

import numpy as np
import pytest
from scipy.optimize import least_squares

import lfopt

SECOND_ORDER = ["lm", "br", "scg", "bfg", "oss", "cgf", "cgp", "cgb"]
BY_ROW = ["c", "r", "s"]
ALL = [*SECOND_ORDER, "gd", "gdm", "gda", "gdx", "rp", "b", *BY_ROW]


class Recorded(lfopt.Training):
    """Keeps the weights of every epoch."""

    def run(self, trainer, rng=None, **options):
        self.path = [self.start]
        return super().run(lfopt.Trainer.build(trainer, **options), rng or np.random.default_rng(0))

    def report(self, weights, loss=None):
        self.path.append(weights.copy())
        super().report(weights, loss)


def linear(rows=20, size=4, noise=0.0, spread=1.0, **rules):
    """A linear problem, and its least-squares solution."""
    rng = np.random.default_rng(1)
    x = rng.normal(size=(rows, size)) * np.geomspace(1, spread, size)
    y = x @ rng.normal(size=size) + noise * rng.normal(size=rows)
    training = Recorded(np.zeros(size), lambda w: x @ w - y, lambda w: x, **rules)
    return training, np.linalg.lstsq(x, y)[0]


def rosenbrock(**rules):
    return Recorded(
        [-1.2, 1.0],
        lambda w: np.array([10 * (w[1] - w[0] ** 2), 1 - w[0]]),
        lambda w: np.array([[-20 * w[0], 10], [-1, 0]]),
        **rules,
    )


@pytest.mark.parametrize("name", ALL)
def test_solves_a_linear_problem(name):
    training, solution = linear(epochs=4000, goal=1e-11)
    assert training.run(name) == pytest.approx(solution, abs=1e-4)


@pytest.mark.parametrize("name", ALL)
def test_finds_the_weights_of_a_tanh_unit(name):
    x, truth = np.random.default_rng(0).normal(size=(12, 2)), np.array([0.8, -0.5])
    training = Recorded(
        [0.1, 0.1],
        lambda w: 3 * (np.tanh(x @ w) - np.tanh(x @ truth)),
        lambda w: 3 * x / np.cosh(x @ w)[:, None] ** 2,
        epochs=4000,
        goal=1e-11,
    )
    assert training.run(name) == pytest.approx(truth, abs=1e-4)


@pytest.mark.parametrize("name", ["lm", "scg", "bfg", "oss", "cgf", "cgp", "cgb"])
def test_follows_rosenbrocks_valley(name):
    assert rosenbrock().run(name) == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("name", ["cgf", "cgp", "cgb", "scg"])
def test_conjugate_gradients_finish_a_quadratic_in_n_steps(name):
    training, solution = linear(rows=50, size=8, noise=0.3, spread=5, epochs=8)
    undamped = {"damping": 1e-12} if name == "scg" else {}  # damping shortens each step a little
    assert training.run(name, **undamped) == pytest.approx(solution, abs=1e-5)
    assert training.path[4] != pytest.approx(solution, abs=1e-2)


def test_no_two_gradient_trainers_take_the_same_path():
    x = np.random.default_rng(0).normal(size=(30, 6))
    ends = []
    for name in set(ALL) - {"b", "s"}:
        training = Recorded(
            np.full(6, 0.1),
            lambda w: np.tanh(x @ w) - np.sin(x.sum(axis=1)),
            lambda w: x / np.cosh(x @ w)[:, None] ** 2,
            epochs=5,
        )
        training.run(name)
        ends.append(tuple(training.path[-1].round(9)))
    assert len(set(ends)) == len(ends)


def test_lm_agrees_with_scipy():
    t = np.linspace(0, 4, 40)
    y = 2.5 * np.exp(-1.3 * t) + 0.5 + np.random.default_rng(0).normal(0, 0.05, 40)

    def residuals(w):
        return w[0] * np.exp(-w[1] * t) + w[2] - y

    def jacobian(w):
        return np.column_stack([np.exp(-w[1] * t), -w[0] * t * np.exp(-w[1] * t), t**0])

    reference = least_squares(residuals, [1, 1, 0], jacobian, method="lm", ftol=1e-14)
    training = Recorded([1, 1, 0], residuals, jacobian, epochs=15)
    assert training.run("lm") == pytest.approx(reference.x, rel=1e-6)


def test_lm_with_decay_is_ridge_regression():
    training, _ = linear(noise=0.5, decay=3.0, biases=[False, False, False, True])
    x, y = training.jacobian(training.start)[:20], -training.residuals(training.start)[:20]
    ridge = np.linalg.solve(x.T @ x + np.diag([3, 3, 3, 0]), x.T @ y)
    assert training.run("lm") == pytest.approx(ridge, abs=1e-7)


@pytest.mark.parametrize("noise", [0.1, 2.0])
def test_br_finds_the_noise_level_and_agrees_with_scikit_learn(noise):
    from sklearn.linear_model import BayesianRidge

    training, _ = linear(rows=400, size=60, noise=noise, epochs=50)
    x, y = training.jacobian(training.start), -training.residuals(training.start)
    reference = BayesianRidge(fit_intercept=False, tol=1e-9).fit(x, y)
    assert training.run("br") == pytest.approx(reference.coef_, abs=1e-4)
    found = training.tables["evidence"].iloc[-1]
    assert found["noise"] == pytest.approx(noise, rel=0.1)
    assert found["decay"] == pytest.approx(reference.lambda_ / reference.alpha_, rel=0.01)


@pytest.mark.parametrize(("name", "memory"), [("bfg", 99), ("oss", 1)])
def test_secant_directions_come_from_the_bfgs_update(name, memory):
    training, _ = linear(noise=0.3, spread=3, epochs=4)
    training.run(name)
    steps = np.diff(training.path, axis=0)
    gradients = np.array([training.gradient(weights) for weights in training.path])
    inverse = np.eye(4)
    for s, y in list(zip(steps, np.diff(gradients, axis=0), strict=True))[:3][-memory:]:
        projection = np.eye(4) - np.outer(s, y) / (s @ y)
        inverse = projection @ inverse @ projection.T + np.outer(s, s) / (s @ y)
    direction = -inverse @ gradients[3]
    assert steps[3] / np.linalg.norm(steps[3]) == pytest.approx(
        direction / np.linalg.norm(direction)
    )


def parabola(name, start=1.0, epochs=3, **options):
    """The path down w^2 / 2, whose gradient is w."""
    training = Recorded([start], lambda w: w, lambda w: np.ones((1, 1)), epochs=epochs, goal=-1)
    training.run(name, **options)
    return np.ravel(training.path[1:])


@pytest.mark.parametrize(
    ("name", "options", "path"),
    [
        ("gd", {"rate": 0.5}, [0.5, 0.25, 0.125]),
        ("gdm", {"rate": 1, "momentum": 0.5}, [0.5, 0, -0.25]),
        ("gda", {"rate": 0.5}, [0.5, 0.5 * (1 - 0.525), 0.2375 * (1 - 0.55125)]),
        ("gda", {"rate": 4}, [1 - 4 * 0.7**2]),
        ("gdx", {"rate": 1, "momentum": 0.5}, [0.5, 0.5 - 0.25 - 0.5 * 1.05 * 0.5]),
        ("rp", {"step": 0.5}, [0.5, -0.1, -0.1, 0.2]),
    ],
)
def test_steps_worked_on_paper(name, options, path):
    assert parabola(name, epochs=len(path), **options) == pytest.approx(path)


def test_b_has_a_rule_for_biases():
    training = Recorded([1, 1], lambda w: w, lambda w: np.eye(2), epochs=1, biases=[False, True])
    assert training.run("b", rate=0.2, bias_rate=1.0) == pytest.approx([0.9, 0.5])


@pytest.mark.parametrize("name", BY_ROW)
def test_trainers_by_row_visit_each_row_in_their_order(name):
    # At a rate of a half, each row pulls the weight halfway to its own target.
    targets = np.array([1.0, 10.0, 100.0, 1000.0])
    training = Recorded([0.0], lambda w: w - targets, lambda w: np.ones((4, 1)), epochs=6)
    training.run(name, rate=0.5)
    path = np.ravel(training.path)
    digits = [f"{value:.0f}" for value in 16 * path[1:] - path[:-1]]
    assert all(sorted(order) == list("1248") for order in digits)
    assert (set(digits) == {"8421"}) == (name != "r")


@pytest.mark.parametrize("name", ["gd", "gdm", "b", *BY_ROW])
@pytest.mark.parametrize("validation", [None, lambda w: float(w @ w)])
def test_divergence_is_an_error(name, validation):
    training, _ = linear(validation=validation)
    with pytest.raises(lfopt.ModelError, match=r"diverged.*Lower its `rate`"):
        training.run(name, rate=200)


@pytest.mark.parametrize("name", ALL)
def test_a_start_at_the_optimum_is_kept(name):
    training = Recorded([0.0, 0.0], lambda w: w, lambda w: np.eye(2))
    assert training.run(name).tolist() == [0, 0]


def test_stopping_has_reasons():
    for rules, reason, epoch in [({"epochs": 7}, "epochs", 7), ({"goal": 0.01}, "goal", 3)]:
        training = Recorded([1.0], lambda w: w, lambda w: np.ones((1, 1)), **rules)
        training.run("gd", rate=0.5)
        assert (training.reason, training.epoch) == (reason, epoch)
    training, _ = linear(noise=0.3)
    training.run("lm")
    assert training.reason == "converged"


def test_validation_stops_the_training_and_picks_the_weights():
    training = Recorded(
        [1.0], lambda w: w, lambda w: np.ones((1, 1)), validation=lambda w: abs(w[0] - 0.25)
    )
    assert training.run("gd", rate=0.5) == [0.25]
    assert (training.reason, training.best_epoch, training.epoch) == ("validation", 2, 8)


def test_a_trainer_that_never_stops_is_stopped():
    class Endless(lfopt.Trainer):
        def train(self, training, rng):
            while True:
                training.report(training.best - 0.5 * training.gradient(training.best))

    training, solution = linear(epochs=200)
    assert training.run(Endless) == pytest.approx(solution)
    assert training.epoch <= 200


def test_optimized_solves_a_problem_from_scratch():
    training, solution = linear(noise=0.3)
    assert training.run("optimized", radius=3, budget=3000) == pytest.approx(solution, abs=0.01)
    assert training.tables["convergence"]["evaluations"].iloc[-1] == 3000


def test_a_refinement_is_kept_only_if_validation_agrees():
    def refined(favourite, **options):
        training = Recorded(
            [1.0],
            lambda w: w,
            lambda w: np.ones((1, 1)),
            epochs=1,
            validation=lambda w: abs(w[0] - favourite),
        )
        after = {"use": "gd", "rate": 0.5}
        return training.run("optimized", after=after, radius=1, budget=300, **options)[0]

    assert refined(favourite=0.5) == 0.5
    assert refined(favourite=0.1) == pytest.approx(0, abs=0.01)
    assert refined(favourite=0.5, accept="always") == pytest.approx(0, abs=0.01)
