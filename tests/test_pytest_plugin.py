"""The fixtures of pytest_wgl, as another project's tests use them."""

import numpy as np
from PIL import Image


def test_the_pytest_plug_in(pytester, adapters):
    pytester.makepyfile("""
        import numpy as np, pytest
        from wgl.gl import *

        def test_clean(gl_context, assert_image):
            glDeleteTextures([glGenTextures(1)])
            assert_image(glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE), np.ones((2, 2, 4)), tolerance=1)

        def test_leak(gl_context):
            glGenTextures(1)

        @pytest.mark.gl_context(8, 8, errors="flag")
        def test_stray(gl_context):
            glEnable(0)

        def test_image(assert_image):
            assert_image(np.zeros((2, 2, 3), "u1"), np.array([[[9] * 3, [0] * 3]] * 2))
    """)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=len(adapters), failed=2 * len(adapters) + 1)
    result.stdout.fnmatch_lines(["*leaked texture 1*", "*stray GL error GL_INVALID_ENUM*", "*6 of 12 values differ*"])
    pictures = {
        path.stem.rpartition("-")[2]: np.asarray(Image.open(path))[0, :, 0].tolist()
        for path in (pytester.path / "wgl-failures").iterdir()
    }
    assert pictures == {"expected": [9, 0], "actual": [0, 0], "difference": [255, 0]}
