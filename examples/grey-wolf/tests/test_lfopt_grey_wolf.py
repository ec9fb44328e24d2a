from lfopt_grey_wolf import GreyWolf

import lfopt


def test_it_keeps_the_contract():
    lfopt.testing.check(GreyWolf)


def test_it_is_installed():
    assert isinstance(lfopt.Optimizer.build("grey-wolf"), GreyWolf)
