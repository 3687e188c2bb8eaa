"""A mono recording."""

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

RATE = 48_000
"""The rate of everything that the trainers read."""
