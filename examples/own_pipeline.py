"""A foot's navigation from the building blocks, with a stance detector of your own.

    python own_pipeline.py

The walk is simulated.
"""

import numpy as np

import odograph as og

rec, truth = og.simulate("foot", duration_s=30)

# The foot stands where the SHOE statistic is among the lowest of the recording.
statistic = og.inertial.shoe_statistic(rec.acc, rec.gyr, rec.rate_hz)
still = statistic < 20 * np.quantile(statistic, 0.25)
states = og.inertial.zupt_filter(rec.acc, rec.gyr, rec.rate_hz, still=still)

# A stride goes from the end of one stance to the end of the next.
stance_ends = np.flatnonzero(np.diff(still.astype(int), append=0) < 0)
strides_m = np.linalg.norm(np.diff(states.position[stance_ends, :2], axis=0), axis=1)
print(f"The default method finds {og.analyze(rec, 'foot').distance_m:.1f} m.")
print(f"{strides_m.sum():.1f} m, of a true {truth['distance_m']:.1f} m")
