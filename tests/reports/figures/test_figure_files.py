"""The figures that every experiment has, which runs are shown, and the files."""

from pathlib import Path

import matplotlib
import numpy as np
import pytest
from drawing import assert_legible, built, curve
from matplotlib import font_manager
from PIL import Image
from running import fabricate, stored

from mogp.reports.figures import errors, style
from mogp.reports.figures.realisation import Realisation
from mogp.reports.papers.catalogue import draw

JURA = ["config=jura_cadmium", "kernel=csm,mosm", "seed=2,0,1"]
MISSES = {"csm": [0.4, 0.5, 0.9], "mosm": [0.1, 0.2, 0.3]}


def results_of(overrides, error=lambda kernel, seed: MISSES[kernel][seed]):
    fabricate(overrides, error)
    return stored(overrides)


def test_each_seeds_error_is_drawn_in_its_kernels_colour():
    figures = built(errors.figures(results_of(JURA)))
    assert list(figures) == ["errors"]
    (axes,) = figures["errors"].axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["CSM", "MOSM", "baseline"]
    assert axes.get_xlabel() == "MAE (mg/kg)"
    for line, (kernel, misses) in zip(axes.lines, MISSES.items(), strict=False):
        assert sorted(line.get_xdata()) == pytest.approx(misses)
        assert line.get_color() == style.colour(kernel)


def test_a_sweep_over_components_is_drawn_in_their_order():
    for count, miss in ((4, 0.1), (1, 0.7)):
        fabricate([*JURA, f"Q={count}"], lambda kernel, seed, miss=miss: miss + seed)
    (axes,) = built(errors.figures(stored([*JURA, "Q=4,1"])))["errors_against_Q"].axes
    means, _, (bars,) = axes.containers[0]
    assert means.get_xydata() == pytest.approx(np.array([[1, 1.7], [4, 1.1]]))
    assert bars.get_segments()[0][:, 1] == pytest.approx([0.7, 2.7])
    assert curve(axes, "baseline")[1] == pytest.approx(0.469, abs=1e-3)


def test_the_first_seed_and_settings_are_shown_though_others_did_better():
    first = Realisation.first(results_of([*JURA, "Q=3,1", "dataset.test_size=9,5"]))
    assert (first.seed, len(first.task.y_test)) == (2, 9)
    assert [(run.record.kernel, run.record.Q) for run in first.runs] == [
        ("csm", 3),
        ("mosm", 3),
        ("baseline", None),
    ]


def test_no_other_seed_takes_the_place_of_a_failed_one():
    results = results_of(JURA, lambda *run: "it failed" if run == ("csm", 2) else 0.1)
    assert [run.name for run in Realisation.first(results).fitted] == ["MOSM"]


def test_failed_runs_still_get_their_errors_drawn(tmp_path):
    paths = draw(results_of([*JURA, "Q=1,2"], lambda *run: "it failed"), tmp_path)
    assert [path.stem for path in paths[::2]] == ["errors", "errors_against_Q"]


def test_files_repeat_byte_for_byte_and_keep_their_colours(tmp_path):
    results = results_of(JURA)
    first, second = (draw(results, tmp_path / name, summary=True) for name in "ab")
    assert [path.name for path in first] == ["errors.png", "errors.pdf"]
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
    assert b"Date" not in first[1].read_bytes()
    with Image.open(first[0]) as picture:
        assert picture.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


@pytest.mark.parametrize(
    "name", ["=1+1", "[red]x", "50%_$x$", r"$\frac$", "_hidden", "温度", "w" * 300]
)
def test_a_users_text_is_drawn_as_it_is(name, tmp_path):
    with style.styled():
        figure, ((axes,),) = style.panels(1, 1, 1.5)
        axes.plot([], [], label=style.plain(name))
        style.legend(figure)
    style.save(figure, tmp_path / "text.png")
    (text,) = figure.legends[0].get_texts()
    assert name[:79] in text.get_text()
    assert not text.get_parse_math()


def test_an_installed_font_is_found_for_letters_that_the_usual_one_lacks(
    tmp_path, monkeypatch, caplog
):
    # Matplotlib ships this font, which has the script letter and no Chinese.
    folder = Path(matplotlib.get_data_path(), "fonts/ttf")
    installed = [str(folder / "STIXGeneral.ttf"), __file__]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    pictures = []
    for letter in "\U0001d4d0", "\U0001d4d1", "\u9f98":
        with style.styled():
            figure, ((axes,),) = style.panels(1, 1, 1.5)
            axes.set_ylabel(letter)
        pictures.append(style.save(figure, tmp_path / "a.png").read_bytes())
        found = letter != "\u9f98"
        assert ("STIXGeneral" in axes.yaxis.label.get_fontfamily()) == found
        assert (f"No installed font has {letter}" in caplog.text) != found
    assert pictures[0] != pictures[1]  # as two boxes would be


def test_a_legend_of_long_names_stays_on_the_page():
    with style.styled():
        figure, ((axes,),) = style.panels(1, 1, 3.0)
        for number in range(6):
            axes.plot([], [], label=f"MOSM fit.iterations={number}00 transform=none")
        style.legend(figure)
        assert_legible(figure)
    assert len(figure.legends[0].get_texts()) == 6


def test_kernels_that_a_table_compares_differ_in_colour():
    for kernels in (
        "igp conv sm_lmc csm mosm mosm_t minecraft lmc auto",
        "se ss sm bsm gsm auto",
        "changepoint_block changepoint_gaussian",
    ):
        names = [*kernels.split(), "baseline", "oracle"]
        assert len(set(map(style.colour, names))) == len(names)
