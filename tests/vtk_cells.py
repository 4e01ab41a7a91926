import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference


def values_inside_cells(reader, path, name):
    """One point in each cell that is no node, and VTK's own interpolation of a field there."""
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    field = vtk_to_numpy(grid.GetPointData().GetArray(name)).reshape(grid.GetNumberOfPoints(), -1)
    points, values = [], []
    for k in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(k)
        nodes = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
        point, weights = [0.0] * 3, [0.0] * len(nodes)
        cell.EvaluateLocation(reference(0), [0.13, 0.71, 0.37], point, weights)
        points.append(point)
        values.append(numpy.array(weights) @ field[nodes])
    return numpy.array(points), numpy.array(values)
