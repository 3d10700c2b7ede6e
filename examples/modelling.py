"""The few OpenCASCADE operations that shear_design.py needs. Lengths are in mm."""

import math
from dataclasses import dataclass, field

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon, BRepBuilderAPI_Transform
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet2d
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeTorus
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.gp import gp_Ax1, gp_Ax3, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)
MINUS_X, MINUS_Y = (-1, 0, 0), (0, -1, 0)


@dataclass(frozen=True)
class Solid:
    """A shape with `+` for union, `-` for difference and `&` for intersection."""

    shape: object

    def __add__(self, other):
        return Solid(BRepAlgoAPI_Fuse(self.shape, other.shape).Shape())

    def __sub__(self, other):
        return Solid(BRepAlgoAPI_Cut(self.shape, other.shape).Shape())

    def __and__(self, other):
        return Solid(BRepAlgoAPI_Common(self.shape, other.shape).Shape())

    def moved(self, placement):
        return Solid(BRepBuilderAPI_Transform(self.shape, placement, True).Shape())


def at(point, axis=Z):
    """The placement that takes the origin to `point`, and z to `axis`."""
    across = Y if axis[0] else X
    placement = gp_Trsf()
    placement.SetDisplacement(gp_Ax3(), gp_Ax3(gp_Pnt(*point), gp_Dir(*axis), gp_Dir(*across)))
    return placement


def rotation(point, axis, degrees):
    placement = gp_Trsf()
    placement.SetRotation(gp_Ax1(gp_Pnt(*point), gp_Dir(*axis)), math.radians(degrees))
    return placement


def _face(points, radii=()):
    polygon = BRepBuilderAPI_MakePolygon()
    for point in points:
        polygon.Add(gp_Pnt(*point))
    polygon.Close()
    face = BRepBuilderAPI_MakeFace(polygon.Wire(), True).Face()
    if not any(radii):
        return face
    rounded, corners = BRepFilletAPI_MakeFillet2d(face), BRepTools_WireExplorer(polygon.Wire())
    for radius in radii:
        if radius:
            rounded.AddFillet(corners.CurrentVertex(), radius)
        corners.Next()
    return rounded.Shape()


def plate(axis, start, end, outline):
    """Extrude along `axis`. The outline gives the other two coordinates, and optionally a corner radius."""
    index = axis.index(1)
    points = [(*corner[:index], start, *corner[index:2]) for corner in outline]
    radii = [corner[2] if len(corner) == 3 else 0 for corner in outline]
    return Solid(BRepPrimAPI_MakePrism(_face(points, radii), gp_Vec(*axis) * (end - start)).Shape())


def rectangle(first, second, radius=0):
    (left, right), (low, high) = first, second
    return [(left, low, radius), (right, low, radius), (right, high, radius), (left, high, radius)]


def box(x, y, z):
    return plate(Z, *z, rectangle(x, y))


def turned(*outline):
    """Revolve (diameter, z) corners about z."""
    face = _face([(diameter / 2, 0, z) for diameter, z in outline])
    return Solid(BRepPrimAPI_MakeRevol(face, gp_Ax1(gp_Pnt(), gp_Dir(*Z))).Shape())


def disc(diameter, start, end, bore=0):
    return turned((bore, start), (diameter, start), (diameter, end), (bore, end))


def torus(diameter, section):
    return Solid(BRepPrimAPI_MakeTorus(diameter / 2, section / 2).Shape())


def hexagon(flats, start, end):
    radius = flats / math.sqrt(3)
    angles = [math.radians(60 * corner) for corner in range(6)]
    return plate(Z, start, end, [(radius * math.cos(a), radius * math.sin(a)) for a in angles])


@dataclass
class Part:
    """One product. With several placements, its instances are numbered."""

    name: str
    solid: Solid
    color: str
    placements: list = field(default_factory=lambda: [gp_Trsf()])


@dataclass
class Assembly:
    name: str
    children: list
    placements: list = field(default_factory=lambda: [gp_Trsf()])


def write_step(assembly, path):
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    _add(assembly, shapes, XCAFDoc_DocumentTool.ColorTool_s(document.Main()))
    shapes.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)  # Halves the file; readers rebuild them.
    if not writer.Transfer(document) or writer.Write(str(path)) != IFSelect_RetDone:
        raise OSError(f"{path} could not be written")


def _add(item, shapes, colors):
    if isinstance(item, Part):
        label = shapes.AddShape(_single_solid(item), False)
        channels = [channel / 255 for channel in bytes.fromhex(item.color[1:])]
        colors.SetColor(label, Quantity_Color(*channels, Quantity_TOC_sRGB), XCAFDoc_ColorSurf)
    else:
        label = shapes.NewShape()
        for child in item.children:
            product = _add(child, shapes, colors)
            for number, placement in enumerate(child.placements, 1):
                instance = shapes.AddComponent(label, product, TopLoc_Location(placement))
                _name(instance, f"{child.name}-{number}" if len(child.placements) > 1 else child.name)
    _name(label, item.name)
    return label


def _name(label, name):
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name))


def _single_solid(part):
    merged = ShapeUpgrade_UnifySameDomain(part.solid.shape)
    merged.Build()
    solids = TopExp_Explorer(merged.Shape(), TopAbs_SOLID)
    solid = solids.Current()
    solids.Next()
    if solids.More() or not BRepCheck_Analyzer(solid).IsValid():
        raise ValueError(f"{part.name} is not one valid solid")
    return solid
