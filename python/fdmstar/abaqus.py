"""Abaqus meshes.

meshio 5.3 reads these too, but silently keeps only the last *Node block, ends a block at a
comment, and ignores an instance's position.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy

from fdmstar.abaqus_keywords import GENERATORS, Keyword, keywords
from fdmstar.arrays import Floats
from fdmstar.errors import InputError

_QUADRILATERAL = "(CPS|CPEG?|D?S|(SF)?M3D|R3D|[A-Z]+2D)"
# The start of an element type, its number of nodes, meshio's type, and the nodes in meshio's order.
_TYPES: list[tuple[str, int, str, Sequence[int]]] = [
    (_QUADRILATERAL + "4", 4, "quad", range(4)),
    (_QUADRILATERAL + "8", 8, "quad8", range(8)),
    (_QUADRILATERAL + "9", 9, "quad9", range(9)),
    ("[A-Z]+3D8", 8, "hexahedron", range(8)),
    ("[A-Z]+3D20", 20, "hexahedron20", range(20)),
    ("[A-Z]+3D27", 27, "hexahedron27", [*range(20), 26, 24, 23, 25, 21, 22, 20]),
    ("T[23]D2|B[23][13]", 2, "line", [0, 1]),
    ("T[23]D3|B[23]2", 3, "line", [0, 2]),
    ("MASS|ROTARYI|HEATCAP|(SPRING|DASHPOT)[12A]|(CONN|DCOUP)[23]D2?", 1, "vertex", [0]),
]
# The corners of the sides S1, S2 and so on.
_FACES = [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]]
_EDGES = [[0, 1], [1, 2], [2, 3], [3, 0]]

# Whether its members are nodes, whether it belongs to the assembly, and its name in upper case.
_SetKey = tuple[bool, bool, str]


class _Part:
    """Nodes and elements by their labels, and the sets of the part and of the assembly."""

    def __init__(self) -> None:
        self.nodes: dict[int, list[float]] = {}
        self.elements: dict[int, tuple[str, list[int]]] = {}
        self.sets: dict[_SetKey, tuple[str, list[int]]] = {}
        self.instance = ""
        self.in_assembly = False

    def add_to_set(self, of_nodes: bool, name: str | None, labels: list[int]) -> None:
        if name:
            key = (of_nodes, self.in_assembly, name.upper())
            self.sets.setdefault(key, (name, []))[1].extend(labels)

    def labels(self, of_nodes: bool, field: str, in_part: bool) -> list[int]:
        """Of a label or a set. Those of the assembly's own nodes and elements are left out."""
        prefix = self.instance.upper() + "."
        if self.in_assembly and field.upper().startswith(prefix):
            field, in_part = field.upper().removeprefix(prefix), True
        if field.isdecimal():
            return [int(field)] if in_part else []
        if (of_nodes, not in_part, field.upper()) not in self.sets:
            raise ValueError(f"there is no set {field!r}")
        return self.sets[of_nodes, not in_part, field.upper()][1]

    def read_nodes(self, keyword: Keyword) -> None:
        if keyword.options.get("SYSTEM", "R").upper() != "R":
            raise ValueError("only Cartesian coordinates are supported")
        read = {
            int(label): [float(x.upper().replace("D", "E") or 0) for x in [*rest, "", "", ""][:3]]
            for label, *rest in keyword.rows
        }
        self.nodes.update(read)
        self.add_to_set(True, keyword.options.get("NSET"), list(read))

    def read_elements(self, keyword: Keyword) -> None:
        name = keyword.options.get("TYPE", "").upper().replace(" ", "")
        if "AX" in name:
            raise ValueError(f"the type {name!r} is axisymmetric; only planar ones are read in 2D")
        known = [row for row in _TYPES if re.match(f"(?:{row[0]})(?![0-9])", name)]
        if not known:
            raise ValueError(f"the type {name!r} is no quadrilateral or hexahedron")
        _, count, kind, order = known[0]
        rows = keyword.rows
        if kind in ("line", "vertex"):  # a beam may add a node that gives its orientation
            rows = [[field for field in row if field][: count + 1] for row in rows]
        numbers = [int(field) for row in rows for field in row]
        if len(numbers) % (count + 1) != 0:
            raise ValueError(f"an element does not have {count} nodes")
        for row in numpy.reshape(numbers, (-1, count + 1)).tolist():
            self.elements[row[0]] = (kind, [row[1 + k] for k in order])
        self.add_to_set(False, keyword.options.get("ELSET"), numbers[:: count + 1])

    def read_set(self, keyword: Keyword) -> None:
        of_nodes = keyword.name == "NSET"
        in_part = not self.in_assembly or "INSTANCE" in keyword.options
        known = self.nodes.keys() if of_nodes else self.elements.keys()
        labels: list[int] = []
        for row in keyword.rows:
            if "GENERATE" not in keyword.options:
                labels += [
                    k for field in row if field for k in self.labels(of_nodes, field, in_part)
                ]
            elif in_part:
                first, last, step = map(int, [*row, "1"][:3])
                generated = range(first, last + 1, step)
                candidates: Iterable[int] = generated if len(generated) < len(known) else known
                labels += [k for k in candidates if k in known and k in generated]
        if of_nodes and "ELSET" in keyword.options:
            elements = self.labels(False, keyword.options["ELSET"], in_part)
            labels += [node for element in elements for node in self.elements[element][1]]
        self.add_to_set(of_nodes, keyword.options.get(keyword.name), labels)

    def read_surface(self, keyword: Keyword) -> None:
        """Sides of elements become elements of lower dimension, with labels below zero."""
        if not "ELEMENT".startswith(keyword.options.get("TYPE", "").upper()):
            return
        if not all(
            len(row) == 2 and re.fullmatch("[SE][1-6]", row[1], re.I) for row in keyword.rows
        ):
            return
        labels = []
        for field, side in keyword.rows:
            for element in self.labels(False, field, not self.in_assembly):
                kind, nodes = self.elements[element]
                facet, sides = ("quad", _FACES) if kind.startswith("hex") else ("line", _EDGES)
                labels.append(-1 - len(self.elements))
                self.elements[labels[-1]] = (facet, [nodes[k] for k in sides[int(side[1]) - 1]])
        self.add_to_set(False, keyword.options.get("NAME"), labels)

    def read(self, keyword: Keyword) -> None:
        if keyword.name in GENERATORS and keyword.rows:
            raise ValueError("it is not supported; write out the nodes and elements")
        if keyword.name in ("NSET", "ELSET"):
            self.read_set(keyword)
        elif keyword.name == "SURFACE":
            self.read_surface(keyword)
        elif keyword.name == "NODE" and not self.in_assembly:
            self.read_nodes(keyword)
        elif keyword.name == "ELEMENT" and not self.in_assembly:
            self.read_elements(keyword)


