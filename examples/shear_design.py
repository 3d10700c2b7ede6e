"""The bundled hydraulic shear: 29 parts. Run this script to rebuild src/rhplan/_examples/shear.step.

The design is this project's own. It is the kind of machine that Guo et al. (2015) plan, not their model,
and its dimensions are illustrative: nothing has been stressed.

The cylinder lies along x and pushes the tail of a jaw, which turns on a pin and closes the upper blade
past the lower one. z is up. Threads are drawn as plain cylinders of the nominal diameter.
"""

import math
import sys
from pathlib import Path

from modelling import (
    MINUS_X,
    MINUS_Y,
    Assembly,
    Part,
    X,
    Y,
    Z,
    at,
    box,
    disc,
    hexagon,
    plate,
    rectangle,
    rotation,
    torus,
    turned,
    write_step,
)

AXIS_HEIGHT = 150
PIVOT_X, PIVOT_Z = 130, 70
CLEVIS_X = 110
OPENING = 24  # degrees
BARREL_END, CAP_END = -170, -198
TIE_BOLTS = [(y, AXIS_HEIGHT + z) for z in (43, -43) for y in (-43, 43)]
BLADE_SCREWS = (205, 265)  # x, with the jaw closed
VALVE_SCREWS = [(-275, -24), (-275, 24)]

ON_AXIS = at((0, 0, AXIS_HEIGHT), X)  # Turned parts are drawn along z, which this makes the machine's x.
JAW_OPEN = rotation((PIVOT_X, 0, PIVOT_Z), Y, -OPENING)

BLUE, YELLOW, RED, GREEN = "#35618f", "#f0b323", "#c8402f", "#3f8f6b"
STEEL, CHROME, BLACKENED, BRONZE, RUBBER = "#aab2ba", "#dde2e6", "#41464d", "#c08a45", "#1f2124"


# Fasteners. Each points down z, with the underside of its head at the origin.


def shank(diameter, length):
    return turned((0, 0), (diameter, 0), (diameter, 1 - length), (diameter - 2, -length), (0, -length))


def chamfered_hexagon(flats, height):
    corners = 1.2 * flats
    blank = turned(
        (0, 0), (corners, 0), (corners, height - 0.07 * flats), (0.95 * flats, height), (0, height)
    )
    return hexagon(flats, 0, height) & blank


def m12_hex_bolt(length):
    return chamfered_hexagon(18, 7.5) + shank(12, length)


def m8_socket_screw(length):
    head = turned((0, 0), (13, 0), (13, 7.2), (11.4, 8), (0, 8))
    return head + shank(8, length) - hexagon(6, 3.5, 8)


def m8_counterbore(depth):
    """Its seat is at the origin."""
    return disc(15, 0, 30) + disc(9, -depth, 0)


def headed_pin(diameter, grip):
    """A pin with a ring groove just beyond the parts that it holds."""
    head = turned((0, 0), (diameter + 10, 0), (diameter + 10, 4), (diameter + 8, 5), (0, 5))
    return head + shank(diameter, grip + 6) - disc(diameter, -grip - 1.6, -grip, bore=diameter - 2)


def retaining_ring(shaft):
    """An external circlip, with two eyes for the pliers."""
    ring = disc(shaft + 5, 0, 1.5, bore=shaft - 2)
    for side in (-1, 1):
        eye = at((side * 4, shaft / 2 + 2.6, 0))
        ring = ring + disc(5.6, 0, 1.5).moved(eye) - disc(2.2, 0, 1.5).moved(eye)
    return ring - box((-1, 1), (0, shaft), (0, 1.5))


def pinned_joint(name, diameter, x, z, half_width):
    return [
        Part(f"{name}-pin", headed_pin(diameter, 2 * half_width), CHROME, [at((x, half_width, z), Y)]),
        Part(f"{name}-circlip", retaining_ring(diameter), BLACKENED, [at((x, -half_width, z), MINUS_Y)]),
    ]


# The frame


def frame():
    bed = plate(Z, 0, 20, rectangle((-325, 320), (-85, 85), 20))
    for x in (-303, -20, 298):
        for y in (-66, 66):
            bed -= disc(14, 0, 20).moved(at((x, y, 0)))
    # The cylinder and its cap rest on this rib while the tie bolts are out.
    rib = plate(Y, -14, 14, [(0, 20), (0, 94), (CAP_END, 94), (CAP_END - 20, 20)])
    rib -= plate(Y, -14, 14, rectangle((-165, -35), (38, 76), 18))
    body = bed + bulkhead() + rib + cheeks()
    for x, y in VALVE_SCREWS:
        body -= disc(8, 4, 20).moved(at((x, y, 0)))
    return body


