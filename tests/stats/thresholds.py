"""Store the calibration of the usual claims: `python -m tests.stats.thresholds`. Run it after a change to the bound."""

import numpy as np

from labstair.stats.strength import RULES, Claim
from labstair.stats.strength._bound import STORED_CLAIMS, THRESHOLDS, simulated_calibration, stored_name


def simulated(rule, pieces, claim):
    return simulated_calibration(rule, pieces, claim, 0.5 if rule.even else Claim().reliability).enough


if __name__ == "__main__":
    found = {
        stored_name(rule, claim): [simulated(rule, n, claim) for n in range(1, 25 if rule.retests else 41)]
        for rule in RULES.values()
        for claim in STORED_CLAIMS
    }
    np.savez_compressed(THRESHOLDS, **found)
