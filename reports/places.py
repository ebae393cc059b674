"""What `mogp explain` says of a network: how far its stations agree, and the effect of height."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..models.explain.places import Agreement
from ..tables.durations import three_digits
from ..tables.places import Places

ALIKE = 1.1  # stations across the network that differ by less than this many times do not disagree


def place_lines(places: Places, agreements: Mapping[str, Agreement]) -> list[str]:
    """Return a sentence or two on distance and on height, for each quantity."""
    unit = "km" if places.sphere else f"units of {places.columns[0]}"
    lines = []
    for name, one in agreements.items():
        near, far = three_digits(one.near), three_digits(one.far)
        distance, spacing, width = (
            f"{three_digits(length)} {unit}" for length in (one.distance, one.spacing, one.width)
        )
        if one.far < ALIKE * one.near:
            lines.append(
                f"In {name}, near stations agree no better than far ones: the swings of any two "
                f"differ by about ±{far}."
            )
        else:
            lines.append(
                f"In {name}, stations agree over a distance of about {distance}. The swings of two "
                f"differ by ±{near} side by side, and by ±{far} across the network's {width}. "
                f"Neighbours are usually {spacing} apart."
            )
        if one.slope:
            lines.append(_height(name, places.columns[2], 100 * np.array(one.slope)))
    return lines


def place_records(places: Places, agreements: Mapping[str, Agreement]) -> list[dict[str, Any]]:
    """Return the same findings as records, with some of the keys of `Explanation.findings`."""
    found: list[dict[str, Any]] = []
    for name, one in agreements.items():
        along = {"input": " ".join(places.columns[:2]), "unit": "km" if places.sphere else None}
        found.append({"finding": "distance", "channel": name, "value": one.distance, **along})
        if one.slope:
            slope = dict(zip(("value", "lower", "upper"), one.slope, strict=True))
            found.append(
                {"finding": "height", "channel": name, "input": places.columns[2], **slope}
            )
    return found


def _height(name: str, column: str, slope: np.ndarray) -> str:
    if slope[1] * slope[2] <= 0:
        return f"There is no clear change in {name} with {column}."
    low, rate, high = map(three_digits, np.sort(np.abs(slope)))
    return (
        f"{name} {'rises' if slope[0] > 0 else 'falls'} by {rate} for each 100 of {column} "
        f"(95% interval: {low} to {high})."
    )
