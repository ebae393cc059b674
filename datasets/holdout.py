"""Make a user's table into a dataset, by hiding known values to be predicted and scored."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common import Array, InputError, channel_of
from ..common.kinds import ANGLE, Kind
from ..tables.axes import clock_axis, time_axis
from ..tables.censored import Censored, ranges_of
from ..tables.drivers import Driver
from ..tables.names import Names, find_all, quoted
from ..tables.observations import Observations
from ..tables.observations.places import sitings_of
from ..tables.places import SPACE, STATIONS, Siting, place_folds
from ..tables.values.recognition import with_bounds
from .task import Target, Task

PATTERNS = {
    "random": "at random",
    "gap": "in one gap",
    "end": "at the end, which each seed cuts back a little",
    "place": "by leaving out whole stations",
}
BASELINES = {
    "nearest": "the nearest value",
    "regression": "least squares on the other channels",
    "better": "the last value or least squares on the other channels, whichever did better before",
}
FEWEST = 8  # values that a channel needs in order to be scored


class Holdout:
    """A dataset that hides other values of a table for each seed.

    Call it with a seed, as you would a dataset's `load`, to get that seed's task. Channels that
    do not vary are left out. The task's baseline is least squares on the other channels, or the
    nearest value if there are none or all are hidden at the end. If only some are, it is the better
    of the two.

    Args:
        table: The parsed table.
        pattern: "random" hides scattered values. "gap" hides one stretch of each target, or one
            patch if no input runs like a time. "end" hides the last stretch, and each seed but 0
            first drops some of the table's end, so that the seeds differ. "place" hides a share of
            the targets whole, and successive seeds take them in turn.
        fraction: The share of each target's values to hide, above 0 and at most 0.5. For "end" it
            is a share of the distinct times. At least two are hidden.
        targets: The channels to hide and score. The default is all that vary and have at least
            `FEWEST` values.
        forms: The kind of each of the table's series, from `forms_of`. Bounds are then recognised
            from each seed's training values. By default all are plain numbers.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
        drivers: The drivers of the channels that vary, with no holes.

    Raises:
        InputError: If an argument is not valid, a target has too few values, or "end" has no input
            to run along. A call raises it if "end" leaves a channel nothing to train on, or a
            target nothing to score.
    """

    def __init__(
        self,
        table: Observations,
        pattern: str,
        fraction: float,
        targets: Names | None = None,
        forms: Sequence[Kind] = (),
        sphere: tuple[int, int] | None = None,
        drivers: tuple[Driver, ...] = (),
    ) -> None:
        if pattern not in PATTERNS:
            raise InputError(f"--holdout {pattern} is not valid: choose {', '.join(PATTERNS)}.")
        if not 0 < fraction <= 0.5:
            raise InputError(f"--fraction {fraction} is not valid: give above 0 and at most 0.5.")
        self.axes, self.pattern, self.fraction = table.axes, pattern, fraction
        self.drivers = drivers
        self.along = time_axis(table.axes)
        if pattern == "end" and self.along is None:
            raise InputError("--holdout end needs a single input, or one that is a time. Use gap.")
        self.names = [series.channel.name for series in table.varying]
        self.targets = scored_channels(table, targets)
        self.x, self.y, self.sigma, _ = table.stack(table.varying)
        self.censored = table.censored(table.varying) if table.censoring else None
        pairs = zip(forms, table.series, strict=False)
        self.forms, self.sphere = [(form, one.channel) for form, one in pairs if one.varies], sphere
        kinds = [form for form, _ in self.forms] or [Kind()] * len(self.names)
        self.sitings = sitings_of(table.places, [one.channel for one in table.varying], kinds)
        if pattern == "place" and all(len(one.channels) <= STATIONS for one in self.sitings):
            raise InputError(
                f"--holdout place needs more than {STATIONS} stations that measure the same thing, "
                "and their places. Give --places."
            )

    def __call__(self, seed: int) -> list[Task]:
        """Return a list of one task, whose hidden values depend only on the seed."""
        random, channel = np.random.default_rng(seed), channel_of(self.x)
        kept, hidden = np.ones(len(self.y), bool), np.zeros(len(self.y), bool)
        shift = random.random()
        if self.pattern == "end":
            kept, hidden = self._end(shift if seed else 0.0)
        elif self.pattern != "place":
            for number, target in enumerate(self.targets):
                rows = np.flatnonzero(channel == target)
                # Gaps are spread out, so that the other channels are there to learn from.
                place = (shift + number / len(self.targets)) % 1
                hidden[rows[self._choose(self.x[rows, :-1], place, random)]] = True
        train = kept & ~hidden
        forecast = self.pattern == "end" and len(self.targets) == len(self.names)
        alone = forecast or len(self.names) == 1
        baseline = "nearest" if alone else "better" if self.pattern == "end" else "regression"
        censored = self._censored(train)
        kinds = tuple(
            with_bounds(*pair, self.y[train & (channel == c)], ranges=ranges_of(censored, c))
            for c, pair in enumerate(self.forms)
        )
        angles = {number for number, kind in enumerate(kinds) if kind.form == ANGLE}
        task = Task(
            name=self.pattern,
            x_train=self.x[train],
            y_train=self.y[train],
            x_test=self.x[hidden],
            y_test=self.y[hidden],
            targets=tuple(
                Target(self.names[c], np.flatnonzero(channel[hidden] == c), angle=c in angles)
                for c in self.targets
            ),
            inputs=tuple(axis.name for axis in self.axes),
            channels=tuple(self.names),
            sigma=None if self.sigma is None else self.sigma[train],
            baseline=baseline,
            note=f"Each seed hides {100 * self.fraction:g}% of each target's values "
            f"{PATTERNS[self.pattern]}. The baseline is {BASELINES[baseline]}.",
            time=clock_axis(self.axes),
            kinds=kinds if self.sphere or censored or any(kind != Kind() for kind in kinds) else (),
            sphere=self.sphere,
            along=self.along if len(self.axes) > 1 else None,
            axis=self.axes[0] if len(self.axes) == 1 else None,
            drivers=self.drivers,
            sitings=self.sitings,
            censored=censored,
        )
        return [self._without_stations(task, seed) if self.pattern == "place" else task]

    def _censored(self, train: Array) -> Censored | None:
        """Return the readings beyond a limit, but for any in an end that is held out."""
        if self.censored is None or self.pattern != "end":
            return self.censored
        x, own = self.x[train], self.censored.x
        ends = np.array([x[x[:, -1] == c, self.along].max() for c in range(len(self.names))])
        return self.censored.only(own[:, self.along] <= ends[channel_of(own)])

    def _without_stations(self, task: Task, seed: int) -> Task:
        """Return the task of one fold of the targets' stations, with all that they measure."""
        usable = [one for one in self.sitings if len(one.channels) > STATIONS]
        scored = [one.only(np.isin(one.channels, self.targets)) for one in usable]
        channels = np.hstack([one.channels for one in scored])
        sites = np.vstack([one.sites for one in scored])
        if not len(channels):
            raise InputError("No --target is a station of a network. Name one that has a place.")
        count = min(round(1 / self.fraction), len(np.unique(sites[:, :SPACE], axis=0)))
        folds = place_folds(sites, count, np.random.default_rng(seed // count))
        hidden = np.isin(np.arange(len(self.names)), channels[folds == seed % count])
        note = (
            f"Each seed leaves out 1 in {count} of the stations, whole, and takes the next in turn."
        )
        return with_places_hidden(replace(task, note=note), hidden)

    def _count(self, size: int) -> int:
        return max(round(self.fraction * size), 2)

    def _choose(self, inputs: Array, place: float, random: np.random.Generator) -> Array:
        """Return which of a channel's `inputs` [n, D] to hide. `place`, 0 to 1, locates a gap."""
        count = self._count(len(inputs))
        if self.pattern == "random":
            return random.choice(len(inputs), count, replace=False)
        if self.along is not None:
            start = int(place * (len(inputs) - count + 1))
            return np.argsort(inputs[:, self.along], kind="stable")[start : start + count]
        offsets = (inputs - inputs[random.integers(len(inputs))]) / self.x[:, :-1].std(axis=0)
        return np.argsort(np.sum(offsets**2, axis=1), kind="stable")[:count]

    def _end(self, shift: float) -> tuple[Array, Array]:
        """Return the masks [N] of the values that are kept, and of the hidden ones among them.

        One cut serves all targets, so that none is predicted from another target's future.
        """
        time, channel = self.x[:, self.along], channel_of(self.x)
        scored = np.isin(channel, self.targets)
        times = np.unique(time[scored])
        count = self._count(len(times))
        stop = len(times) - round(shift * min(count, len(times) // 4))
        kept = time <= times[stop - 1]
        hidden = kept & scored & (time >= times[max(stop - count, 0)])
        for number, name in enumerate(self.names):
            own = channel == number
            if not np.any(own & kept & ~hidden) or (own[scored].any() and not own[hidden].any()):
                raise InputError(
                    f"{quoted(name)} lacks values before or within the end that is held out. "
                    "Choose others with --target or --y, or use --holdout gap."
                )
        return kept, hidden


def with_places_hidden(task: Task, hidden: Array) -> Task:
    """Return a task that holds out whole channels [C] of one which trains on them all.

    Those are numbered last, and each quantity is a target.
    """
    order = np.argsort(hidden, kind="stable")
    number = np.argsort(order)
    x = task.x_train.copy()
    test = hidden[channel_of(x)]
    x[:, -1] = number[channel_of(x)]
    sitings = []
    for one in task.sitings:
        rising = np.argsort(number[one.channels])
        sitings.append(Siting(one.quantity, number[one.channels][rising], one.sites[rising]))
    rows = [np.flatnonzero(np.isin(x[test, -1], one.channels)) for one in sitings]
    drivers = [
        replace(one, channels=tuple(int(number[c]) for c in one.channels if not hidden[c]))
        if one.channels
        else one
        for one in task.drivers
        if not one.channels or not hidden[list(one.channels)].all()
    ]
    return replace(
        task,
        x_train=x[~test],
        y_train=task.y_train[~test],
        x_test=x[test],
        y_test=task.y_train[test],
        targets=tuple(
            Target(one.quantity, own) for one, own in zip(sitings, rows, strict=True) if len(own)
        ),
        channels=tuple(task.channels[c] for c in order),
        sigma=None if task.sigma is None else task.sigma[~test],
        kinds=tuple(task.kinds[c] for c in order) if task.kinds else (),
        drivers=tuple(drivers),
        sitings=tuple(sitings),
        censored=task.censored and task.censored.renumbered(np.where(hidden, -1, number)),
    )


def scored_channels(table: Observations, names: Names | None) -> list[int]:
    """Return the positions among a table's varying series of those to score.

    Raises:
        InputError: If one is not found, or has too few values.
    """
    every, varying = table.series, table.varying
    usable = {
        series.channel.name: number
        for number, series in enumerate(varying)
        if series.observed.sum() >= FEWEST
    }
    known = [series.channel.name for series in every]
    wanted = [known[position] for position in find_all(names, known, "--target")] or [*usable]
    for name in wanted or known:
        if name not in usable:
            raise InputError(
                f"{quoted(name)} cannot be scored: a target needs at least {FEWEST} values, "
                "and not all the same."
            )
    return [usable[name] for name in wanted]
