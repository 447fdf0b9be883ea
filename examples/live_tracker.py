"""Steps and position as the samples arrive, through a restart. The sensor is simulated.

python live_tracker.py
"""

import odograph as og

rec, truth = og.simulate("foot", duration_s=20)
tracker = og.Tracker("foot", rate_hz=rec.rate_hz, start=(0, 0, 90))

for first in range(0, len(rec), 10):
    if first == 1000:
        state = tracker.save_state()  # It is text: keep it in a file.
        tracker = og.Tracker.from_state(state)
    packet = slice(first, first + 10)
    for step in tracker.push(rec.acc[packet], rec.gyr[packet], t=rec.t[packet]):
        print(f"{step['end_s']:5.1f} s: at {step['x_m']:5.1f}, {step['y_m']:5.1f} m")

tracker.flush()
for warning in tracker.warnings:
    print(warning)
print(f"{tracker.distance_m:.1f} m, of a true {truth['distance_m']:.1f} m")
