"""Random numbers that depend on a key, and on nothing else."""

import hashlib

import numpy as np


def generator_for(*key: object) -> np.random.Generator:
    """Keys that differ in their `repr` give unrelated streams."""
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(key).encode()).digest()))
