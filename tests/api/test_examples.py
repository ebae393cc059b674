"""Everything public in `mogp.api` has an example in its docstring, and the examples are right."""

import doctest
import inspect
from functools import cached_property
from operator import attrgetter

import pytest

from mogp import api

ERRORS = {"FitError", "InputError"}


def public_members(kind):
    """Methods and properties. A dataclass's fields are described in the class's docstring."""
    return [
        f"{kind.__name__}.{name}"
        for name, member in inspect.getmembers(kind)
        if not name.startswith("_")
        and (inspect.isroutine(member) or isinstance(member, property | cached_property))
    ]


NAMES = [
    *(name for name in api.__all__ if name not in ERRORS),
    "Imputer",
    *public_members(api.Model),
    *public_members(api.Comparison),
]


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, heading, text = (attrgetter(name)(api).__doc__ or "").partition("Examples:\n")
    assert heading, f"{name} has no Example section."

    # With no globals, each example has to make its own imports.
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    report = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert attempted, f"The Example section of {name} runs nothing."
    assert not failed, "".join(report)
    assert any(step.want for step in example.examples), f"The example of {name} shows no output."
