"""VTK: a ray-cast volume, a translucent surface with edges, tubes and a colour bar."""

import sys

import vtkmodules.vtkRenderingFreeType
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 - VTK finds its back ends by their being imported
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
from vtkmodules.vtkFiltersCore import vtkElevationFilter
from vtkmodules.vtkFiltersModeling import vtkOutlineFilter
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource
from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import *
from vtkmodules.vtkRenderingVolumeOpenGL2 import vtkOpenGLGPUVolumeRayCastMapper

renderer = vtkRenderer(background=(0.1, 0.12, 0.2))


def add(source, **properties):
    mapper = vtkPolyDataMapper(input_connection=source.output_port)
    renderer.AddActor(vtkActor(mapper=mapper, property=vtkProperty(**properties)))
    return mapper


wavelet, colours, opacity = vtkRTAnalyticSource(), vtkColorTransferFunction(), vtkPiecewiseFunction()
for value, colour, alpha in ((100, (0, 0.3, 1), 0), (190, (0.2, 1, 0.6), 0.05), (270, (1, 0.4, 0), 0.8)):
    colours.AddRGBPoint(value, *colour)
    opacity.AddPoint(value, alpha)
volume = vtkVolume(mapper=vtkOpenGLGPUVolumeRayCastMapper(input_connection=wavelet.output_port))
volume.property.SetColor(colours)
volume.property.SetScalarOpacity(opacity)
volume.property.SetInterpolationTypeToLinear()
renderer.AddVolume(volume)
add(vtkOutlineFilter(input_connection=wavelet.output_port), line_width=3)
ball = vtkSphereSource(radius=6, center=(17, 0, 0), theta_resolution=12)
heights = vtkElevationFilter(input_connection=ball.output_port, low_point=(0, -6, 0), high_point=(0, 6, 0))
mapper = add(heights, edge_visibility=True, specular=0.5, specular_power=20)
add(vtkSphereSource(radius=5, center=(0, 15, 0), theta_resolution=24, phi_resolution=24), opacity=0.5)
renderer.AddViewProp(vtkScalarBarActor(lookup_table=mapper.lookup_table))
renderer.active_camera.Azimuth(25)
renderer.active_camera.Elevation(20)
renderer.ResetCamera()
window = vtkRenderWindow(size=(256, 256), multi_samples=0)
window.AddRenderer(renderer)
window.Render()
print("renderer:", next(line for line in window.ReportCapabilities().splitlines() if "renderer string" in line))
picture = vtkWindowToImageFilter(input=window, read_front_buffer=False)
vtkPNGWriter(file_name=sys.argv[1], input_connection=picture.output_port).Write()
