"""arrows.py PASS FILE: checks that the SVG joins the vertices that the DOT does, and prints their labels."""
import json
import math
import re
import subprocess
import sys
from xml.etree import ElementTree


def dump(form):
    return subprocess.check_output(["mkc", "dump", *sys.argv[1:], "--format", form])


def corners(text):
    return [tuple(map(float, pair)) for pair in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


def distance(point, vertex):
    """From the box around the label, whose width is not in the file for an unmarked vertex."""
    shape = vertex[-1]
    x, y = float(shape.get("x", shape.get("cx"))), float(shape.get("y", shape.get("cy")))
    reach = float(vertex[0].get("width", 0)) / 2
    return math.hypot(max(0, abs(point[0] - x) - reach), point[1] - y)


groups = ElementTree.fromstring(dump("svg")).findall("{*}g")
vertices = [group for group in groups if group.get("class") in ("vertex", "marked")]
drawn = set()
for arrow in (group for group in groups if group not in vertices):
    curve = corners(arrow.find("{*}path").get("d"))
    tips = [corners(head.get("points"))[0] for head in arrow.findall("{*}polygon")]
    source, *targets = [min(range(len(vertices)), key=lambda i: distance(point, vertices[i]))
                        for point in [curve[0], *tips]]
    drawn |= {(source, targets[0]), (targets[0], targets[-1])} if len(tips) == 2 else {(source, targets[0])}
graph = json.loads(subprocess.check_output(["dot", "-Tdot_json"], input=dump("dot")))
assert drawn == {(edge["tail"], edge["head"]) for edge in graph["edges"]}
print(" | ".join("".join(vertex.itertext()) for vertex in vertices))
