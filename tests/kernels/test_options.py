"""The list of options, which is checked without TensorFlow, is that of the classes themselves."""

import inspect

import pytest

from mogp import kernels
from mogp.common import InputError
from mogp.kernels.options import OPTIONS, STATIONARY, check_options

WITHOUT_A_CONFIG_OF_KEYWORDS = {"Bands", "Structure", "Structural", "Separable", "Stationary"}


def test_every_class_is_listed_with_its_own_arguments():
    names = set(kernels.__all__) - WITHOUT_A_CONFIG_OF_KEYWORDS - {"Start", "Terms"}
    arguments = {name: set(inspect.signature(getattr(kernels, name)).parameters) for name in names}
    assert {name: set(own) for name, own in OPTIONS.items()} == {
        name: own - {"start", "options"} for name, own in arguments.items()
    }
    stationary = {name for name in names if issubclass(getattr(kernels, name), kernels.Stationary)}
    assert set(STATIONARY) == stationary


def test_a_change_point_takes_the_options_of_its_two_regimes():
    check_options("ChangePoint", {"regimes": "StudentMOSM", "nu": [0.5, 1.5]}, channels=1)
    with pytest.raises(InputError, match=r"no key 'kernel\.nu'"):
        check_options("ChangePoint", {"nu": 0.5}, channels=1)
    with pytest.raises(InputError, match=r"kernel\.regimes=GSM"):
        check_options("ChangePoint", {"regimes": "GSM"}, channels=1)
