// The fourth word of a pulled primitive. Bits 0 to 2 say which edges are the polygon's own; edge n starts at vertex n.
const ALL_EDGES = 7u;
const CONTINUES_STRIP = 8u;
const OBEYS_EDGE_FLAGS = 16u;
const PRIMITIVE_SHIFT = 5u;

// A position outside the clip volume, for vertices that must draw nothing.
const OUTSIDE = vec4f(2.0, 2.0, 2.0, 1.0);
