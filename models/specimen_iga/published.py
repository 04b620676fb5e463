"""The specimen beside the NURBS results of the isogeometric paper."""

from functools import partial

from modalife.models.specimen_paper import Printed, compare_specimen

PRINTED = Printed((211, 1282, 1510, 1623, 4253), 10.62, 52.4, 1.449, ("2:19:40", "3:27:02", "4:48:43"))
COARSER = [
    {f"patches[{number}].refine.split": [along, across] for number, along in enumerate((1, 4 * across, 1, 1), 1)}
    for across in (1, 2)
]

compare = partial(compare_specimen, PRINTED, COARSER, "control points")
