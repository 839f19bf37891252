"""Query objects and conditional rendering."""

import time

import numpy as np
import pytest
from support import *

import wgl

SCRIPTS = {
    "life": """
        glIsQuery(query)
        glGetQueryObjectiv(query, GL_QUERY_RESULT, out)
        glEndQuery(GL_SAMPLES_PASSED)
        glBeginQuery(GL_SAMPLES_PASSED, 0)
        glBeginQuery(GL_TIMESTAMP, query)
        glBeginQueryIndexed(GL_SAMPLES_PASSED, 1, query)
        glBeginQuery(GL_SAMPLES_PASSED, query)
        glIsQuery(query)
        glBeginQuery(GL_ANY_SAMPLES_PASSED, other)
        glBeginQuery(GL_TIME_ELAPSED, query)
        glGetQueryObjectiv(query, GL_QUERY_RESULT_AVAILABLE, out)
        glGetQueryiv(GL_SAMPLES_PASSED, GL_CURRENT_QUERY, out)
        glGetQueryiv(GL_ANY_SAMPLES_PASSED, GL_CURRENT_QUERY, out)
        glGetQueryiv(GL_SAMPLES_PASSED, GL_QUERY_RESULT, out)
        glEndQuery(GL_SAMPLES_PASSED)
        glBeginQuery(GL_ANY_SAMPLES_PASSED, query)
        glGetQueryObjectui64v(query, GL_QUERY_RESULT, out.view("u8"))
        glGetQueryObjectiv(query, GL_QUERY_RESULT_AVAILABLE, out)
        glGetQueryObjectiv(query, GL_QUERY_TARGET, out)
        glGetQueryObjectiv(query, GL_CURRENT_QUERY, out)
        glBeginQuery(GL_PRIMITIVES_GENERATED, other)
        glDeleteQueries(2, np.uint32([other, 0]))
        glGetQueryiv(GL_PRIMITIVES_GENERATED, GL_CURRENT_QUERY, out)
        glEndQuery(GL_PRIMITIVES_GENERATED)
        glBeginQuery(GL_SAMPLES_PASSED, 77)
        glEndQuery(GL_SAMPLES_PASSED)
    """,
    "timers": """
        glQueryCounter(query, GL_TIME_ELAPSED)
        glQueryCounter(0, GL_TIMESTAMP)
        glBeginQuery(GL_TIME_ELAPSED, query)
        glQueryCounter(query, GL_TIMESTAMP)
        glQueryCounter(other, GL_TIMESTAMP)
        glEndQuery(GL_TIME_ELAPSED)
        glBeginQuery(GL_TIME_ELAPSED, other)
        glGetQueryiv(GL_TIMESTAMP, GL_QUERY_COUNTER_BITS, out)
        glCreateQueries(GL_RGBA, 1, out)
    """,
    "conditions": """
        glEndConditionalRender()
        glBeginConditionalRender(0, GL_QUERY_WAIT)
        glBeginConditionalRender(query, GL_QUERY_WAIT)
        glBeginQuery(GL_SAMPLES_PASSED, query)
        glBeginConditionalRender(query, GL_QUERY_WAIT)
        glEndQuery(GL_SAMPLES_PASSED)
        glBeginConditionalRender(query, GL_RGBA)
        glQueryCounter(other, GL_TIMESTAMP)
        glBeginConditionalRender(other, GL_QUERY_WAIT)
        glBeginConditionalRender(query, GL_QUERY_WAIT)
        glBeginConditionalRender(query, GL_QUERY_WAIT)
        glEndConditionalRender()
    """,
    "into buffers": """
        glBeginQuery(GL_SAMPLES_PASSED, query)
        glEndQuery(GL_SAMPLES_PASSED)
        glBindBuffer(GL_ARRAY_BUFFER, buffer)
        glBufferData(GL_ARRAY_BUFFER, 16, noise(16), GL_STATIC_DRAW)
        glGetQueryBufferObjectui64v(query, buffer, GL_QUERY_RESULT, 8)
        glGetQueryBufferObjectiv(query, buffer, GL_QUERY_TARGET, 0)
        glGetQueryBufferObjecti64v(query, buffer, GL_QUERY_RESULT, 12)
        glGetQueryBufferObjectiv(query, buffer + 9, GL_QUERY_RESULT, 0)
        glGetBufferSubData(GL_ARRAY_BUFFER, 0, 16, out)
    """,
}


def transcript(script):
    names = globals() | {"query": glGenQueries(1), "other": glGenQueries(1), "buffer": glGenBuffers(1)}
    return run_script(script, names)


@pytest.mark.parametrize("profile", ["compatibility", "core"])
@pytest.mark.parametrize("subject", SCRIPTS)
def test_calls_act_and_refuse_as_in_mesa(both, subject, profile):
    assert_same_transcripts(*both(transcript, SCRIPTS[subject], profile=profile))