def bulkhead():
    wall = plate(X, 0, 30, [(-62, 20), (62, 20), (62, 212, 16), (-62, 212, 16)])
    lifting_eye = plate(X, 7, 23, [(-30, 212), (30, 212), (18, 254, 20), (-18, 254, 20)])
    wall += lifting_eye - disc(20, 0, 30).moved(at((0, 0, 234), X))
    for y, z in TIE_BOLTS:
        wall -= disc(12, 0, 30).moved(at((0, y, z), X))
    return wall - disc(42, 0, 30).moved(ON_AXIS)


def cheeks():
    """They carry the pivot. The near one runs on as the lower jaw."""
    rear = [(30, 20), (30, 122), (90, 104, 60), (168, 104, 34)]
    far = plate(Y, 16, 36, [*rear, (185, 20)])
    near = plate(Y, -36, -16, [*rear, (176, 64, 6), (300, 64, 8), (312, 20)])
    near += plate(Y, -44, -16, [(180, 20), (176, 64), (300, 64, 8), (312, 20)])
    near -= box((180, 290), (-30, -16), (36, 70))
    for x in BLADE_SCREWS:
        near -= m8_counterbore(12).moved(at((x, -40, 51), MINUS_Y))
    return far + near - disc(28, -40, 40).moved(at((PIVOT_X, 0, PIVOT_Z), Y))


# The cutter


def lower_blade():
    blade = plate(X, 180, 290, [(-30, 36), (-16, 36), (-16, 74), (-30, 68)])
    for x in BLADE_SCREWS:
        blade -= disc(8, 0, 14).moved(at((x, -30, 51), Y))
    return blade


def upper_blade():
    blade = plate(X, 180, 290, [(-15.8, 68), (-2, 74), (-2, 104), (-15.8, 104)])
    for x in BLADE_SCREWS:
        blade -= m8_counterbore(8).moved(at((x, -7, 89), MINUS_Y))
    return blade


def jaw():
    """Drawn closed. The clevis pin slides in the slot of its tail."""
    outline = [(98, 40, 28), (160, 40, 26), (176, 78, 6), (302, 78, 4), (302, 112, 16), (200, 134, 90)]
    body = plate(Y, -15.8, 15.8, [*outline, (104, 112, 24)])
    reach = math.hypot(CLEVIS_X - PIVOT_X, AXIS_HEIGHT - PIVOT_Z)
    lean = OPENING + math.degrees(math.atan2(CLEVIS_X - PIVOT_X, AXIS_HEIGHT - PIVOT_Z))
    along_tail = at((PIVOT_X, 0, PIVOT_Z)) * rotation((0, 0, 0), Y, lean)
    tail = plate(Y, -8, 8, [(-27, 0), (34, 0), (18, reach + 21, 17), (-18, reach + 21, 17)])
    slot = plate(Y, -8, 8, rectangle((-7.05, 7.05), (reach - 11, reach + 8), 7))
    body += (tail - slot).moved(along_tail)
    body -= box((180, 290), (-16, -2), (60, 104))
    for x in BLADE_SCREWS:
        body -= disc(8, 0, 18).moved(at((x, -2, 89), Y))
    return body - disc(28, -16, 16).moved(at((PIVOT_X, 0, PIVOT_Z), Y))


def cutter():
    upper_seats = [at((x, -7, 89), MINUS_Y) for x in BLADE_SCREWS]
    lower_seats = [at((x, -40, 51), MINUS_Y) for x in BLADE_SCREWS]
    moving = [
        Part("jaw", jaw(), YELLOW),
        Part("upper-blade", upper_blade(), CHROME),
        Part("upper-blade-screw", m8_socket_screw(20), BLACKENED, upper_seats),
    ]
    return [
        Assembly("jaw-unit", moving, [JAW_OPEN]),
        Part("lower-blade", lower_blade(), CHROME),
        Part("lower-blade-screw", m8_socket_screw(22), BLACKENED, lower_seats),
        *pinned_joint("pivot", 28, PIVOT_X, PIVOT_Z, 36),
        *pinned_joint("clevis", 14, CLEVIS_X, AXIS_HEIGHT, 17),
    ]


# The actuator: an 80 mm bore and a 40 mm rod


def cylinder_head(start, end):
    """A square block with holes for the tie bolts, and an oil port on top."""
    head = plate(X, start, end, rectangle((-56, 56), (AXIS_HEIGHT - 56, AXIS_HEIGHT + 56), 10))
    for y, z in TIE_BOLTS:
        head -= disc(13, start, end).moved(at((0, y, z), X))
    port = at(((start + end) / 2, 0, AXIS_HEIGHT))
    return head + disc(24, 56, 62).moved(port) - (disc(14, 48, 62) + disc(6, 28, 48)).moved(port)


