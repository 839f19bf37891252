"""How often the host submits work, and what it waits for."""

import time
from collections import Counter
from unittest import mock

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core import native
from wgl.gpu.pixels import frames


@pytest.fixture
def calls(monkeypatch):
    """The submits, waits and texture copies since it was last cleared."""
    counts = Counter()

    def count(name, label):
        original = getattr(native, name)

        def counted(*arguments):
            if name != "poll" or arguments[1]:
                counts[label] += 1
            return original(*arguments)

        monkeypatch.setattr(native, name, counted)

    count("submit", "submits")
    count("poll", "waits")
    count("wait_for", "waits")
    count("copy_texture_to_texture", "copies")
    return counts


def everything():
    glRectf(-1, -1, 1, 1)


def measured(target, draw=everything):
    glBeginQuery(target, query := glGenQueries(1))
    draw()
    glEndQuery(target)
    return query


def result(query):
    return int(glGetQueryObjectui64v(query, GL_QUERY_RESULT))


def test_a_readback_is_one_submit_and_one_wait(context, calls):
    for _ in range(10):
        everything()
        assert pixels(1, 1).all()
    assert (calls["submits"], calls["waits"]) == (10, 10)


def test_flushing_runs_only_a_few_submissions_ahead(context, calls):
    gpu = context.driver.gpu
    for _ in range(30):
        everything()
        glFlush()
        with mock.patch.object(gpu.device, "poll", return_value=False):
            assert gpu.has_completed(gpu.submitted - 4)
    assert calls["submits"] == 30
    assert calls["waits"] <= 10


def test_timers_neither_submit_nor_wait(context, calls):
    glQueryCounter(glGenQueries(1), GL_TIMESTAMP)  # the first relates the device's clock to the host's
    calls.clear()
    intervals = [measured(GL_TIME_ELAPSED) for _ in range(5)]
    glQueryCounter(stamp := glGenQueries(1), GL_TIMESTAMP)
    assert not calls
    assert all(0 < result(each) < 60 * 10**9 for each in intervals)
    assert result(stamp) <= glGetInteger64v(GL_TIMESTAMP)
    assert calls["submits"] == 1


@pytest.mark.parametrize("has_timestamps", [True, False])
def test_timers_measure_the_time_between_submissions(gl_adapter, has_timestamps):
    adapter = gl_adapter if has_timestamps else own_device(gl_adapter)
    with wgl.Context(16, 16, adapter=adapter) as context:
        context.driver.gpu.device.features -= set() if has_timestamps else {"timestamp-query"}
        first, last = map(int, glGenQueries(2))
        before = glGetInteger64v(GL_TIMESTAMP)
        glQueryCounter(first, GL_TIMESTAMP)
        interval = measured(GL_TIME_ELAPSED, lambda: [everything(), glFinish(), time.sleep(0.1)])
        glQueryCounter(last, GL_TIMESTAMP)
        times = [result(last), result(first)][::-1]
        assert before <= times[0] < times[1] <= glGetInteger64v(GL_TIMESTAMP)
        assert 0.01e9 < result(interval) < times[1] - times[0] + 0.01e9


def test_a_finished_occlusion_query_is_read_without_submitting_later_work(context, calls):
    query = measured(GL_SAMPLES_PASSED)
    glFinish()
    everything()
    calls.clear()
    assert result(query) == 16 * 16
    assert not calls


@pytest.mark.parametrize("mode", [GL_QUERY_NO_WAIT, GL_QUERY_BY_REGION_NO_WAIT], ids=label)
@pytest.mark.parametrize("is_finished", [False, True])
def test_a_condition_that_need_not_wait_draws_unless_its_result_is_known(context, calls, mode, is_finished):
    query = measured(GL_SAMPLES_PASSED, lambda: glRectf(2, 2, 3, 3))
    if is_finished:
        glFinish()
    calls.clear()
    glBeginConditionalRender(query, mode)
    everything()
    glEndConditionalRender()
    assert not calls
    assert pixels(1, 1).any() == (not is_finished)


def test_a_long_wait_for_a_fence_does_not_poll(context, monkeypatch):
    everything()
    fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
    monkeypatch.setattr(time, "sleep", lambda _: pytest.fail("the wait polled"))
    monkeypatch.setattr(context.driver.gpu.device, "poll", lambda wait: False)  # as if the device were still busy
    assert glClientWaitSync(fence, 0, 10**10) == GL_CONDITION_SATISFIED
    assert glClientWaitSync(fence, 0, 0) == GL_ALREADY_SIGNALED


@pytest.mark.parametrize("samples, has_compiler", [(0, True), (0, False), (4, True)])
def test_a_swap_to_the_host_is_one_submit_and_fills_the_front_buffer(
    gl_adapter, calls, monkeypatch, samples, has_compiler
):
    if not has_compiler:
        monkeypatch.setattr(frames, "_compiled_converter", lambda: None)
    reader, words = frames.FrameReader(), np.zeros((5, 7), "u4")
    with wgl.Context(7, 5, adapter=gl_adapter, samples=samples) as context:
        for seed in range(4):
            picture = noise((5, 7, 4), seed=seed)
            glWindowPos2i(0, 0)
            glDrawPixels(7, 5, GL_RGBA, GL_UNSIGNED_BYTE, picture)
            glFlush()
            calls.clear()
            frame = context.swap_to_host(reader)
            assert calls == {"submits": 1}
            frame.deliver(words, keeps_alpha=seed % 2 == 1)
            np.testing.assert_array_equal(words[::-1] >> 24, picture[..., 3] if seed % 2 else 255)
            np.testing.assert_array_equal(words.view("u1").reshape(5, 7, 4)[::-1, :, 2::-1], picture[..., :3])
        glClear(GL_COLOR_BUFFER_BIT)
        glDrawBuffer(GL_FRONT)
        glEnable(GL_SCISSOR_TEST)
        glScissor(0, 0, 2, 1)
        everything()
        picture[0, :2] = 255
        np.testing.assert_array_equal(context.screenshot(front=True)[::-1], picture)
        assert not context.screenshot().any()
