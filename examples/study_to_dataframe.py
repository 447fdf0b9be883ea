"""From a study's manifest to a pandas DataFrame.

    python study_to_dataframe.py [MANIFEST]

Without a manifest, a small simulated study is used. This example needs pandas.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import odograph as og


def simulated_study(folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    lines = ["file,subject,placement,height_m"]
    for number, height_m in enumerate((1.60, 1.75, 1.90), start=1):
        rec, _ = og.simulate("foot", duration_s=30, seed=number, height_m=height_m)
        rows = np.column_stack([rec.t, rec.acc, rec.gyr])
        np.savetxt(folder / f"s{number}.csv", rows, delimiter=",", header="t,ax,ay,az,gx,gy,gz")
        lines.append(f"s{number}.csv,s{number},foot,{height_m}")
    manifest = folder / "manifest.csv"
    manifest.write_text("\n".join(lines))
    return manifest


manifest = sys.argv[1] if len(sys.argv) > 1 else simulated_study(Path("simulated_study"))
summary = pd.DataFrame(og.study(manifest, "results", resume=True))
print(summary[["file", "distance_m", "steady_speed_mps", "warnings", "error"]])

strides = pd.read_csv("results/strides.csv")
print(strides[strides["steady"].astype(bool)].groupby("file")["length_m"].agg(["mean", "std"]))