def _placed(points: Floats, rows: list[list[str]]) -> Floats:
    """An instance is translated, and then turned about the line through two points."""
    from scipy.spatial.transform import Rotation

    if rows:
        points = points + [float(x or 0) for x in [*rows[0], "", ""][:3]]
    if len(rows) > 1:
        numbers = numpy.array(rows[1], float)
        start, axis = numbers[:3], numbers[3:6] - numbers[:3]
        turn = Rotation.from_rotvec(numpy.radians(numbers[6]) * axis / numpy.linalg.norm(axis))
        points = start + turn.apply(points - start)
    return points


def _model(path: Path) -> _Part:
    """The part that the assembly holds, or all that a file without parts defines."""
    parts: dict[str, _Part] = {}
    model = current = _Part()
    placement: list[list[str]] = []
    for keyword in keywords(path):
        try:
            if keyword.name == "PART":
                current = parts[keyword.options["NAME"].upper()] = _Part()
            elif keyword.name == "INSTANCE":
                if model.instance:
                    raise ValueError("instances share no nodes; merge them into one part")
                model = current = parts[keyword.options["PART"].upper()]
                model.instance, placement = keyword.options["NAME"], keyword.rows
            elif keyword.name == "ENDINSTANCE":
                points = _placed(numpy.reshape(list(model.nodes.values()), (-1, 3)), placement)
                model.nodes = dict(zip(model.nodes, points.tolist()))
                model.in_assembly = True
            else:
                current.read(keyword)
        except (ValueError, IndexError, OverflowError) as error:
            raise InputError(f"{keyword.place}: *{keyword.name}: {error}") from error
        except KeyError as error:
            raise InputError(f"{keyword.place}: *{keyword.name}: {error} is missing") from error
    if len(parts) > 1 and not model.instance:
        raise InputError(f"{path}: it has several parts, and no instance of one")
    return current


def read(path: Path) -> Any:
    """As a `meshio.Mesh`."""
    import meshio

    model = _model(path)
    if not model.elements:
        raise InputError(f"{path}: it has no elements")
    nodes = {label: k for k, label in enumerate(model.nodes)}
    blocks: dict[str, list[list[int]]] = {}
    places: dict[int, tuple[str, int]] = {}
    point_sets, cell_sets = {}, {}
    try:
        for label, (kind, corners) in model.elements.items():
            places[label] = (kind, len(blocks.setdefault(kind, [])))
            blocks[kind].append([nodes[corner] for corner in corners])
        for (of_nodes, of_assembly, key), (name, labels) in model.sets.items():
            if not of_assembly and (of_nodes, True, key) in model.sets:
                name = f"{model.instance}.{name}"
            if labels and of_nodes:
                point_sets[name] = sorted({nodes[label] for label in labels})
            elif labels:
                found = sorted({places[label] for label in labels})
                cell_sets[name] = [[k for its, k in found if its == kind] for kind in blocks]
    except KeyError as error:
        raise InputError(f"{path}: the node or element {error} is used, but not defined") from error
    points = list(model.nodes.values())
    return meshio.Mesh(points, list(blocks.items()), point_sets=point_sets, cell_sets=cell_sets)
