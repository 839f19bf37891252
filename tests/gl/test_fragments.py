"""What OpenGL 3.3 does to fragments, against Mesa."""

import numpy as np
import pytest
from support import *


def depths():
    return pixels(SIZE, SIZE, GL_DEPTH_COMPONENT, GL_FLOAT, "f4", 1)


def clamped_depths(near, far, offset):
    glClear(GL_DEPTH_BUFFER_BIT)
    for switch in (GL_DEPTH_TEST, GL_DEPTH_CLAMP, GL_POLYGON_OFFSET_FILL):
        glEnable(switch)
    glDepthRange(near, far)
    glPolygonOffset(*offset)
    glBegin(GL_QUADS)
    for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
        glVertex4f(x * (2 + x), y * (2 + x), 3 * x * (2 + x), 2 + x)
    glEnd()
    return checked(depths())


@pytest.mark.parametrize("case", [(0.25, 0.75, (0, 0)), (0.75, 0.25, (1, 5e5))], ids=str)
def test_depth_clamps_to_its_range_after_the_polygon_offset(both, case):
    all_ours, theirs = both(clamped_depths, *case, exact=False)
    assert np.ptp(theirs) == pytest.approx(0.5)
    for ours in all_ours:
        assert_close(ours, theirs, 1e-4)
