"""Witnesses that are not the solver's."""

import numpy as np


def forged(witness, random):
    """The witness with some of its arrays of real numbers scaled, shifted, negated or zeroed."""
    if isinstance(witness, dict):
        return {
            key: part if key in ("day", "slot", "declared") else forged(part, random)
            for key, part in witness.items()
        }
    if not witness or isinstance(witness[0], dict):
        return witness and [forged(part, random) for part in witness]
    numbers = np.array(witness)
    noise = random.normal(size=numbers.shape)
    choices = [
        numbers,
        numbers,
        0 * numbers,
        -numbers,
        0.5 * numbers,
        numbers * (1 + 0.1 * noise),
        1e3 * noise,
    ]
    return choices[random.integers(len(choices))].tolist()


def with_witness(result, witness):
    return result | {"certificate": result["certificate"] | {"witness": witness}}
