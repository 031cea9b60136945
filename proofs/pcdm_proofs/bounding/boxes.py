"""How a box of inputs is made smaller without losing the point at which an expression is least.

1. An input whose derivative has a proved sign is fixed at the end that lowers the expression.
2. If that takes away little, the inputs whose signs are nearest to proved are fixed too, at a
   price: the most that the wrong sign could cost, by the mean value theorem.
3. If the bound that comes of that is not enough, the box is cut in two.

Steps 1 and 3 lose nothing, and step 2 pays for what it loses. So the constants that choose between
them bear on speed alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .affine import UNDERFLOW, Array

# If step 1 leaves less than this part of the inputs' effect, it is worth taking again, since a
# smaller box may prove more signs. Nearer to 1, the search would creep.
_WORTH_REPEATING = 0.8
# Step 2 fixes this part of the inputs' effect at a time. More would raise the price, and less
# would take more passes.
_FIXED_AT_A_PRICE = 0.12
# A price is a sum of floats. This is far more than their rounding could take off it.
_PRICE_ROUNDING = 1e-9
_NARROWEST = 2.0**-40  # of an input's range. Floats cannot usefully cut it finer.


class Box(NamedTuple):
    """A box of inputs, with a lower bound on the expression within it.

    `lows` and `highs` are each input's ends, as parts of the way along its range.

    The expression is at least `bound` there. `doubt` names a divisor that may be zero. After step 2
    it stands in for a larger box, whose `halves` it keeps, and whose least value may be lower than
    its own by `price`.
    """

    bound: float
    lows: Array
    highs: Array
    doubt: str = ""
    price: float = 0
    halves: tuple[Box, ...] = ()

    @property
    def widths(self) -> Array:
        """The width of the box along each input."""
        return self.highs - self.lows

    @property
    def can_be_cut(self) -> bool:
        """Whether the box has halves, or is still wide enough to be given some."""
        return bool(self.halves) or bool((self.widths > _NARROWEST).any())


class Slopes(NamedTuple):
    """The least and the most of the derivative by each input, over a box or a row of boxes."""

    least: Array
    most: Array

    @property
    def size(self) -> Array:
        """The largest absolute slope by each input."""
        return np.nan_to_num(np.maximum(-self.least, self.most))

    @property
    def wrong_way(self) -> Array:
        """How far the derivative could be from having its likelier sign."""
        return np.maximum(np.minimum(-self.least, self.most), 0)

    def lower_corner(self, lows: Array, highs: Array) -> Array:
        """Each input at the end where the expression is probably less."""
        with np.errstate(invalid="ignore"):
            return np.where(self.least + self.most > 0, lows, highs)


def with_proved_signs(lows: Array, highs: Array, slopes: Slopes) -> tuple[Array, Array]:
    """Step 1: fix each input whose slope has a proved sign. NaN proves nothing."""
    highs = np.where(slopes.least >= 0, lows, highs)
    return np.where(slopes.most <= 0, highs, lows), highs


def successors(
    box: Box, smaller: Box, slopes: Slopes, blame: Array | None, best: float
) -> list[Box]:
    """Return the boxes that replace one which step 1 has made `smaller`."""
    is_point = not smaller.widths.any()
    if box.halves and (is_point or best - box.price <= smaller.bound):
        # Step 2 has given all that it can.
        return [half._replace(bound=smaller.bound) for half in box.halves]
    effects = slopes.size * smaller.widths
    if is_point or effects.sum() < _WORTH_REPEATING * (slopes.size * box.widths).sum():
        return [smaller]

    weights = blame if blame is not None and blame.any() else effects
    widest = np.argmax(weights if weights.any() else smaller.widths)
    halves = box.halves or _halves(smaller, int(widest))
    prices = slopes.wrong_way * smaller.widths
    if smaller.doubt or not np.isfinite([*slopes, prices]).all() or not weights.any():
        # The mean value theorem does not apply, or would tell nothing.
        return [half._replace(bound=smaller.bound) for half in halves]
    return [_at_a_price(smaller, slopes, prices, weights)._replace(halves=halves)]


def _at_a_price(box: Box, slopes: Slopes, prices: Array, effects: Array) -> Box:
    """Fix the inputs whose effect costs least to remove. This is step 2 of the method above."""
    cheapest = np.argsort(np.where(effects > 0, prices / effects, np.inf))
    count = np.searchsorted(np.cumsum(effects[cheapest]), _FIXED_AT_A_PRICE * effects.sum()) + 1
    chosen = np.isin(np.arange(len(prices)), cheapest[:count])
    corner = slopes.lower_corner(box.lows, box.highs)
    return box._replace(
        lows=np.where(chosen, corner, box.lows),
        highs=np.where(chosen, corner, box.highs),
        price=float(box.price + prices[chosen].sum()) * (1 + _PRICE_ROUNDING) + UNDERFLOW,
    )


def _halves(box: Box, column: int) -> tuple[Box, ...]:
    """Cut a box in half along one input. This is step 3 of the method above."""
    lows, highs = box.lows.copy(), box.highs.copy()
    lows[column] = highs[column] = (box.lows[column] + box.highs[column]) / 2
    return box._replace(highs=highs), box._replace(lows=lows)
