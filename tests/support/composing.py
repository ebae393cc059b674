"""A short cut past Hydra, which would take a quarter of the tests' time to merge each choice.

Among the package's files and those in OUTSIDE, a kernel's, a solver's or an engine's file fills
its own section, and no other file touches that. So each is composed once, and the sections are put
together. Other folders, and other processes, get Hydra whole. test_composing.py checks the premise.
"""

from running import OUTSIDE

from mogp.experiments.config import Composer

APART = ("kernel", "inference", "engine")
slowly, _kept = Composer._compose, {}


def _once(composer, *lines):
    if (key := (composer.folders, lines)) not in _kept:
        _kept[key] = slowly(composer, lines)
    return _kept[key]


def quickly(composer, lines):
    if composer.folders not in ((), (OUTSIDE.resolve(),)):
        return slowly(composer, lines)
    chosen = {line.partition("=")[0]: line for line in lines}
    config = _once(composer, *(line for group, line in chosen.items() if group not in APART))
    for group in chosen.keys() & APART:
        own = _once(composer, chosen[group])
        choices = config["choices"] | {group: own["choices"][group]}
        config = config | {group: own[group], "choices": choices}
    return config
