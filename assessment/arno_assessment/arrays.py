"""Names for arrays."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
"""One row a point."""

Values = NDArray[np.float64]
