"""Fill the clouds in the images of an xarray dataset."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..common import Array, InputError
from ..common.arrays import spread_sample
from ..common.files import atomic
from ..common.findings import Aside, Caution, Remark, recording
from ..common.kinds import GAUSSIAN, NUMBER, Kind
from ..reports.drawn import Drawn, Tested
from ..reports.tally import Tallies, Tally
from ..tables import Conventions, Kinds
from ..tables.axes import Axis
from ..tables.estimates import ENDS, Estimate
from ..tables.files.grids import SUFFIXES
from ..tables.files.write import check_destination
from ..tables.grids import INTERVAL, Grid, grids_of
from ..tables.names import Names, find, listed, quoted, split, typed
from ..tables.observations import Channel
from ..tables.places import VALUE
from ..tables.values.evidence import bounds_of, is_angle
from ..tables.values.stated import Bound, Ranges, checked_kinds, checked_ranges
from .accounting import tests_of
from .settings import Settings
from .tiles import filled_stack
from .wanted import PathLike, Wanted

SAMPLE = 100_000  # readings from which bounds are recognised
MOST_DRAWN = 4  # images
MASK_OF_TABLE = "--mask applies to a grid, which is written with -o OUT.nc. Leave it out."


def is_gridded(table: object) -> bool:
    """Return whether something is an xarray array or dataset, without importing xarray."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(table, xarray.DataArray | xarray.Dataset)


def refuse_for_grids(arguments: Mapping[str, Any]) -> None:
    """Raise `InputError` if any of these arguments, which only a table takes, is given."""
    for name, value in arguments.items():
        if value is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} does not apply to a grid: leave it out.")


def fill_grids(
    data: Any,
    names: Names | None,
    mask: str | None,
    kinds: Kinds | None,
    valid: Ranges | None,
    conventions: Conventions | None,
    settings: Settings,
    wanted: Wanted,
    output: PathLike | None,
) -> Any:
    """Return a dataset with its grids filled and their intervals added, as `fill` describes."""
    kinds = checked_kinds(kinds)
    refuse_for_grids({k: getattr(kinds, k) or None for k in ("angle", "cumulative", "likelihood")})
    recipe = settings.recipe
    if not recipe.even or recipe.likelihood != GAUSSIAN or recipe.transform == "log":
        raise InputError("A grid takes only kernel=auto, with no likelihood or transform=log.")
    if output is not None:
        if Path(output).suffix.lower() not in SUFFIXES:
            raise InputError(f"A grid cannot be written as {Path(output).name}. End it in .nc.")
        check_destination(Path(output), [Path(data.encoding.get("source", "."))])
    dataset = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or VALUE)
    grids = grids_of(dataset, names)
    valid = _by_grid(checked_ranges(valid or {}, "valid"), grids, "--valid")
    plain = dict.fromkeys(split(kinds.plain, [one.name for one in grids]), (None, None))
    bounds = _by_grid(plain, grids, "--plain") | _by_grid(kinds.bounds, grids, "--bounds")

    result = dataset.copy()
    drawn, tallies = [], []
    for grid in grids:
        values = grid.readings(conventions or Conventions())
        low, high = Kind(NUMBER, *valid.get(grid.name, (None, None))).bounds
        if count := np.count_nonzero(invalid := (values < low) | (values > high)):
            Caution(f"{count:,} cells of {quoted(grid.name)} are not valid, and are holes.").tell()
            values[invalid] = np.nan
        stated = bounds.get(grid.name) or valid.get(grid.name)
        found = _filled(grid, values, mask, stated, settings, wanted.level)
        tallies.append(_tally(grid, found))
        if wanted.plot is not None:
            drawn += _drawn(grid, values, found)
        np.copyto(found[0], values, where=~np.isnan(values))
        _put(result, grid, found, wanted.level)
    if wanted.plot is not None:
        _draw(grids[0], drawn, wanted)
    if output is not None:
        with atomic(Path(output)) as temporary:
            result.to_netcdf(temporary)
    Tallies("filled", tallies).tell()
    return result


def _tally(grid: Grid, found: Array) -> Tally:
    """Return a grid's row of the closing table, with the mean of its stacks' tests."""
    with recording() as findings:
        tests = [one for name, one in tests_of(findings) if name == grid.name]
    tested = None
    if tests:
        scores = [(one.error, one.coverage, one.baseline_error) for one in tests]
        error, coverage, baseline = np.mean(scores, axis=0).tolist()
        tested = Tested(error, coverage, baseline, tests[0].baseline)
    count = int(np.count_nonzero(~np.isnan(found[0])))
    unit = grid.dataset[grid.name].attrs.get("units")
    return Tally(grid.name, unit, f"{count:,} filled", count, tested)


def _by_grid(ranges: Ranges, grids: list[Grid], option: str) -> dict[str, tuple[Bound, Bound]]:
    names = [one.name for one in grids]
    return {names[find(name, names, option)]: pair for name, pair in ranges.items()}


