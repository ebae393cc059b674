"""Which model a comparison advises, and which columns a long closing table keeps."""

import numpy as np
import pytest

from mogp.reports import drawn
from mogp.reports.advice import Contest, lead
from mogp.reports.tally import MOST_ROWS, Tallies, Tally

NOISE = np.array([[1.0, 1.3, 0.8, 1.1, 0.9]])


def advice(baseline=2.0, **errors):
    errors = {f"kernel={name}": own for name, own in errors.items()}
    return " ".join(Contest(errors, np.array([baseline]), ["a"]).advice())


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ({"auto": NOISE, "lmc": 1.2 * NOISE[:, ::-1] ** 0.1}, "Use kernel=auto, which is the"),
        ({"auto": NOISE, "lmc": 0.98 * NOISE[:, ::-1]}, "had 2% less error, which may be chance."),
        ({"auto": NOISE, "lmc": 0.8 * NOISE**1.01}, "Use kernel=lmc. Its error was 40% of the"),
        ({"auto": NOISE, "lmc": 0.5 * NOISE * [1, 1, 1, 1, np.nan]}, "Use kernel=auto"),
        ({"auto": NOISE[:, :1], "lmc": 0.97 * NOISE[:, :1]}, "Use kernel=auto"),
        ({"auto": NOISE[:, :1], "lmc": 0.9 * NOISE[:, :1]}, "Use kernel=lmc"),
        ({"auto": 3 * NOISE}, "No model did better than the baseline."),
    ],
)
def test_the_default_is_kept_unless_another_is_clearly_ahead(errors, words):
    assert words in advice(**errors)


def test_no_advice_is_given_with_nothing_to_go_on():
    assert advice(auto=NOISE * np.nan) == advice(0.0, auto=NOISE) == ""


def test_a_column_in_large_units_does_not_decide_and_a_loss_is_named():
    errors = {"kernel=auto": np.array([[0.1], [1100.0]]), "kernel=lmc": np.array([[0.5], [900.0]])}
    lines = Contest(errors, np.array([1.0, 1000.0]), ["level", "*flow*"]).advice()
    assert lines[0].startswith("Use kernel=auto") and "33% of the baseline's" in lines[0]
    assert lines[-1] == "For '*flow*', the baseline did better."
    assert r"\*flow\*" in lead(lines, "md") and lead(lines, "json") == ""
    assert all(line.startswith("% ") for line in lead(lines, "latex").splitlines())


def test_a_long_table_keeps_the_tested_columns_in_their_order():
    test = drawn.Tested(0.5, 0.95, 1.0, "a line")
    rows = [Tally(str(n), None, "", 1, test if n % 2 else None) for n in range(2 * MOST_ROWS)]
    short, whole = (Tallies("filled", rows).sheet(whole) for whole in (False, True))
    assert [row[0] for row in short.rows] == [one.name for one in rows[1::2]]
    assert f"{MOST_ROWS} more columns" in short.notes[-1] and len(whole.rows) == len(rows)
    assert whole.notes[-1] == "A column with no figures was not tested."
