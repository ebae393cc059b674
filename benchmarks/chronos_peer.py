"""Chronos-2 on the last 20 days of a market. It runs in an environment of its own.

    chronos_peer.py FILE

This prints, as JSON, its deciles [day, decile, hour] and the seconds that it took.
"""

import json
import sys

import pandas as pd
from chronos import Chronos2Pipeline
from measuring import timed

HOURS, DAYS, DECILES = 24, 20, [step / 10 for step in range(1, 10)]

if __name__ == "__main__":
    table = pd.read_csv(sys.argv[1], parse_dates=["date"]).assign(item_id="market")
    loading, pipeline = timed(
        lambda: Chronos2Pipeline.from_pretrained("amazon/chronos-2", device_map="cpu")
    )

    def deciles(end: int) -> list[list[float]]:
        past, future = table[:end], table[end : end + HOURS].drop(columns="OT")
        names = {"timestamp_column": "date", "target": "OT"}
        found = pipeline.predict_df(
            past, future, prediction_length=HOURS, quantile_levels=DECILES, **names
        )
        return found[list(map(str, DECILES))].to_numpy().T.tolist()

    ends = range(len(table) - DAYS * HOURS, len(table), HOURS)
    seconds, found = timed(lambda: [deciles(end) for end in ends])
    print(json.dumps({"deciles": found, "seconds": seconds, "loading": loading}))
