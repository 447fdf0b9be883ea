"""Sends real walks over simulated links that stamp packets on arrival, and lose some.

python -m bench.accuracy.lossy_link

Each distance is held against that of the untouched recording.
"""

from itertools import product

import numpy as np

import odograph as og
from bench import datasets

SETS = {
    "leg": ("foot_llio", "foot_clinic", "foot_ipol", "shank_clinic"),
    "body": ("waist_ipol", "waist_felius", "pocket_gps"),
}
WALKS_PER_SET = 3
#: The rows in a packet, and the mean of its exponential delay in seconds.
LINKS = ((2, 0.005), (5, 0.01), (5, 0.025), (10, 0.03))
LOST_SHARES = (0.0, 0.02, 0.08)


def received(
    rec: og.Recording, link: tuple[int, float], lost_share: float, rng: np.random.Generator
) -> og.Recording:
    packet_rows, delay_s = link
    packet = np.arange(len(rec)) // packet_rows
    sent_s = rec.t[np.minimum(np.arange(1, packet[-1] + 2) * packet_rows, len(rec)) - 1]
    arrived_s = np.maximum.accumulate(sent_s + rng.exponential(delay_s, len(sent_s)))
    kept = (rng.random(len(sent_s)) >= lost_share)[packet]
    return og.Recording(rec.acc[kept], rec.gyr[kept], t=arrived_s[packet][kept])


def main() -> None:
    rng = np.random.default_rng(0)
    for (group, names), refine, lost_share in product(SETS.items(), (True, False), LOST_SHARES):
        errors, covered = [], []
        for case in (case for name in names for case in datasets.load(name)[-WALKS_PER_SET:]):
            rec, options = case.recording.between(0, 120), case.options | {"refine": refine}
            clean_m = og.analyze(rec, **options).distance_m
            for link in LINKS:
                walk = og.analyze(received(rec, link, lost_share, rng), **options)
                errors.append(100 * abs(walk.distance_m / clean_m - 1))
                covered.append(
                    walk.distance_interval_m[0] <= clean_m <= walk.distance_interval_m[1]
                )
        print(
            f"{group:5}{'batch' if refine else 'live':6}{lost_share:3.0%} lost: mean error "
            f"{np.mean(errors):4.1f} %, worst {max(errors):3.0f} %, "
            f"{sum(covered)} of {len(covered)} inside the interval"
        )


if __name__ == "__main__":
    main()
