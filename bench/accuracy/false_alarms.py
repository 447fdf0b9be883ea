"""The warnings of faults that untouched recordings get, and their longest step that is no run.

python -m bench.accuracy.false_alarms [SET ...]
"""

import argparse
from collections import defaultdict

from bench import datasets

#: These tell of the walk, the placement or the stated rate, and blame no fault of the sensor.
NO_FAULTS = {
    *("uncounted_motion", "irregular_steps", "unsure_lengths", "no_stance", "low_rate"),
    *("placement_mismatch", "compass_disturbed"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help="names of sets, or their beginnings")
    names = datasets.sets_named(parser.parse_args().sets)
    cases = [case for name in names for case in datasets.load(name) if case.supported]
    for refine in (True, False):
        warned, longest_m = defaultdict(list), 0.0
        for case in cases:
            if walk := case.analyze(refine=refine):
                walking = walk.steps[walk.steps["motion"] != "run"]
                longest_m = max(longest_m, walking["length_m"].max(initial=0))
                for code in {warning.code for warning in walk.warnings} - NO_FAULTS:
                    warned[code].append(case.name)
        count = len({name for own in warned.values() for name in own})
        print(
            f"{'batch' if refine else 'live'}: {count} of {len(cases)} recordings warned, "
            f"steps to {longest_m:.2f} m"
        )
        for code, own in sorted(warned.items()):
            print(f"  {code:20} {len(own):3}  {' '.join(own[:12])}")


if __name__ == "__main__":
    main()
