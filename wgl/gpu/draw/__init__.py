"""Render passes and their pipelines.

description            what a draw is made of: targets, raster state, shader features, vertex inputs
twins, cover, clears   native attachments that stand in for images; the passes that fill them; clears as load operations
attachments            which passes a set of targets needs on this device: one, as a rule
textures, mirrors      views and samplers, and which textures must be filtered by hand; copies that a sampler can read
module, *_code         the entry points around a translated program
pipelines              render pipelines and their layouts
ring, passes, renderer the memory that draws stream through, the commands of a pass, and the run of draws that is open
counters               exact occlusion counts
"""
