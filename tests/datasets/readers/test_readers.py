"""Users' own station files, images and temperature grids."""

import gzip

import numpy as np
import pytest
from PIL import Image

from mogp.common.errors import InputError
from mogp.datasets import climate, lst, textures
from mogp.datasets.readers import images, stations
from mogp.tables import limits

DAY = """\
"Date","Time","WSPD","ATMP","VIS"
"02/03/2017","00:00","04.1","07.5","27"
"02/03/2017","00:05","04.1","N/A","27"
"02/03/2017","00:10","04.1"
"02/03/2017","13:20","04.1","-00.5"
"02/03/2017","00:15","04.1","08.0"
"02/03/2017","00:15","04.2","08.2"
"""
READINGS = [("03-02 00:00", 7.5), ("03-02 00:15", 8.0), ("03-02 00:15", 8.2), ("03-02 13:20", -0.5)]


def chimet(folder, content):
    for name in ("Cam", "Sot", "Bra"):
        (folder / f"{name}02Mar2017.csv").write_text(DAY)
    (folder / "Chi02Mar2017.csv").write_bytes(content)
    found = stations.record(folder).query("station == 'chimet'")
    return list(zip(found["time"].dt.strftime("%m-%d %H:%M"), found["temperature"], strict=True))


@pytest.mark.parametrize(
    "content",
    [
        DAY.encode(),
        DAY.encode("utf-16"),
        DAY.replace("\n", "\r\n").encode("utf-8-sig"),
        DAY.replace(",", ";").replace(".", ",").replace("/03/", ".03.").encode(),
        DAY.replace('"', "").replace("02/03/2017", "2017-03-02").lower().encode(),
        DAY.replace("02/03/2017", "2/3/17").replace("13:20", "1:20:00 PM").encode(),
        DAY.replace("N/A", "-999").encode(),
        DAY.replace('"N/A","27"', '"1e21"')
        .replace('00:10","04.1"', '00:10","04.1","1e21"')
        .encode(),
        f"```\n{DAY}Total,,20.6,23.2,54\n```\n".encode(),
        f"Chimet, 2 March\n\n{DAY}\n,,,\n".encode(),
    ],
)
def test_a_station_file_reads_the_same_however_it_is_saved(tmp_path, content):
    assert chimet(tmp_path, content) == READINGS


def test_daily_files_join_a_long_file_without_doubling(tmp_path):
    both_days = DAY + DAY.replace("02/03", "03/03")
    (tmp_path / "chimet.csv.gz").write_bytes(gzip.compress(both_days.encode()))
    second = [(time.replace("03-02", "03-03"), value) for time, value in READINGS]
    assert chimet(tmp_path, DAY.encode()) == READINGS + second


@pytest.mark.parametrize("content", ["", DAY.splitlines()[0]])
def test_a_day_without_readings_is_passed_over(tmp_path, content):
    (tmp_path / "Chi01Mar2017.csv").write_text(content)
    assert chimet(tmp_path, DAY.encode()) == READINGS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("07.5", "warm", "Line 2, column 'ATMP': 'warm'"),
        ('02/03/2017","13', '03/30/2017","13', "Line 5, column 'Date': '03/30/2017'"),
        ("13:20", "13:70", "Line 5, column 'Time': '13:70'"),
        ("ATMP", "TEMP", "Date, Time and ATMP"),
    ],
)
def test_a_bad_station_file_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"Chi02Mar2017.csv.*{message}"):
        chimet(tmp_path, DAY.replace(old, new).encode())


def test_a_missing_station_is_named(tmp_path):
    (tmp_path / "Cam02Mar2017.csv").write_text(DAY)
    with pytest.raises(InputError, match="no readings from chimet"):
        climate.load(0, folder=tmp_path)


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 1000)
    (tmp_path / "cambermet.csv.gz").write_bytes(gzip.compress(DAY.encode() * 50))
    with pytest.raises(InputError, match=r"cambermet\.csv\.gz.* limit"):
        stations.record(tmp_path)


PICTURE = np.random.default_rng(0).integers(0, 256, (24, 32), dtype=np.uint8)


def texture(folder, image, size=128, **saving):
    image.save(folder / "image.png", **saving)
    return textures.load(0, path=folder / "image.png", size=size)[0]


def whole_image(task):
    image = np.full(task.truth["shape"], np.nan)
    for x, y in ((task.x_train, task.y_train), (task.x_test, task.y_test)):
        image[x[:, 0].astype(int), x[:, 1].astype(int)] = y
    return image


def with_hole(picture):
    alpha = np.full_like(picture, 255)
    alpha[5:10, 7:14] = 0
    return Image.fromarray(np.dstack([picture, alpha]))


@pytest.mark.parametrize("mode", ["L", "P", "RGB", "RGBA", "LA", "I;16"])
def test_every_kind_of_png_gives_the_same_greys(tmp_path, mode):
    deep = Image.fromarray(PICTURE.astype(np.uint16) * 257)
    task = texture(tmp_path, deep if mode == "I;16" else Image.fromarray(PICTURE).convert(mode))
    assert whole_image(task) == pytest.approx(PICTURE / 255, abs=1e-6)
    assert [target.name for target in task.targets] == ["cross", "border"]


