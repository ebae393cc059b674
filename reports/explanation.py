"""The report of `mogp explain`: a model's findings, in the user's units and in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.kinds import BERNOULLI, POISSON
from ..models.explain.cycles import Cycle
from ..models.explain.effects import Effect
from ..models.explain.findings import Findings
from ..models.explain.leads import Lead
from ..models.explain.pairs import Correlation
from ..models.explain.places import Agreement
from ..tables.axes import Axis, time_axis
from ..tables.durations import in_words, steps_in_words, three_digits, unit_for
from ..tables.places import Places
from .places import place_lines, place_records
from .render import escape
from .render.formats import as_csv, as_json, require_valid

MOST_PAIRS = 15  # described in sentences; CSV and JSON list every pair
MOST_NAMED = 12  # channels in one sentence
LEAST_SHARE = 0.01  # of a channel's variance, for a driver to get a sentence
STRENGTHS = ((0.8, "closely"), (0.5, "moderately"), (0.25, "loosely"))
HIDDEN = {POISSON: "the logarithm of its rate", BERNOULLI: "the normal deviate of its probability"}
FIELDS = (
    *("finding", "channel", "other", "input", "value", "unit", "share", "correlation"),
    *("lower", "upper", "rival", "channel_unit"),
)


@dataclass(frozen=True, repr=False)
class Explanation(Findings):
    """The periods, trends, leads, correlations and noise that a fitted model finds in its data.

    It adds names and units to the numbers of `Findings`, and prints as the text of `mogp explain`.
    A channel is one output series, and it leads another if the other repeats its pattern later.
    `leads` and `correlations` are None if the model cannot hold such findings.

    Attributes:
        axes: The model's D inputs, which give the names and units of periods and lags.
        names: The names of the C channels.
        units: Their units, each None if it is not known. It may be empty if none is.
        drivers: The names of the drivers, if the model has any.
        effects: What each driver does to each channel.
        places: The stations' places, if the model knows them.
        agreements: How each quantity changes from place to place, by its name.
    """

    axes: Sequence[Axis]
    names: Sequence[str]
    units: Sequence[str | None] = ()
    drivers: Sequence[str] = ()
    effects: Sequence[Effect] = ()
    places: Places | None = None
    agreements: Mapping[str, Agreement] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.render()

    def render(self, form: str = "table") -> str:
        """Return the findings as text.

        Args:
            form: "table", "md" or "latex" for sentences under headings, or "csv" or "json" for the
                records of `findings`.

        Raises:
            InputError: If there is no such format.
        """
        require_valid(form, None)
        if form in ("csv", "json"):
            return (as_csv if form == "csv" else as_json)(self.findings)
        sections = {"Drivers": self._effects()} if self.effects else {}
        if self.places and self.agreements:
            sections["Places"] = place_lines(self.places, self.agreements)
        sections["Periods"] = self._periods()
        if self.trends:
            sections["Trends"] = self._trends()
        if len(self.names) > 1:
            sections |= {"Leads": self._leads(), "Correlations": self._correlations()}
        sections["Noise"] = self._noise()
        return "\n".join(_section(title, lines, form) for title, lines in sections.items())

    @property
    def findings(self) -> list[dict[str, Any]]:
        """A record for each period, lead, correlation, noise level and trend.

        Every record has the keys in `FIELDS`, with None for those that do not apply. A cycle has a
        record for each of its channels and inputs. Periods and lags along a time are in seconds.
        Noise is a standard deviation, which is that of the logarithm if the unit is "log", and
        that of a count's or a class's hidden value if it is "hidden". A trend is the change for
        each second, or each unit of another input. It and a lead have a 95% interval from `lower`
        to `upper`. `rival` is another lag that fits about as well. `channel_unit` is the unit of
        the channel's own values, if the table gave one.

        With drivers, each has three records for a channel, in which it is the `other`. "driver" has
        its `share` of the variance, and as its value the peak of the response to a pulse. "pulse"
        has the size of that pulse, and "memory" the time by which nine tenths of it have passed.

        With places, each quantity has the record "distance", over which its stations agree, and
        perhaps "height", its change for each unit of height, with a 95% interval.
        """
        found: list[dict[str, Any]] = []

        def add(finding: str, channel: int, value: float, **more: Any) -> None:
            record = {"finding": finding, "channel": self.names[channel], "value": float(value)}
            record["channel_unit"] = self._unit(channel).strip() or None
            found.append(dict.fromkeys(FIELDS) | record | more)

        def along(axis: Axis) -> dict[str, Any]:
            return {"input": axis.name, "unit": "seconds" if axis.is_time else None}

        for cycle in self.cycles:
            for axis, period in self.periods(cycle).items():
                for channel, share in cycle.shares.items():
                    add("period", channel, period, share=share, **along(axis))
        for lead in self.leads or ():
            more = {"other": self.names[lead.follower], "correlation": lead.correlation}
            more |= {"lower": float(lead.lower), "upper": float(lead.upper), "rival": lead.rival}
            add("lead", lead.leader, lead.lag, **more, **along(self._time))
        for pair in self.correlations or ():
            add("correlation", pair.first, pair.model, other=self.names[pair.second])
        for channel, noise in enumerate(self.noise):
            unit = "hidden" if self._hidden(channel) else "log" if self.log[channel] else None
            add("noise", channel, noise, unit=unit)
        for trend in self.trends:
            ends = {"lower": float(trend.lower), "upper": float(trend.upper)}
            unit = "per second" if self._time.is_time else None
            add("trend", trend.channel, trend.slope, input=self._time.name, unit=unit, **ends)
        for one in self.effects:
            other = self.drivers[one.driver]
            add("driver", one.channel, one.response[one.peak], other=other, share=one.share)
            add("pulse", one.channel, one.pulse, other=other)
            add("memory", one.channel, one.lasts, other=other, **along(self._time))
        records = place_records(self.places, self.agreements) if self.places else []
        return found + [dict.fromkeys(FIELDS) | one for one in records]

    def periods(self, cycle: Cycle) -> dict[Axis, float]:
        """Return a cycle's period along each input over whose range it repeats at least once.

        If there is no such input, the one over which it comes nearest to repeating is used. A
        period is in its input's units, which are seconds for a time.
        """
        turns = np.abs(cycle.frequency) * self.span
        return {
            axis: float(1 / abs(frequency))
            for axis, frequency, count in zip(self.axes, cycle.frequency, turns, strict=True)
            if count >= min(1, turns.max())
        }

    @property
    def _time(self) -> Axis:
        return self.axes[time_axis(self.axes) or 0]

    def _hidden(self, channel: int) -> str | None:
        """Return what is modelled in place of a count or a class, or None for any other channel."""
        return HIDDEN.get(self.likelihoods[channel]) if self.likelihoods else None

    def _unit(self, channel: int) -> str:
        """Return what follows a number in a channel's unit: a space and the unit, or nothing."""
        return f" {self.units[channel]}" if self.units and self.units[channel] else ""

    def _length(self, length: float, axis: Axis) -> str:
        """Write a period or a lag in words, and name its input unless that is a lone time."""
        bare = axis.tells_time and len(self.axes) == 1
        unit = f" {axis.unit}" if axis.unit else ""
        return in_words(length, axis) + unit + ("" if bare else f" along {axis.name}")

    def _effects(self) -> list[str]:
        lines = []
        for channel in dict.fromkeys(one.channel for one in self.effects):
            own = [one for one in self.effects if one.channel == channel]
            name, total = self.names[channel], sum(one.share for one in own)
            if len(own) > 1:
                lines.append(f"Together they explain {_percent(total)} of the variance of {name}.")
            lines += [self._effect(one) for one in own if one.share >= LEAST_SHARE]
            if small := [self.drivers[one.driver] for one in own if one.share < LEAST_SHARE]:
                lines.append(f"{name} owes under {LEAST_SHARE:.0%} each to {_named(small)}.")
        if len(self.drivers) > 1:
            lines.append("Drivers that move together share their credit, which proves no cause.")
        return lines

    def _effect(self, one: Effect) -> str:
        name, peak = self.names[one.channel], one.response[one.peak]
        step, delay, lasts = (
            steps_in_words(count, count, one.step, self._time)
            for count in (1, one.peak, round(one.lasts / one.step))
        )
        passes = f"Nine tenths of that has passed after {lasts}."
        return (
            f"{self.drivers[one.driver]} explains {_percent(one.share)} of the variance of {name}. "
            f"{three_digits(one.pulse)} more of it for {step} {'raises' if peak > 0 else 'lowers'} "
            f"{name} by {three_digits(abs(peak))}{self._unit(one.channel)}"
            f"{f', {delay} later' if one.peak else ' at once'}. "
            f"{passes if one.lasts > one.step else 'That does not last.'}"
        )

    def _periods(self) -> list[str]:
        lines = []
        for number, cycle in enumerate(self.cycles):
            period = _joined([self._length(p, axis) for axis, p in self.periods(cycle).items()])
            named = sorted(sorted(cycle.shares, key=lambda c: -cycle.shares[c])[:MOST_NAMED])
            shares = [f"{_percent(cycle.shares[c])} in {self.names[c]}" for c in named]
            if rest := len(cycle.shares) - len(named):
                shares.append(f"less in {rest} more")
            what = "A cycle repeats" if cycle.steady else "A swing comes round roughly"
            lines.append(
                f"{what} every {period}. Its share of the variance is {_joined(shares)}."
                + " It may be a harmonic, which only shapes a longer cycle."
                * any(_is_harmonic(cycle, larger) for larger in self.cycles[:number])
            )
        return lines or ["No period stands out."]

    def _trends(self) -> list[str]:
        axis, lines, level = self._time, [], []
        unit, size = unit_for(self.span[self.axes.index(axis)], axis)
        each = (
            f"per {unit.removesuffix('s')}" if unit else f"per {axis.unit or 'unit'} of {axis.name}"
        )
        for trend in self.trends:
            if trend.lower * trend.upper <= 0:
                level.append(self.names[trend.channel])
                continue
            low, rate, high = sorted(
                abs(one) * size for one in (trend.lower, trend.slope, trend.upper)
            )
            lines.append(
                f"{self.names[trend.channel]} {'rises' if trend.slope > 0 else 'falls'} by "
                f"{three_digits(rate)}{self._unit(trend.channel)} {each} (95% interval: "
                f"{three_digits(low)} to {three_digits(high)})."
            )
        more = len(lines) - MOST_PAIRS
        lines[MOST_PAIRS:] = [f"--format csv lists {more} more."] * (more > 0)
        return [*lines, f"There is no clear rise or fall in {_named(level)}."] if level else lines

    def _leads(self) -> list[str]:
        if time_axis(self.axes) is None:
            return ["No single input is a time, so no channel can lead another."]
        if self.leads is None:
            others = "kernel=auto or kernel=mosm" if len(self.axes) == 1 else "kernel=mosm"
            return [f"This kernel has no delays. {others} looks for them."]
        return _first([self._lead(one) for one in self.leads]) or [
            "No channel clearly leads another."
        ]

    def _lead(self, lead: Lead) -> str:
        unit, size = unit_for(lead.lag, self._time)
        leader, follower = self.names[lead.leader], self.names[lead.follower]
        ends = f"{three_digits(lead.lower / size)} to {three_digits(lead.upper / size)} {unit}"
        line = (
            f"{leader} leads {follower} by {self._length(lead.lag, self._time)}"
            f"{', upside down' * (lead.correlation < 0)} (95% interval: {ends.strip()}). "
            f"At that lag their correlation is {lead.correlation:.2f}."
        )
        if lead.rival is not None:
            other = self._length(abs(lead.rival), self._time)
            whose = f"{follower} leading by {other}" if lead.rival < 0 else f"A lead of {other}"
            line += f" {whose} fits about as well."
        repeats = any({lead.leader, lead.follower} <= one.shares.keys() for one in self.cycles)
        return line + " They repeat, so the lag could differ by whole cycles." * (
            lead.ambiguous and repeats
        )

    def _correlations(self) -> list[str]:
        if self.correlations is None:
            return ["This kernel has no fixed correlations between channels."]
        lines = []
        for pair in self.correlations:
            measured = "" if pair.measured is None else f", {pair.measured:.2f} as measured"
            lines.append(
                f"{self.names[pair.first]} and {self.names[pair.second]} {_relation(pair)}: "
                f"{pair.model:.2f} in the model without noise{measured}."
            )
        return _first(lines)

    def _noise(self) -> list[str]:
        lines = []
        for channel, (name, noise) in enumerate(zip(self.names, self.noise, strict=True)):
            if hidden := self._hidden(channel):
                lines.append(
                    f"{name} has the {self.likelihoods[channel]} likelihood. Beyond that chance, "
                    f"{hidden} has noise of ±{three_digits(noise)}. Shares and correlations are of "
                    "that too."
                )
                continue
            size, spread = three_digits(noise) + self._unit(channel), self.spread[channel]
            size = f"{_percent(noise)} of the value" if self.log[channel] else size
            lines.append(
                f"{name} has noise of ±{size} (one standard deviation), which is "
                f"{_percent((noise / max(spread, noise)) ** 2)} of its variance."
            )
        if logs := [name for name, log in zip(self.names, self.log, strict=True) if log]:
            lines.append(f"For {_named(logs)}, shares and correlations are of the logarithm.")
        if self.powers is not None:
            roots = [name for name, power in zip(self.names, self.powers, strict=True) if power < 1]
            lines.append(
                f"The higher {_named(roots)} {'is' if len(roots) == 1 else 'are'}, the larger the "
                "changes. So shares and correlations are of a root, and noise is at the median."
            )
        return lines


