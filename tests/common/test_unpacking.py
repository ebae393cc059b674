"""A small model, stored run or workbook cannot take much memory, whatever it claims."""

import io
import shutil
import tracemalloc
import zipfile
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from forging import arrays_of, forge, members_of, packed, signed
from running import FIXTURES, mogp

from mogp.api import InputError, load, read_table, write_table
from mogp.common import archive

FIRST = FIXTURES / "format1.mogp"
MODEL = members_of(FIRST)
ARRAY = max(MODEL, key=lambda name: name.endswith(".npy") * len(MODEL[name]))
RUN = "config=chirp dataset.train_size=20 dataset.test_size=4 seed=0 Q=1 kernel=gsm "
RUN += "fit.iterations=2 fit.draws=1 fit.restarts=1"
METHODS = pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])


@contextmanager
def in_little_memory(most=100e6):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most
    finally:
        tracemalloc.stop()


def loaded(folder, content):
    (folder / "model").write_bytes(content)
    return load(folder / "model")


def claiming(shape, kind):
    """An .npy file that is all header."""
    buffer = io.BytesIO()
    header = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(buffer, header)
    return buffer.getvalue()


@pytest.fixture
def run(results_folder):
    shutil.copytree(FIXTURES / "released_runs", results_folder / "runs")
    return next(results_folder.rglob("gsm-*.json"))


def refusal():
    status, _, err = mogp("table", *RUN.split())
    assert status == 2
    return err


def test_the_forged_files_open_while_nothing_in_them_is_changed(tmp_path, run):
    assert loaded(tmp_path, packed(signed(MODEL))).report == load(FIRST).report
    forge(run, arrays=packed(members_of(arrays_of(run))))
    assert mogp("table", *RUN.split()).status == 0


def test_a_model_over_the_limit_is_refused(tmp_path):
    with in_little_memory(), pytest.raises(InputError, match="2 GB"):
        loaded(tmp_path, packed(MODEL, bomb=ARRAY))


@pytest.mark.parametrize("member", [ARRAY, "model.json"])
def test_a_member_gives_no_more_than_it_declares(tmp_path, member):
    with in_little_memory(), pytest.raises(InputError, match="damaged"):
        loaded(tmp_path, packed(MODEL, bomb=member, declared=10**6))


@METHODS
def test_a_model_in_another_compression_is_refused(tmp_path, method):
    with pytest.raises(InputError, match="bzip2 or LZMA"):
        loaded(tmp_path, packed(MODEL, method))


def test_a_models_json_has_a_limit_of_its_own(tmp_path):
    padded = {**MODEL, "model.json": MODEL["model.json"] + b" " * 21 * 10**6}
    with pytest.raises(InputError, match=r"JSON.*20 MB"):
        loaded(tmp_path, packed(padded))


@pytest.mark.parametrize(("shape", "kind"), [((10**9,), "<f8"), ((10**12,), "|V0"), ((1,), "|O")])
def test_an_array_that_is_not_what_it_claims_is_damage(tmp_path, shape, kind):
    with in_little_memory(), pytest.raises(InputError, match="damaged"):
        loaded(tmp_path, packed(signed({**MODEL, ARRAY: claiming(shape, kind)})))


def test_an_array_cannot_be_multiplied_by_naming_it_again(tmp_path):
    large = {**MODEL, "large.npy": claiming((10**6,), "<f8") + bytes(8 * 10**6)}
    many = signed(large, lambda model: model.update(more=[{"__array__": "large"}] * 50))
    with in_little_memory(), pytest.raises(InputError, match="damaged"):
        loaded(tmp_path, packed(many))


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_members_of_one_name_are_damage(tmp_path):
    buffer = io.BytesIO(packed(MODEL))
    with zipfile.ZipFile(buffer, "a") as file:
        file.writestr(ARRAY, MODEL[ARRAY])
    with pytest.raises(InputError, match="damaged"):
        loaded(tmp_path, buffer.getvalue())


def test_members_that_share_their_bytes_are_damage(tmp_path):
    buffer = io.BytesIO(packed(MODEL))
    with zipfile.ZipFile(buffer, "a") as file:
        file.writestr("note", b"")
        file.getinfo("note").compress_size = len(buffer.getvalue())
    with pytest.raises(InputError, match="damaged"):
        loaded(tmp_path, buffer.getvalue())


def test_arrays_of_any_layout_come_back_as_they_were():
    table = np.arange(6.0).reshape(2, 3)
    arrays = [table, table.T, table[:, ::2], table > 2, np.array(3), np.empty((0, 2)), table * 1j]
    tree, members = archive.split(arrays)
    found = archive.join(tree, lambda name: bytearray(members[name]))
    for one, original in zip(found, arrays, strict=True):
        np.testing.assert_array_equal(one, original, strict=True)
        assert one.flags.writeable and one.flags.aligned


def test_a_model_too_large_to_load_is_not_saved(tmp_path, monkeypatch):
    model, path = load(FIRST), tmp_path / "model"
    model.save(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"JSON.*20 MB.*not saved"):
        replace(model, channel_column="x" * 21 * 10**6).save(path)
    monkeypatch.setattr(archive, "LARGEST", size := sum(map(len, members_of(path).values())))
    model.save(path)
    assert load(path).report == model.report
    monkeypatch.setattr(archive, "LARGEST", size - 1)
    with pytest.raises(InputError, match="not saved"):
        model.save(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(("declared", "cause"), [(None, "2 GB"), (10**6, "damaged")])
def test_a_stored_runs_arrays_are_bounded(run, declared, cause):
    members = members_of(arrays_of(run))
    forge(run, arrays=packed(members, bomb="0.prediction.mean.npy", declared=declared))
    with in_little_memory():
        assert cause in refusal()


@METHODS
def test_a_stored_run_in_another_compression_is_refused(run, method):
    forge(run, arrays=packed(members_of(arrays_of(run)), method))
    assert "bzip2 or LZMA" in refusal()


def test_a_stored_runs_json_has_a_limit_of_its_own(run):
    forge(run, lambda body: body.update(report=[" " * 21 * 10**6]))
    assert "20 MB" in refusal()


def test_damage_to_a_stored_runs_model_is_named_when_a_figure_needs_it(run, tmp_path):
    forge(run, lambda body: body["model"].update(x={"__array__": "absent"}))
    status, _, err = mogp("plot", *RUN.split(), "-o", tmp_path)
    assert status == 2
    assert f"{run} is damaged" in err


def test_a_workbook_is_bounded_too(tmp_path):
    path, frame = tmp_path / "table.xlsx", pd.DataFrame({"t": [1, 2], "a": [3, 4]})
    write_table(frame, path)
    members, part = members_of(path), "[Content_Types].xml"
    # Its size and CRC are those of the true part, so only the memory shows what follows.
    path.write_bytes(packed(members, bomb=part, declared=len(members[part])))
    with in_little_memory(100e6):
        assert read_table(path)["a"].tolist() == ["3", "4"]
    path.write_bytes(packed(members, zipfile.ZIP_BZIP2))
    with pytest.raises(InputError, match="bzip2 or LZMA"):
        read_table(path)
