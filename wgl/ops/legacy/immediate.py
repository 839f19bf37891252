"""glBegin and glEnd: which attributes a block's vertices keep, and whether the block joins the one before."""

from wgl.enums import *
from wgl.ops.draw.draw import draw_vertices
from wgl.ops.draw.submit import submit
from wgl.ops.draw_state import PROGRAM_DRAW, DrawState
from wgl.ops.driver import Driver
from wgl.ops.legacy import materials, selection
from wgl.ops.legacy.vertex_batch import IMMEDIATE_VERTICES, BlockBatch, VertexRecord, record_for
from wgl.ops.sync.table import sync_state
from wgl.ops.vertices import primitives
from wgl.state.current import Primitive

_PART_VERTICES = 1536  # a multiple of the vertices of each of the modes below
_SEPARATE_MODES = (GL_POINTS, GL_LINES, GL_TRIANGLES, GL_QUADS)


def _sync(driver: Driver, mode: int) -> tuple[DrawState, VertexRecord]:
    state = driver.state
    if state.render_mode == GL_RENDER:
        draw = sync_state(driver, mode, IMMEDIATE_VERTICES)
        return draw, record_for(draw.vertex_input.keys)
    draw = sync_state(driver, mode, IMMEDIATE_VERTICES, selection.SELECTING)
    return draw, record_for(draw.vertex_input.keys if selection.is_shaded(state) else selection.KEYS)


def begin(driver: Driver, mode: int) -> Primitive:
    draw, record = _sync(driver, mode)
    program = draw.program
    may_be_split = draw.render_pass and not (program.reads_vertex_id or program.traits.needs_pulling)
    if may_be_split and mode in _SEPARATE_MODES:
        return Primitive(mode, record.pick, record.width, _PART_VERTICES * record.width)
    return Primitive(mode, record.pick, record.width)


def draw_part(driver: Driver, primitive: Primitive) -> None:
    """Draw what a long block has so far, so that the device works while the program gives the rest."""
    if primitive.materials:
        primitive.part *= 2
        return
    end(driver, primitive)
    primitive.attributes.clear()


def _end_as_arrays(driver: Driver, primitive: Primitive, record: VertexRecord) -> None:
    inputs, varying = materials.as_inputs(driver.state, primitive) if primitive.materials else (PROGRAM_DRAW, {})
    values = record.as_arrays(primitive) | varying
    if driver.state.render_mode == GL_RENDER:
        draw_vertices(driver, primitive.mode, values, inputs=inputs)
    else:
        selection.report_vertices(driver, primitive.mode, values, None, inputs)


def end(driver: Driver, primitive: Primitive) -> None:
    mode = primitive.mode
    draw, record = _sync(driver, mode)
    if primitive.materials or draw.prepass or not draw.inputs.rasterizes:
        return _end_as_arrays(driver, primitive, record)
    count = len(primitive.attributes) // record.width
    if not (draw.plan and primitives.used_vertices(mode, count)):
        return
    render_pass = draw.render_pass
    batch = render_pass.deferred if render_pass else None
    if not (isinstance(batch, BlockBatch) and batch.index_key == draw.primitive.index_key and batch.record is record):
        batch = BlockBatch(draw)
    batch.attributes += primitive.attributes
    batch.blocks.append((mode, count))
    # IDs restart in each block.
    if not render_pass or draw.program.reads_vertex_id or draw.program.traits.needs_pulling:
        submit(driver, draw, batch.draw_range(), 1)
    elif len(batch.attributes) >= _PART_VERTICES * record.width:
        render_pass.defer(batch)
        driver.gpu.flush()
    elif batch is not render_pass.deferred:
        render_pass.defer(batch)
        if render_pass.is_full:
            driver.gpu.submit_early()
