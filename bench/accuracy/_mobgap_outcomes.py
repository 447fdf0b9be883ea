"""Runs in mobgap's environment: strides as JSON in, its bouts and daily outcomes as JSON out."""

import json
import sys

import numpy as np
import pandas as pd
from mobgap.aggregation import MobilisedAggregator
from mobgap.wba import StrideSelection, WbAssembly

#: mobgap counts time in samples.
RATE_HZ = 1e6
DAY_S = 86_400

given = json.load(sys.stdin)
start, end, contacts, turns = (
    np.round(RATE_HZ * np.array(given[name])).astype(np.int64)
    for name in ("start_s", "end_s", "contacts_s", "turns_s")
)
duration_s = (end - start) / RATE_HZ
measures = {
    "stride_duration_s": duration_s,
    "cadence_spm": 120 / duration_s,
    "stride_length_m": given["length_m"],
    "walking_speed_mps": given["length_m"] / duration_s,
}
strides = pd.DataFrame({"start": start, "end": end, **measures}).rename_axis("s_id")
selected = StrideSelection().filter(strides, sampling_rate_hz=RATE_HZ).filtered_stride_list_
assembly = WbAssembly().assemble(
    selected, raw_initial_contacts=pd.DataFrame({"ic": contacts}), sampling_rate_hz=RATE_HZ
)
means = assembly.annotated_stride_list_[list(measures)].groupby("wb_id").mean()
bouts = assembly.wb_meta_parameters_.drop(columns=["rule_name", "rule_obj"]).join(means)
# mobgap's assembly does not count turns, so only their sum over a day is its own.
bouts["n_turns"] = [pd.Series(turns).between(a, b).sum() for a, b in bouts[["start", "end"]].values]
bouts["start_s"], bouts["end_s"] = bouts["start"] / RATE_HZ, bouts["end"] / RATE_HZ
bouts["day"] = bouts["start_s"] // DAY_S
days = MobilisedAggregator(groupby=["day"]).aggregate(bouts).aggregated_data_.sort_index()
days["wb_10_30__count"] = days["wb_10_30__count"].fillna(0)  # It fills the other counts itself.
tables = {"bouts": bouts, "days": days}
json.dump({name: table.astype(float).to_dict("list") for name, table in tables.items()}, sys.stdout)
