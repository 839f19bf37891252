"""The GLSL compiler: text in; a checked program, its reflection and WGSL out. It knows neither GL state nor wgpu."""
