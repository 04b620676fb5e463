"""How the fatigue kernels are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(any_order: bool = False) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """numba's njit, free of the interpreter's lock, and cached on disk if there is any folder that can be written to.

    `any_order` lets a sum be reordered, so that its loop runs on the processor's vector units. NaN and infinity still
    pass through it.
    """
    liberties = {"reassoc", "contract"} if any_order else False

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        dispatcher = njit(nogil=True, fastmath=liberties, error_model="numpy")(function)
        with contextlib.suppress(RuntimeError):
            dispatcher.enable_caching()
        return dispatcher

    return decorate
