"""Tables of errors, beside the published figures."""

from dataclasses import replace

import numpy as np
import pytest
from running import fabricate, mogp, stored

from mogp.reports import pairwise


@pytest.mark.data("series")
def test_the_root_of_the_smse_stands_beside_figures_that_may_be_roots():
    lines = ["config=changepoint", "dataset.series=[airline,radio]", "dataset.points=40"]
    lines += ["kernel=structural", "seed=0"]
    table = mogp("run", *lines, "engine=serial", "--format", "md").out.splitlines()
    cells = next(line for line in table if line.startswith("| Structural")).split("|")[2:-1]
    fitted = [run for run in stored(lines).runs if not run[1].is_reference]
    roots = [record.metrics[task.name]["smse"] ** 0.5 for task, record in fitted]
    assert "| airline | root | radio | root | mean | root |" in table[2]
    assert not cells[0].strip()  # Q has no effect on this kernel
    assert list(map(float, cells[2::2])) == pytest.approx([*roots, np.mean(roots)], abs=0.005)
    assert "root" not in mogp("table", *lines, "--metric", "mae", "--format", "md").out


@pytest.mark.parametrize(
    ("p", "interval", "words"),
    [
        (0.01, (0.1, 0.2), "differ"),
        (0.01, (-0.1, 0.2), "differ over seeds only"),
        (0.2, (0.1, 0.2), "within the noise"),
    ],
)
def test_a_pair_differs_only_if_the_test_and_the_interval_agree(monkeypatch, p, interval, words):
    overrides = ["config=jura_cadmium", "kernel=csm,mosm", "seed=range(4)"]
    fabricate(overrides, lambda kernel, seed: len(kernel) + seed)
    found = pairwise.comparisons
    monkeypatch.setattr(
        pairwise,
        "comparisons",
        lambda *given: [replace(one, p_paired=p, interval=interval) for one in found(*given)],
    )
    assert {row[-1] for row in pairwise.ks_sheet(stored(overrides)).rows} == {words}
