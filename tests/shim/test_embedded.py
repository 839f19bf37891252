"""A C program that embeds Python finds ES's calls where ES loaders look."""

import os
import shutil
import subprocess
import sys
import sysconfig

from support import ROOT, need, python

ON_WGL = "import wgl; context = wgl.Context(4, 4, api='gles'); context.make_current()"
ON_MESA = "from wgl.harness.system_driver import NativeContext; native = NativeContext(4, 4, 'gles')"


def test_libgles_reaches_the_context_that_is_current(gl_adapter, mesa, tmp_path):
    need(shutil.which("cc") and sysconfig.get_config_var("Py_ENABLE_SHARED"), "a C compiler and libpython are needed")
    folder, version = sysconfig.get_config_vars("LIBDIR", "LDVERSION")
    include = sysconfig.get_path("include", vars={"installed_base": sys.base_prefix})
    link = [f"-L{folder}", f"-Wl,-rpath,{folder}", f"-lpython{version}", "-ldl"]
    host = tmp_path / "host"
    subprocess.run(["cc", f"-I{include}", ROOT / "tests/programs/embedding.c", "-o", host, *link], check=True)
    command = [host, sys.executable, ON_WGL, ON_MESA, "native.close()"]
    done = subprocess.run(command, env=os.environ | {"WGL_ADAPTER": gl_adapter}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [line.startswith("wgl") for line in done.stdout.splitlines()] == [True, False, True]
    assert "none" not in done.stdout.splitlines()


def test_a_python_program_keeps_the_systems_library(adapters):
    done = python("-c", f"{ON_WGL}; print(open('/proc/self/maps').read())" if sys.platform == "linux" else ON_WGL)
    assert done.returncode == 0 and "libwgl-stubs" not in done.stdout
