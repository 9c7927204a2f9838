"""A coast-down test, as its log is read and as it is fitted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Coast(NamedTuple):
    """One run with traction and brakes off, in SI units."""

    name: str
    times: Array
    speeds: Array
    gradients: Array