def test_a_photograph_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(PICTURE).save(tmp_path / "photo.jpg", exif=exif, quality=100)
    (task,) = textures.load(0, path=tmp_path / "photo.jpg")
    assert whole_image(task) == pytest.approx(np.rot90(PICTURE, -1) / 255, abs=0.02)


def test_transparent_pixels_are_the_hole(tmp_path):
    task = texture(tmp_path, with_hole(PICTURE))
    assert [target.name for target in task.targets] == ["hole"]
    assert task.y_test == pytest.approx(PICTURE[5:10, 7:14].ravel() / 255)
    assert len(task.y_train) == PICTURE.size - 35


def test_shrinking_leaks_nothing_from_the_hole(tmp_path):
    changed = PICTURE.copy()
    changed[5:10, 7:14] //= 2
    first, second = (texture(tmp_path, with_hole(p), size=13) for p in (PICTURE, changed))
    assert first.truth["shape"] == [10, 13]
    assert np.array_equal(first.y_train, second.y_train)
    assert not np.array_equal(first.y_test, second.y_test)


def test_an_erased_hole_is_neither_trained_on_nor_scored(tmp_path):
    erased = PICTURE.copy()
    erased[5:10, 8:14] = 0  # a soft eraser leaves a rim
    task = texture(tmp_path, with_hole(erased))
    assert [(target.name, len(target.rows)) for target in task.targets] == [("shifted hole", 35)]
    assert np.isnan(whole_image(task)[5:10, 7:14]).all()


def test_unusable_images_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="blank or transparent"):
        texture(tmp_path, Image.new("RGBA", (20, 20)))
    with pytest.raises(InputError, match="each side needs"):
        texture(tmp_path, Image.fromarray(PICTURE[:3]))
    path = tmp_path / "image.png"
    path.write_bytes(path.read_bytes()[:80])
    with pytest.raises(InputError, match="not a whole PNG or JPEG"):
        textures.load(0, path=path)
    # The truncated file shows that the size is refused before any pixel is decoded.
    monkeypatch.setattr(images, "MAX_PIXELS", 50)
    with pytest.raises(InputError, match="million pixels"):
        textures.load(0, path=path)


def globe(month):
    """30° cells, each holding its month, row and column as digits, with one cell of water."""
    values = 100.0 * month + 10 * np.arange(6)[:, None] + np.arange(12) / 2
    values[1, 2] = 99999
    return values


@pytest.fixture
def grids(tmp_path):
    for month in range(1, 6):
        np.savetxt(tmp_path / f"MOD_LSTD_M_2000-{month:02}-01.CSV", globe(month), "%.1f", ",")
    return tmp_path


def forecast(folder, box=(-120, 0, -60, 60)):
    return lst.load(0, months=4, ahead=1, box=box, folder=folder)[0]


def test_water_is_filled_with_the_months_mean_and_not_scored(grids):
    task = forecast(grids)
    first = {(x[0], x[1]): y for x, y in zip(task.x_train, task.y_train, strict=True) if x[2] == 0}
    land = {(-105, 15): 121.0, (-75, 15): 121.5, (-75, 45): 111.5}
    assert first == land | {(-105, 45): 118.0}
    assert task.y_test.tolist() == [value + 400 for value in land.values()]


def test_a_box_may_cross_the_180th_meridian(grids):
    task = forecast(grids, (150, 0, -150, 60))
    assert task.x_test[:, 0].tolist() == [165, 165, 195, 195]
    assert task.y_test.tolist() == [525.5, 515.5, 520, 510]


def test_a_grid_with_coordinates_and_decimal_commas_reads_the_same(grids):
    expected = forecast(grids).y_test
    rows = [["lat/lon", *range(-165, 180, 30)]]
    rows += [[75 - 30 * index, *row] for index, row in enumerate(globe(5))]
    text = "\n".join(";".join(map(str, row)) for row in rows).replace(".", ",")
    (grids / "MOD_LSTD_M_2000-05-01.CSV").unlink()
    (grids / "excel_2000-05.csv").write_text(text)
    assert np.array_equal(forecast(grids).y_test, expected)


def test_a_missing_month_is_named(grids):
    (grids / "MOD_LSTD_M_2000-03-01.CSV").unlink()
    with pytest.raises(InputError, match=r"missing.*MOD_LSTD_M_2000-03-01\.CSV"):
        forecast(grids)


@pytest.mark.parametrize("month", [1, 3])
@pytest.mark.parametrize("shape", [(12, 24), (5, 12)])
def test_a_grid_of_another_size_is_named(grids, month, shape):
    np.savetxt(grids / f"MOD_LSTD_M_2000-0{month}-01.CSV", np.ones(shape), delimiter=",")
    with pytest.raises(InputError, match=rf"2000-0{month}-01\.CSV has {shape[1]} × {shape[0]}"):
        forecast(grids)


@pytest.mark.parametrize("box", [(0, 0, 1, 1), (0, 50, 90, -50), (0, 0, 90), "Europe"])
def test_a_bad_box_is_refused(grids, box):
    with pytest.raises(InputError, match=r"dataset\.box"):
        forecast(grids, box)