def result(query, pname=GL_QUERY_RESULT):
    glGetQueryObjectui64v(query, pname, value := np.zeros(1, "u8"))
    return int(value[0])


def counted(draw, target=GL_SAMPLES_PASSED):
    glBeginQuery(target, query := glGenQueries(1))
    draw()
    glEndQuery(target)
    return query


def quarter():
    glRectf(-1, -1, 0, 0)


def everything():
    glRectf(-1, -1, 1, 1)


def occlusion_counts():
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    queries = [counted(lambda: [quarter(), everything(), glClear(GL_COLOR_BUFFER_BIT)])]
    everything()
    glEnable(GL_DEPTH_TEST)
    glColorMask(0, 0, 0, 0)
    queries += [counted(quarter), counted(everything), counted(everything, GL_ANY_SAMPLES_PASSED)]
    glDisable(GL_DEPTH_TEST)
    queries += [counted(everything, GL_ANY_SAMPLES_PASSED)]
    glWindowPos2i(1, 1)
    queries += [counted(lambda: glDrawPixels(3, 2, GL_RGBA, GL_UNSIGNED_BYTE, noise((2, 3, 4))))]

    def across_framebuffers():
        quarter()
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer := glGenRenderbuffers(1))
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 5, 3)
        glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer)
        everything()

    queries += [counted(across_framebuffers)]
    glEnable(GL_ALPHA_TEST)
    glAlphaFunc(GL_LESS, 0.5)
    queries += [counted(everything)]
    return checked([result(query) for query in reversed(queries)][::-1])


def test_occlusion_queries_count_each_sample_that_passes(both):
    ours, theirs = both(occlusion_counts)
    assert ours == theirs == [1280, 256, 768, 0, 1, 6, 256 + 4 * 15, 0]


def conditional(is_visible, mode):
    source(np.full((SIZE, SIZE, 4), 255, "u1"))
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
    query = counted(quarter if is_visible else lambda: None)
    result(query)
    glWindowPos2i(0, 0)
    commands = (
        quarter,
        lambda: [glClearColor(1, 1, 1, 1), glClear(GL_COLOR_BUFFER_BIT), glClearColor(0, 0, 0, 0)],
        lambda: glDrawPixels(1, 1, GL_RGBA, GL_FLOAT, np.ones(4, "f4")),
        lambda: glBlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST),
    )
    glGetIntegerv(GL_READ_FRAMEBUFFER_BINDING, white := np.zeros(1, "i4"))
    were_drawn = []
    for command in commands:
        glBindFramebuffer(GL_READ_FRAMEBUFFER, int(white[0]))
        glClear(GL_COLOR_BUFFER_BIT)
        glBeginConditionalRender(query, mode)
        command()
        glEndConditionalRender()
        glBindFramebuffer(GL_READ_FRAMEBUFFER, 0)
        were_drawn.append(bool(pixels(1, 1).any()))
    return checked(were_drawn)


@pytest.mark.parametrize("mode", [GL_QUERY_WAIT, GL_QUERY_BY_REGION_WAIT_INVERTED], ids=label)
@pytest.mark.parametrize("is_visible", [False, True])
def test_a_condition_governs_draws_clears_and_blits(both, is_visible, mode):
    ours, theirs = both(conditional, is_visible, mode)
    assert ours == theirs == [is_visible == (mode == GL_QUERY_WAIT)] * 4


def test_asking_for_a_result_makes_it_available(context):
    query = counted(everything)
    while not glGetQueryObjectiv(query, GL_QUERY_RESULT_AVAILABLE):
        time.sleep(0.001)
    assert glGetQueryObjectuiv(query, GL_QUERY_RESULT_NO_WAIT) == 16 * 16


def test_timers_share_the_clock_of_the_timestamp(context):
    first, last = map(int, glGenQueries(2))
    before = glGetInteger64v(GL_TIMESTAMP)
    glQueryCounter(first, GL_TIMESTAMP)
    elapsed = counted(everything, GL_TIME_ELAPSED)
    glQueryCounter(last, GL_TIMESTAMP)
    assert before <= result(first) < result(first) + result(elapsed) <= result(last) <= glGetInteger64v(GL_TIMESTAMP)


def test_many_queries_take_the_memory_of_one(gl_adapter):
    with wgl.Context(256, 256, adapter=own_device(gl_adapter), memory_budget=4 << 20) as context:
        queries = [counted(quarter) for _ in range(2)]
        in_use = context.driver.gpu.device.allocated_bytes
        queries += [counted(quarter) for _ in range(30)]
        assert context.driver.gpu.device.allocated_bytes - in_use < 4096
        assert {result(query) for query in queries} == {128 * 128}
