"""An edge crack in NGSolve: half the plate, hp elements graded to the tip, and the energy integral.

Bubbles are condensed, the matrix is symmetric, and no error estimate is asked for.
"""

import math

import ngsolve as ng
from netgen.geom2d import SplineGeometry

ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


def edge_crack_y(problem, order, levels, near):
    """Y in tension. `near` is the element size at the tip over its distance from an edge."""
    plate, poisson = problem.geometry, problem.material.poissons_ratio
    a, height = problem.crack.length / plate.width, plate.length / plate.width / 2
    geometry = SplineGeometry()
    points = [
        geometry.AppendPoint(0, 0),
        geometry.AppendPoint(a, 0, hpref=1, maxh=near * min(a, 1 - a)),
        geometry.AppendPoint(1, 0, name="pin"),
        geometry.AppendPoint(1, height),
        geometry.AppendPoint(0, height),
    ]
    for k, name in enumerate(["face", "ligament", "side", "end", "side"]):
        geometry.Append(["line", points[k], points[(k + 1) % 5]], bc=name)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=2, grading=0.9, optsteps2d=1))
    mesh.RefineHP(levels, factor=0.2)

    def stress(gradient):
        trace = ng.Trace(gradient) * ng.Id(2)
        return ng.Sym(gradient) / (1 + poisson) + poisson / (1 - poisson**2) * trace

    space = ng.VectorH1(mesh, order=order, dirichlety="ligament", dirichletx_bbnd="pin")
    u, v = space.TnT()
    energy = ng.InnerProduct(stress(ng.Grad(u)), ng.Grad(v)).Compile() * ng.dx
    stiffness = ng.BilinearForm(energy, symmetric=True, condense=True).Assemble()
    load = ng.LinearForm(v[1] * ng.ds("end")).Assemble()
    solution = ng.GridFunction(space)
    inverse = stiffness.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
    solution.vec.data = inverse * load.vec
    solution.vec.data += stiffness.harmonic_extension * solution.vec

    q = ng.x * (1 - ng.x) / (a * (1 - a)) * (1 - (ng.y / height) ** 2)
    slope = ng.CF((q.Diff(ng.x), q.Diff(ng.y)))
    gradient = ng.Grad(solution)
    sigma = stress(gradient)
    release = 2 * (sigma * gradient[:, 0]) * slope - ng.InnerProduct(sigma, gradient) * slope[0]
    return math.sqrt(ng.Integrate(release.Compile(), mesh, order=2 * order) / (math.pi * a))
