"""The specimen beside the finite element results of the isogeometric paper."""

from functools import partial

from modalife.models.specimen_paper import Printed, compare_specimen

PRINTED = Printed((209, 1141, 1506, 1579, 4266), 10.54, 52.78, 1.467, ("2:17:06", "3:24:30", "4:46:48"))
COARSER = [{"model.mesh": name} for name in ("coarse.msh", "medium.msh")]

compare = partial(compare_specimen, PRINTED, COARSER, "nodes")
