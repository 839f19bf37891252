"""Rules for pixel store and transfer modes, pixel maps, and the imaging subset."""

import numpy as np
from support import gl

from machine.core import DTYPES, NO_ENUM, either, step
from machine.memory import BYTES, FLOATS
from machine.objects import is_integer
from machine.state import FILTERS, GROUPS, STAGES, STORE_MODES, SWITCHES, TABLES, factors
from machine.transfer import COLOR_MAPS, TABLE_CHANNELS, Statistic, Table, Transfer, affine, no_extremes
from wgl.enums import *


def _kept(entries, format):
    return np.where([channel in TABLE_CHANNELS[format].values() for channel in range(4)], entries, 0)


class Imaging(Transfer):
    @step
    def set_pixel_store(self):
        mode = self.pick(*STORE_MODES)
        pname = gl(f"GL_{self.pick('PACK', 'UNPACK')}_{mode}")
        options = {"ALIGNMENT": (1, 2, 8, 3), "ROW_LENGTH": (0, 9, -1), "IMAGE_HEIGHT": (0, 9), "SWAP_BYTES": (0, 1)}
        value = self.pick(*options.get(mode, (0, 1, 2, -1)))
        if self.call(f"glPixelStore{self.pick(*'if')}", pname, value, value=value in (-1, 3)):
            self.values[pname] = value

    @step
    def set_pixel_transfer(self):
        stage = self.pick(*STAGES)
        pname, value = self.pick(
            (self.pick(GL_DEPTH_SCALE, *factors(stage, "SCALE")), self.pick(0.5, 2, -1)),
            (self.pick(GL_DEPTH_BIAS, *factors(stage, "BIAS")), self.pick(0.25, 1, -0.125)),
            (self.pick(GL_INDEX_SHIFT, GL_INDEX_OFFSET), self.pick(1, 2, -1)),
            (self.pick(GL_MAP_COLOR, GL_MAP_STENCIL), 1),
        )
        self.call(f"glPixelTransfer{'f' if value % 1 else self.pick(*'if')}", pname, value)
        self.values[pname] = value

    @step
    def end_pixel_transfer(self):
        for pname, initial in GROUPS[GL_PIXEL_MODE_BIT].items():
            if pname in SWITCHES[GL_PIXEL_MODE_BIT] and self.values[pname]:
                self.switch(pname, False)
            elif isinstance(pname, int) and pname not in (GL_ZOOM_X, GL_ZOOM_Y) and self.values[pname] != initial:
                self.call("glPixelTransferi", pname, initial)
                self.values[pname] = initial

    @step
    def set_pixel_maps(self):
        for name in self.maps if not self.buffers.get(GL_PIXEL_UNPACK_BUFFER) else ():
            suffix, size, is_index = self.pick("f", "ui", "us"), self.pick(1, 2, 3, 4, 4, 0), name not in COLOR_MAPS
            scale = 7 if is_index else 1 if suffix == "f" else np.iinfo(DTYPES[suffix]).max
            given = (self.generator().integers(0, 8, size) * (scale / 7)).astype(DTYPES[suffix])
            if self.call(f"glPixelMap{suffix}v", name, size, given, value=size == 0 or (is_index and size == 3)):
                self.maps[name] = given / (1 if is_index else scale)
            if not self.buffers.get(GL_PIXEL_PACK_BUFFER):
                self.call(f"glGetPixelMap{suffix}v", name, out := np.zeros(len(self.maps[name]), DTYPES[suffix]))
                np.testing.assert_allclose(out / (1 if is_index else scale), self.maps[name], atol=1e-4)

    def _entries(self, name, arguments, size, **faults):
        """Load a table or filter by a call or by its copying twin. `arguments` come before the size."""
        extent = size[: 1 + name.endswith("2D")]
        if self.chance():
            place, planes = self.source(self.pick(BYTES, FLOATS), size, 2)
            return planes["color"] if self.upload(f"gl{name}", place, *arguments, *extent, **faults) else None
        source, corner = self.read_framebuffer.source("color"), self.numbers(2, 0, 0, 1, 2)
        faults = either(faults, self.read_faults(["color"]), {"operation": source and is_integer(source.format)})
        if self.call(f"glCopy{name}", *arguments, *corner, *extent, **faults):
            inside = source.cut(*corner, *size[:2])[0].read("color")
            entries = np.full((2, *size[::-1], 4), np.nan)
            entries[:, :, : inside.shape[2], : inside.shape[3]] = inside
            return entries

    @step
    def load_color_table(self):
        target, format, width = self.pick(*TABLES), self.pick(*TABLE_CHANNELS), self.pick(1, 2, 4, 4, 4, 3)
        scale, bias = self.select((GL_COLOR_TABLE_SCALE, target), (GL_COLOR_TABLE_BIAS, target))
        entries = self._entries("ColorTable", (target, gl(format)), (width, 1, 1), value=width == 3)
        if entries is not None:
            self.tables[target] = Table(format, affine(entries, scale, bias).clip(0, 1))
            self.switch(target, True)
        table, start = self.tables[target], self.pick(0, 1, 2)
        entries = self._entries("ColorSubTable", (target, start), (2, 1, 1), value=start + 2 > table.entries.shape[3])
        if entries is not None:
            table.entries[:, :, :, start : start + 2] = affine(entries, scale, bias).clip(0, 1)
        self.check_table(target)

    @step
    def load_filter(self):
        target, format = self.pick(*FILTERS), self.pick(*TABLE_CHANNELS)
        width, height = self.pick(1, 2, 3), 1 if target == GL_CONVOLUTION_1D else self.pick(1, 2, 3)
        scale, bias = self.select((GL_CONVOLUTION_FILTER_SCALE, target), (GL_CONVOLUTION_FILTER_BIAS, target))
        if target == GL_SEPARABLE_2D:
            (row, first), (column, second) = (self.source(FLOATS, (length, 1, 1), 2) for length in (width, height))
            arguments = (target, gl(format), width, height, *row.arguments, column.argument)
            if self.call("glSeparableFilter2D", *arguments, **either(row.faults, column.faults)):
                self.tables[target] = Table(format, *(affine(each["color"], scale, bias) for each in (first, second)))
        else:
            name = f"ConvolutionFilter{1 + FILTERS.index(target)}D"
            if (entries := self._entries(name, (target, gl(format)), (width, height, 1))) is not None:
                self.tables[target] = Table(format, affine(entries, scale, bias))
        self.switch(target, self.chance(0.7))
        self.check_table(target)

    def check_table(self, target):
        table, kind = self.tables[target], "ColorTable" if target in TABLES else "Convolution"
        pname = GL_COLOR_TABLE_WIDTH if target in TABLES else GL_CONVOLUTION_WIDTH
        self.ask(table.entries.shape[3], f"glGet{kind}Parameter{self.pick(*'if')}v", target, pname)
        parts = [table.entries] if table.column is None else [table.entries, table.column]
        places = [self.destination(FLOATS, part.shape[3:0:-1], 2) for part in parts]
        if target != GL_SEPARABLE_2D:
            is_read = self.download(f"glGet{kind}{'Filter' * (target in FILTERS)}", places[0], target)
        elif is_read := len(places) == 2:
            arguments = (target, *places[0].arguments, places[1].argument, None)
            is_read = self.call("glGetSeparableFilter", *arguments, **either(*(place.faults for place in places)))
        for place, part in zip(places, parts, strict=True) if is_read else ():
            self.received(place, {"color": _kept(part, table.format)})

    @step
    def set_table_parameters(self):
        for pname, target in self.numbers(4, *(key for key in GROUPS[GL_PIXEL_MODE_BIT] if isinstance(key, tuple))):
            kind, suffix = "ColorTable" if target in TABLES else "Convolution", self.pick(*"if")
            is_color = pname == GL_CONVOLUTION_BORDER_COLOR
            if pname == GL_CONVOLUTION_BORDER_MODE:
                value = self.pick(GL_REDUCE, GL_CONSTANT_BORDER, GL_REPLICATE_BORDER)
            else:
                value = self.numbers(4, 0, 1, 1) if suffix == "i" else self.numbers(4, 0.25, 0.5, 1)
            given = np.array(
                np.multiply(value, 2**31 - 1 if is_color and suffix == "i" else 1), DTYPES[suffix], ndmin=1
            )
            self.call(f"gl{kind}Parameter{suffix}v", target, pname, given)
            self.values[pname, target] = value
            self.ask(value, f"glGet{kind}Parameter{self.pick(*'if')}v", target, pname, is_color=is_color)
        target, mode = self.pick(*FILTERS), self.pick(GL_REDUCE, GL_CONSTANT_BORDER, GL_REPLICATE_BORDER, NO_ENUM)
        name = f"glConvolutionParameter{self.pick(*'if')}"
        if self.call(name, target, GL_CONVOLUTION_BORDER_MODE, mode, enum=mode == NO_ENUM):
            self.values[GL_CONVOLUTION_BORDER_MODE, target] = mode

    @step
    def start_counting(self):
        format, width, sink = self.pick("GL_RGBA", "GL_RGB", "GL_ALPHA"), self.pick(2, 4, 8, 3), self.chance(0.1)
        if self.chance():
            self.call("glMinmax", GL_MINMAX, gl(format), sink)
            self.statistics[GL_MINMAX] = Statistic(no_extremes(), format, sink)
            self.switch(GL_MINMAX, True)
        elif self.call("glHistogram", GL_HISTOGRAM, width, gl(format), sink, value=width == 3):
            self.statistics[GL_HISTOGRAM] = Statistic(np.zeros((2, 1, 1, width, 4)), format, sink)
            self.switch(GL_HISTOGRAM, True)

    @step
    def read_counts(self):
        for kind, target, pname in (
            ("Histogram", GL_HISTOGRAM, GL_HISTOGRAM_SINK),
            ("Minmax", GL_MINMAX, GL_MINMAX_SINK),
        ):
            statistic, resets = self.statistics[target], self.chance(0.3)
            self.ask(statistic.sink, f"glGet{kind}Parameter{self.pick(*'if')}v", target, pname)
            place = self.destination(FLOATS, statistic.entries.shape[3:0:-1], 2)
            if is_read := self.download(f"glGet{kind}", place, target, resets):
                self.received(place, {"color": _kept(statistic.entries, statistic.format)})
            if (is_read and resets) or (self.chance(0.3) and self.call(f"glReset{kind}", target)):
                statistic.entries = no_extremes() if target == GL_MINMAX else np.zeros_like(statistic.entries)