@dataclass(frozen=True, repr=False)
class Explanations:
    """The `Explanation` of each group's model, by the group's name."""

    groups: Mapping[str, Explanation]

    def __repr__(self) -> str:
        return self.render()

    @property
    def findings(self) -> list[dict[str, Any]]:
        """The records of all the groups, each of which starts with its `group`."""
        return [{"group": name} | one for name, own in self.groups.items() for one in own.findings]

    def render(self, form: str = "table") -> str:
        """Return the findings as text, in the forms of `Explanation.render`."""
        require_valid(form, None)
        if form in ("csv", "json"):
            return (as_csv if form == "csv" else as_json)(self.findings)
        parts = (_heading(name, form) + own.render(form) for name, own in self.groups.items())
        return "\n".join(parts)


def _heading(name: str, form: str) -> str:
    if form == "md":
        return f"## {escape.markdown(name)}\n\n"
    if form == "latex":
        return f"\\subsection*{{{escape.latex(name)}}}\n"
    return f"== {escape.printable(name)} ==\n"


def _is_harmonic(cycle: Cycle, of: Cycle) -> bool:
    """Return whether a cycle's frequency is within 2% of 2, 3, 4, 5 or 6 times that of `of`."""
    return any(np.allclose(cycle.frequency, k * of.frequency, 0.02, 0) for k in range(2, 7))


