name: test

on: [push, pull_request]

jobs:
  # Debian has every oracle, so here a test that would skip for lack of one fails.
  strict:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: git config --global --add safe.directory '*' && .ci/run

  # These runners have other adapters, and few of the oracles.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Tests
        run: python start.py test
      - name: wgl conform
        if: ${{ !cancelled() }}
        # A native driver's differences are findings about that driver, so only wgl's own adapter decides the job.
        run: |
          python start.py conform --json conform-${{ runner.os }}.json --html conform-${{ runner.os }}.html || [ $? = 1 ]
          python start.py conform --driver via --junit junit-${{ runner.os }}.xml
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: conform-${{ runner.os }}
          path: |
            conform-*
            junit-*

  wheels:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install --editable ".[wheels]" && python tools/build_wheels.py dist
      - uses: actions/upload-artifact@v4
        with:
          name: wheels
          path: dist

  # The strict job runs only the wheel for Linux on x86-64. Three others meet their systems here, on a later Python.
  installed:
    needs: wheels
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04-arm, tag: manylinux_2_28_aarch64, suffix: so }
          - { os: macos-latest, tag: macosx_11_0_arm64, suffix: dylib }
          - { os: windows-latest, tag: win_amd64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    defaults:
      run:
        shell: bash
    env:
      CC: no-compiler
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: actions/download-artifact@v4
        with:
          name: wheels
          path: dist
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y mesa-vulkan-drivers
      - run: pip install dist/*-${{ matrix.tag }}.whl
      - name: The C helper
        run: python tests/programs/helper_libraries.py
      - name: libEGL and libGLESv2
        if: matrix.suffix
        run: |
          cc tests/programs/gles_by_path.c -o gles_by_path
          ./gles_by_path "$(wgl libraries)"/lib{EGL,GLESv2}.${{ matrix.suffix }} | grep -x "255 51 0 by wgl"
