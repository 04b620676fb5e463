"""The modes of the benchmark's solid by NGSolve: its quadratic tets and its sparse Cholesky factor, under ARPACK.

python ngsolve_modes.py MESH.npz COUNT THREADS
"""

import sys

import ngsolve as ng
import numpy as np
from netgen import meshing
from scipy.sparse.linalg import LinearOperator, eigsh


def main(path: str, count: int, threads: int) -> None:
    given = np.load(path)
    mesh = meshing.Mesh(dim=3)
    mesh.AddPoints(given["points"])
    mesh.AddElements(dim=3, index=mesh.AddRegion("solid", dim=3), data=given["tets"], base=0)
    mesh.AddElements(dim=2, index=mesh.AddRegion("clamp", dim=2), data=given["clamp"], base=0)
    young, poisson, density = given["material"].tolist()
    shear, lame = young / (2 + 2 * poisson), young * poisson / ((1 + poisson) * (1 - 2 * poisson))

    ng.SetNumThreads(threads)
    with ng.TaskManager():
        space = ng.VectorH1(ng.Mesh(mesh), order=2, dirichlet="clamp")
        u, v = space.TnT()
        energy = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + lame * ng.div(u) * ng.div(v)
        stiffness = ng.BilinearForm(energy * ng.dx, symmetric=True).Assemble().mat
        mass = ng.BilinearForm(density * u * v * ng.dx, symmetric=True).Assemble().mat
        inverse = stiffness.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        free = np.flatnonzero(list(space.FreeDofs()))
        source, image = stiffness.CreateColVector(), stiffness.CreateColVector()
        source[:] = 0

        def operator(matrix: ng.BaseMatrix) -> LinearOperator:
            def apply(vector: np.ndarray) -> np.ndarray:
                source.FV().NumPy()[free] = vector.ravel()
                image.data = matrix * source
                return image.FV().NumPy()[free]

            return LinearOperator((len(free),) * 2, apply, dtype=float)

        values, _ = eigsh(operator(stiffness), count, operator(mass), sigma=0, OPinv=operator(inverse), tol=1e-7)
    np.savetxt("ngsolve.txt", np.sqrt(np.sort(values)) / (2 * np.pi))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