def _relation(pair: Correlation) -> str:
    """Describe a correlation no more strongly than both the model and the measurements allow."""
    size = abs(pair.model)
    if pair.measured is not None:
        size = min(size, max(pair.measured * np.sign(pair.model), 0))
    how = next((word for least, word in STRENGTHS if size >= least), None)
    if how is None:
        return "show no clear link"
    return f"move {how} together" if pair.model > 0 else f"move {how} in opposite directions"


def _section(title: str, lines: Sequence[str], form: str) -> str:
    if form == "md":
        return f"**{title}**\n\n" + "".join(f"- {escape.markdown(line)}\n" for line in lines)
    if form == "latex":
        items = "".join(f"\\item {escape.latex(line)}\n" for line in lines)
        return f"\\paragraph{{{title}}}\n\\begin{{itemize}}\n{items}\\end{{itemize}}\n"
    return f"{title}\n" + "".join(f"  {escape.printable(line)}\n" for line in lines)


def _first(lines: list[str]) -> list[str]:
    """Keep the first `MOST_PAIRS` lines, and say how many are left out."""
    more = len(lines) - MOST_PAIRS
    return lines[:MOST_PAIRS] + [f"--format csv lists {more} weaker pairs too."] * (more > 0)


def _joined(parts: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _named(names: list[str]) -> str:
    """Join the first `MOST_NAMED` names, and count the rest."""
    rest = len(names) - MOST_NAMED
    return _joined(names[:MOST_NAMED] + [f"{rest} more"] * (rest > 0))


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else f"{share:.1%}" if share >= 0.001 else "under 0.1%"