def cylinder():
    barrel = disc(100, BARREL_END, -40, bore=80) - disc(94.4, BARREL_END, BARREL_END + 3.5, bore=85.6)
    stuffing_box = turned((0, 0), (68, 0), (68, -5), (52, -5), (52, -30), (41, -30), (41, -40), (0, -40))
    oil_way = disc(6, -40, -20).moved(at((0, 0, AXIS_HEIGHT + 33), X))
    return cylinder_head(-40, 0) + barrel.moved(ON_AXIS) - stuffing_box.moved(ON_AXIS) - oil_way


def end_cap():
    spigot = disc(80, BARREL_END, BARREL_END + 6).moved(ON_AXIS)
    recess = disc(64, BARREL_END - 17, BARREL_END + 6).moved(ON_AXIS)
    return cylinder_head(CAP_END, BARREL_END) + spigot - recess


def piston_rod():
    tip = CLEVIS_X + 16
    rod = turned(
        (0, -158), (18, -158), (20, -157), (20, -100), (40, -100), (40, tip - 4), (32, tip), (0, tip)
    )
    rod = rod.moved(ON_AXIS)
    for y in [(-21, -17), (-8.2, 8.2), (17, 21)]:
        rod -= box((CLEVIS_X - 28, tip), y, (AXIS_HEIGHT - 21, AXIS_HEIGHT + 21))
    return rod - disc(14, -20, 20).moved(at((CLEVIS_X, 0, AXIS_HEIGHT), Y))


def piston_unit():
    """The seal sits on a step behind a retainer, so that a manipulator need not stretch it."""
    piston = turned((20, -100), (78, -100), (80, -102), (80, -118), (64, -118), (64, -130), (20, -130))
    lips = [(80, -118), (80, -120), (78, -124), (80, -128), (80, -130)]
    retainer = turned((20.5, -130), (79, -130), (79, -135), (73, -138), (20.5, -138))
    nut = chamfered_hexagon(30, 16) - disc(20, 0, 16)
    return [
        Part("piston-rod", piston_rod(), CHROME),
        Part("piston", piston, BRONZE, [ON_AXIS]),
        Part("piston-seal", turned((64, -118), *lips, (64, -130)), GREEN, [ON_AXIS]),
        Part("seal-retainer", retainer, STEEL, [ON_AXIS]),
        Part("piston-nut", nut, BLACKENED, [at((-138, 0, AXIS_HEIGHT), MINUS_X)]),
    ]


def actuator():
    gland = turned((40, 0), (68, 0), (68, -5), (52, -5), (52, -20), (40, -20))
    rod_seal = turned((40, -20), (52, -20), (52, -30), (40, -30), (40, -28), (42, -25), (40, -22))
    return [
        Part("cylinder", cylinder(), RED),
        Part("end-cap", end_cap(), RED),
        Part("cap-seal", torus(90, 3.5), RUBBER, [at((BARREL_END + 1.75, 0, AXIS_HEIGHT), X)]),
        Part("gland", gland, BRONZE, [ON_AXIS]),
        Part("rod-seal", rod_seal, GREEN, [ON_AXIS]),
        Assembly("piston-unit", piston_unit()),
    ]


# The valve. It lets the lower tie bolts pass, but not a nut runner.


def valve():
    block = plate(Z, 20, 88, rectangle((-305, -245), (-45, 45), 5))
    for side in (Y, MINUS_Y):
        solenoid = turned((0, 45), (40, 45), (40, 76), (36, 78), (16, 78), (16, 84), (0, 84))
        block += solenoid.moved(at((-275, 0, 58), side))
    for y in (-14, 14):
        block -= disc(14, 0, 14).moved(at((-305, y, 46), X))
    seats = [at((x, y, 79)) for x, y in VALVE_SCREWS]
    for seat in seats:
        block -= m8_counterbore(59).moved(seat)
    return [Part("valve-block", block, STEEL), Part("valve-screw", m8_socket_screw(70), BLACKENED, seats)]


def shear():
    tie_seats = [at((CAP_END, y, z), MINUS_X) for y, z in TIE_BOLTS]
    return Assembly(
        "hydraulic-shear",
        [
            Part("frame", frame(), BLUE),
            Assembly("actuator", actuator()),
            Part("tie-bolt", m12_hex_bolt(220), STEEL, tie_seats),
            Assembly("cutter", cutter()),
            Assembly("valve", valve()),
        ],
    )


if __name__ == "__main__":
    bundled = Path(__file__).parents[1] / "src" / "rhplan" / "_examples" / "shear.step"
    write_step(shear(), sys.argv[1] if len(sys.argv) > 1 else bundled)
