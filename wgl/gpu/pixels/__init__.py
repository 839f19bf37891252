"""Compute shaders over boxes of texels: copies, uploads, readbacks, clears and the imaging stages."""
