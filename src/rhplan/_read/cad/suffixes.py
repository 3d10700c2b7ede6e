"""The file types that hold geometry."""

STEP_SUFFIXES = frozenset({".step", ".stp", ".p21"})
GLTF_SUFFIXES = frozenset({".glb", ".gltf"})
MESH_SUFFIXES = frozenset({".stl", ".obj", ".ply"})
"""One file of these is usually one part."""
ASSEMBLY_SUFFIXES = STEP_SUFFIXES | GLTF_SUFFIXES | {".3mf"}
CAD_SUFFIXES = ASSEMBLY_SUFFIXES | MESH_SUFFIXES
FOREIGN_SUFFIXES = (
    *(".sldasm", ".sldprt", ".iam", ".ipt", ".catproduct", ".catpart", ".asm", ".prt", ".f3d", ".fcstd"),
    *(".x_t", ".x_b", ".jt", ".igs", ".iges"),
)
"""CAD formats that are not read."""
