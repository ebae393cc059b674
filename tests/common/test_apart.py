"""The helper process, in which a crash or a hang becomes an error."""

import os
import time

import pytest

from mogp.common.apart import call_apart


def test_one_other_process_answers_every_call_whatever_it_prints(capfd):
    helper = call_apart(os.getpid, seconds=30)
    assert call_apart(os.write, 1, b"noise", seconds=30) == 5
    assert call_apart(os.getpid, seconds=30) == helper != os.getpid()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ((os.abort,), ChildProcessError),
        ((time.sleep, 99), ChildProcessError),
        ((int, "x"), ValueError),
    ],
    ids=["crash", "hang", "exception"],
)
def test_a_failure_is_raised_and_the_next_call_gets_a_new_helper(call, error):
    helper = call_apart(os.getpid, seconds=30)
    with pytest.raises(error):
        call_apart(*call, seconds=0.3)
    assert call_apart(os.getpid, seconds=30) != helper
