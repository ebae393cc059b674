"""Flags beside numbers, and words among them, are read only as the user says."""

import numpy as np
import pandas as pd
import pytest
from running import mogp
from sheets import AIR, DEW, read, table

from mogp.api import Conventions, InputError
from mogp.tables.observations import observe

GAUGE = "day,rain,flow,stage\n1,T,1.56E,0.2\n2,0,1.4,Ice\n3,2.5,1.3E,dry\n4,T,1.2,0.4\n"


def values(cells, **conventions):
    table = pd.DataFrame({"t": np.arange(len(cells)), "a": cells})
    (series,) = observe(table, "t", None, None, None, Conventions(**conventions)).series
    return series.values


@pytest.mark.parametrize("repeats", [1, 1000], ids=["short", "long"])
def test_flags_are_passed_over_and_words_get_their_values(repeats):
    cells = ["1.56E", "e2", "3 E*", "1.5E2", "t", "-", "NA", "<4E", "-0.5*"] * repeats
    found = values(cells, flags=["E", "*"], read_as={"T": 0.05, "-": 0}, censored="half")
    np.testing.assert_array_equal(found, [1.56, 2, 3, 150, 0.05, 0, np.nan, 2, -0.5] * repeats)


def test_a_words_value_does_not_depend_on_the_decimal_mark():
    found = values(["1,5E", "T", "2,25", "T"], flags="E", read_as={"T": 0.125})
    assert found.tolist() == [1.5, 0.125, 2.25, 0.125]


@pytest.mark.parametrize("cell", ["12T", "1E2E3", "E"])
def test_other_cells_are_not_made_into_numbers(cell):
    with pytest.raises(InputError, match=f"'{cell}' is not a number"):
        values(["1.5", cell, "2.5", "3.5"], flags="E", read_as={"T": 0})


def test_one_error_tells_of_every_column_and_its_advice_works(tmp_path):
    (tmp_path / "a.csv").write_text(GAUGE)
    command = "inspect", tmp_path / "a.csv", "--x=day"
    status, _, err = mogp(*command)
    rain, flow, stage = err.splitlines()
    assert status == 2 and "--read-as T=NUMBER" in rain
    assert "--flags=E" in flow and "--missing" not in flow and "also" not in flow
    assert "--missing=Ice" in stage and "also has 'dry'" in stage
    status, out, _ = mogp(*command, "--read-as", "T=0,5", "--flags=E", "--missing=Ice,dry")
    assert status == 0 and "1.56" in out


@pytest.mark.parametrize(
    "option",
    ["--flags=-", "--flags=5", "--flags=", "--read-as=T", "--read-as==0", "--read-as=-1=0"],
)
def test_an_option_that_could_change_a_number_is_refused(option, tmp_path):
    (tmp_path / "a.csv").write_text(GAUGE)
    status, _, err = mogp("inspect", tmp_path / "a.csv", "--x=day", option)
    assert status == 2 and err.startswith(f"Error: {option.partition('=')[0]}")


def test_a_digit_after_a_comma_is_a_flag_if_it_hardly_changes(tmp_path):
    def paired(value):
        return f'"{round(10 * value):+05},{5 if value > 10 else 1}"'

    found = read(tmp_path, table(number=paired, hole='"+9999,9"'))
    np.testing.assert_allclose(found.table.series[0].values, 10 * AIR)
    np.testing.assert_allclose(found.table.series[1].values, 10 * DEW)
    stated = read(tmp_path, table(number=paired), decimal="comma")
    assert stated.table.series[0].values[0] == 70.1
    halves = read(
        tmp_path, table(number=lambda value: f'"{round(2 * value) / 2 + 100:g}"'.replace(".", ","))
    )
    np.testing.assert_allclose(halves.table.series[0].values, np.round(2 * AIR) / 2 + 100)
    decimals = read(tmp_path, table(number=lambda value: f'"{value + 1000:.1f}"'.replace(".", ",")))
    np.testing.assert_allclose(decimals.table.series[0].values, AIR + 1000)
