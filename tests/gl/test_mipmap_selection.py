"""The choice of levels where the shader filters a texture. Every texel of a level has the same colour."""

import pytest
from storage_support import drawing
from support import *

import wgl
from wgl.gl import *

SIDE = 32
LEVELS = SIDE.bit_length()
# Along x, s grows exponentially, so that its level of detail is 1 + x / 9. Along y, it climbs a level every 7 rows.
SHADER = """
uniform sampler2D image;
out vec4 color;
void main() {
    vec2 at = 32.0 - gl_FragCoord.xy;
    color = texture(image, vec2(exp2(1.0 + at.x / 9.0) * 9.0 / log(2.0) / 32.0, 0.9), at.y / 7.0 - 2.0);
}"""


@pytest.mark.parametrize("filter", [GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_LINEAR], ids=label)
def test_fragments_read_their_level_where_it_changes_within_a_quad(gl_adapter, filter):
    with wgl.Context(SIDE, SIDE, adapter=gl_adapter):
        glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
        glTexStorage2D(GL_TEXTURE_2D, LEVELS, GL_RGBA8, SIDE, SIDE)
        for level in range(LEVELS):
            glClearTexImage(name, level, GL_RGBA, GL_UNSIGNED_BYTE, np.uint8([40 * level, 255, 0, 255]))
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, filter)
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_MIRROR_CLAMP_TO_EDGE)  # which no sampler has
        drawing(SHADER)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        picture = pixels()
    y, x = SIDE - (np.mgrid[:SIDE, :SIDE] + 0.5)
    assert (picture[..., 1] == 255).all()  # a load outside a level gives zeros
    assert_close(picture[..., 0] / 40, np.clip(x / 9 + y / 7 - 1, 0, LEVELS - 1), 0.75)
