"""From a phone's export to a page that can be printed or sent.

    python phone_to_report.py [EXPORT]

Give the file, folder or zip as the app wrote it. Without one, a simulated export is used.
"""

import sys
import zipfile

import numpy as np

import odograph as og


def simulated_export(path: str) -> str:
    """A zip as phyphox writes it, with a table for each sensor."""
    rec, _ = og.simulate("pocket", duration_s=60)
    sensors = {"Accelerometer": ("m/s^2", rec.acc), "Gyroscope": ("rad/s", rec.gyr)}
    with zipfile.ZipFile(path, "w") as export:
        for name, (unit, values) in sensors.items():
            header = ",".join(['"Time (s)"', *(f'"{axis} ({unit})"' for axis in "XYZ")])
            with export.open(f"{name}.csv", "w") as file:
                rows = np.column_stack([rec.t, values])
                np.savetxt(file, rows, delimiter=",", header=header, comments="")
    return path


export = sys.argv[1] if len(sys.argv) > 1 else simulated_export("simulated_phone.zip")
walk = og.analyze(export)  # State placement= and height_m= if you know them.
low_m, high_m = walk.distance_interval_m
print(f"{walk.distance_m:.1f} m ({low_m:.1f} to {high_m:.1f}) in {walk.step_count} steps")
for warning in walk.warnings:
    print(warning)
og.report(walk, "walk.html")
print("Open walk.html.")
