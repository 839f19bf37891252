"""The calls that set the fixed stages of the pipeline: capabilities, rasterisation, tests and blending."""
