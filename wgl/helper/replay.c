/* Replays the commands of a render pass into wgpu-native. wgl/gpu/render/commands.py describes the commands, and has
 * the same loop in Python. */
#include "python.h"

enum {
    SET_PIPELINE, SET_BIND_GROUP, SET_VERTEX_BUFFER, SET_INDEX_BUFFER, SET_VIEWPORT, SET_SCISSOR_RECT,
    SET_BLEND_CONSTANT, SET_STENCIL_REFERENCE, DRAW, DRAW_INDEXED, DRAW_INDIRECT, DRAW_INDEXED_INDIRECT,
};
enum { FIRST_ARGUMENT = 2, MAX_DYNAMIC_OFFSETS = 64 };

typedef uintptr_t Handle;

/* wgpuRenderPassEncoder's functions, in the order of the opcodes. */
EXPORT struct {
    void (*set_pipeline)(Handle, Handle);
    void (*set_bind_group)(Handle, uint32_t, Handle, size_t, const uint32_t *);
    void (*set_vertex_buffer)(Handle, uint32_t, Handle, uint64_t, uint64_t);
    void (*set_index_buffer)(Handle, Handle, uint32_t, uint64_t, uint64_t);
    void (*set_viewport)(Handle, float, float, float, float, float, float);
    void (*set_scissor_rect)(Handle, uint32_t, uint32_t, uint32_t, uint32_t);
    void (*set_blend_constant)(Handle, const double *);
    void (*set_stencil_reference)(Handle, uint32_t);
    void (*draw)(Handle, uint32_t, uint32_t, uint32_t, uint32_t);
    void (*draw_indexed)(Handle, uint32_t, uint32_t, uint32_t, int32_t, uint32_t);
    void (*draw_indirect)(Handle, Handle, uint64_t, uint32_t);
    void (*draw_indexed_indirect)(Handle, Handle, uint64_t, uint32_t);
} wgl_render_functions;

#define wgpu wgl_render_functions
#define INTEGER(n) py.PyLong_AsUnsignedLongLongMask(py.PyTuple_GetItem(command, FIRST_ARGUMENT + (n)))
#define REAL(n) py.PyFloat_AsDouble(py.PyTuple_GetItem(command, FIRST_ARGUMENT + (n)))

typedef void SetBindGroup(Handle, uint32_t, Handle, size_t, const uint32_t *);

static void set_bind_group(SetBindGroup *function, Handle pass, Object command) {
    uint32_t offsets[MAX_DYNAMIC_OFFSETS];
    size_t count = py.PyTuple_Size(command) - FIRST_ARGUMENT - 2;
    for (size_t i = 0; i < count; i++) offsets[i] = INTEGER(2 + i);
    function(pass, INTEGER(0), INTEGER(1), count, offsets);
}

EXPORT void wgl_replay_render(Handle pass, Object commands) {
    for (intptr_t i = 0, count = py.PyList_Size(commands); i < count; i++) {
        Object command = py.PyList_GetItem(commands, i);
        switch (py.PyLong_AsUnsignedLongLongMask(py.PyTuple_GetItem(command, 0))) {
        case SET_PIPELINE: wgpu.set_pipeline(pass, INTEGER(0)); break;
        case SET_BIND_GROUP: set_bind_group(wgpu.set_bind_group, pass, command); break;
        case SET_VERTEX_BUFFER: wgpu.set_vertex_buffer(pass, INTEGER(0), INTEGER(1), INTEGER(2), UINT64_MAX); break;
        case SET_INDEX_BUFFER: wgpu.set_index_buffer(pass, INTEGER(0), INTEGER(1), 0, UINT64_MAX); break;
        case SET_VIEWPORT: wgpu.set_viewport(pass, REAL(0), REAL(1), REAL(2), REAL(3), REAL(4), REAL(5)); break;
        case SET_SCISSOR_RECT: wgpu.set_scissor_rect(pass, INTEGER(0), INTEGER(1), INTEGER(2), INTEGER(3)); break;
        case SET_BLEND_CONSTANT: wgpu.set_blend_constant(pass, (double[]){REAL(0), REAL(1), REAL(2), REAL(3)}); break;
        case SET_STENCIL_REFERENCE: wgpu.set_stencil_reference(pass, INTEGER(0)); break;
        case DRAW: wgpu.draw(pass, INTEGER(0), INTEGER(1), INTEGER(2), INTEGER(3)); break;
        case DRAW_INDEXED: wgpu.draw_indexed(pass, INTEGER(0), INTEGER(1), INTEGER(2), INTEGER(3), INTEGER(4)); break;
        case DRAW_INDIRECT: wgpu.draw_indirect(pass, INTEGER(0), INTEGER(1), INTEGER(2)); break;
        case DRAW_INDEXED_INDIRECT: wgpu.draw_indexed_indirect(pass, INTEGER(0), INTEGER(1), INTEGER(2)); break;
        }
    }
}

/* The same for a compute pass; see wgl/gpu/compute/commands.py. Its first two opcodes are those of a render pass. */
enum { DISPATCH = SET_BIND_GROUP + 1, DISPATCH_INDIRECT };

EXPORT struct {
    void (*set_pipeline)(Handle, Handle);
    SetBindGroup *set_bind_group;
    void (*dispatch)(Handle, uint32_t, uint32_t, uint32_t);
    void (*dispatch_indirect)(Handle, Handle, uint64_t);
} wgl_compute_functions;

#define compute wgl_compute_functions

EXPORT void wgl_replay_compute(Handle pass, Object commands) {
    for (intptr_t i = 0, count = py.PyList_Size(commands); i < count; i++) {
        Object command = py.PyList_GetItem(commands, i);
        switch (py.PyLong_AsUnsignedLongLongMask(py.PyTuple_GetItem(command, 0))) {
        case SET_PIPELINE: compute.set_pipeline(pass, INTEGER(0)); break;
        case SET_BIND_GROUP: set_bind_group(compute.set_bind_group, pass, command); break;
        case DISPATCH: compute.dispatch(pass, INTEGER(0), INTEGER(1), INTEGER(2)); break;
        case DISPATCH_INDIRECT: compute.dispatch_indirect(pass, INTEGER(0), INTEGER(1)); break;
        }
    }
}