def _filled(
    grid: Grid,
    values: Array,
    mask: str | None,
    bounds: tuple[Bound, Bound] | None,
    settings: Settings,
    level: float,
) -> Array:
    """Return the estimates and their intervals [3, ...] in a grid's holes, and NaN elsewhere."""
    name, (stacks, images, rows, columns) = quoted(grid.name), grid.shape
    seen = ~np.isnan(values)
    if not seen.any():
        raise InputError(f"{name} has no values to learn from. Leave it out with --y.")
    Remark(
        f"Grid: {name}, with {stacks * images:,} image{'s' * (stacks * images > 1)} of {rows:,} × "
        f"{columns:,} cells along {listed(grid.dims[-2:])}, and {seen.sum():,} values."
    ).tell()
    found = np.full((3, *values.shape), np.nan, values.dtype)
    channel = Channel(grid.name, grid.name, unit=grid.dataset[grid.name].attrs.get("units"))
    sample = spread_sample(values[seen], SAMPLE).astype(float)
    if bounds is None and is_angle(channel, sample, False):
        Caution(f"Left {name} as it was: it is an angle. Fill its two components instead.").tell()
        return found
    kind = bounds_of(channel, sample) if bounds is None else Kind(NUMBER, *bounds, stated=True)
    kind = kind.admitting(values)
    inside, holes = _holes(grid, seen, mask)
    for number in range(stacks):
        used = values[number] if inside.all() else np.where(inside[number], values[number], np.nan)
        out = found[:, number]
        for finding in filled_stack(grid.name, used, holes[number], level, settings, out):
            finding.tell()
    found.clip(*kind.bounds, out=found)
    found.clip(*grid.limits, out=found)
    count = np.count_nonzero(~np.isnan(found[0]))
    if left := holes.sum() - count:
        Caution(f"Left {left:,} cells of {name} empty: too few readings are anywhere near.").tell()
    Aside(f"Filled cells: {count:,} of {name}.").tell()
    return found


def _holes(grid: Grid, seen: Array, mask: str | None) -> tuple[Array, Array]:
    """Return which cells are within any mask, and which are to be filled. Say what is left."""
    inside, used = grid.inside(mask, seen)
    inside = np.broadcast_to(inside, seen.shape)
    holes = inside & ~seen
    name, each = quoted(grid.name), seen.shape[0] * seen.shape[1]
    if used is not None:
        count = np.sum(~inside & ~seen) // each
        Remark(f"{name} stays empty outside {quoted(used)}: {count:,} cells of each image.").tell()
    # In a single image every hole is never seen. A mask that the user names has the last word.
    if seen.shape[1] > 1 and (used is None or mask is None):
        never = holes & ~seen.any(axis=1, keepdims=True)
        holes &= ~never
        if count := never.sum() // each:
            advice = f" --mask {typed(used)} fills those too." if used else ""
            cells = f"{count:,} cells of each image"
            Remark(f"{name} stays empty where it was never seen: {cells}.{advice}").tell()
    return inside, holes


def _put(result: Any, grid: Grid, found: Array, level: float) -> None:
    """Write a grid's values, and the ends of their intervals, into a dataset."""
    own = grid.dataset[grid.name].variable
    result[grid.name] = own.copy(data=grid.variable(found[0]).values)
    for end, values in zip(ENDS, found[1:], strict=True):
        variable = grid.variable(values)
        variable.attrs = {k: own.attrs[k] for k in ("units", "grid_mapping") if k in own.attrs}
        variable.attrs["long_name"] = f"{end} {INTERVAL} {grid.name}, at {100 * level:g}%"
        result[f"{grid.name}_{end}"] = variable


def _drawn(grid: Grid, values: Array, found: Array) -> list[tuple[Array, Estimate]]:
    """Return the readings and the whole filled picture of the images with the most holes."""
    values, found = values.reshape(-1, *values.shape[2:]), found.reshape(3, -1, *values.shape[2:])
    counts = np.sum(~np.isnan(found[0]), axis=(1, 2))
    down, across = (grid.dataset[one].values.astype(float) for one in grid.dims[-2:])
    inputs = np.stack(np.meshgrid(across, down), axis=-1)
    pictures = []
    for at in np.sort(np.argsort(-counts, kind="stable")[:MOST_DRAWN]):
        seen = ~np.isnan(values[at])
        whole = np.where(seen, values[at], found[:, at])
        shown = ~np.isnan(whole[0])
        channel = Channel(grid.name, grid.name, unit=f"image {at + 1}")
        estimate = Estimate(channel, np.flatnonzero(shown), inputs[shown], whole[:, shown])
        pictures.append((np.column_stack([inputs[seen], values[at][seen]]), estimate))
    return pictures


def _draw(grid: Grid, pictures: list[tuple[Array, Estimate]], wanted: Wanted) -> None:
    from ..reports.figures.own_data import draw_estimates

    assert wanted.plot is not None
    axes = [Axis((str(one),)) for one in grid.dims[:-3:-1]]
    draw_estimates(axes, [Drawn(*one) for one in pictures], wanted.plot, "filled", wanted.level)
