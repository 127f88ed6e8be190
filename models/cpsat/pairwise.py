"""A Boolean order for each pair, and no global constraint.

x => s_a + d_a <= s_b        not x => s_b + d_b <= s_a
"""

from shopproof.core import Instance
from shopproof.models.cpsat.model import Model
from shopproof.models.formulation import Size
from shopproof.models.windows import pair_count, rival_pairs


class Pairwise(Model):
    name = "pairwise"

    @classmethod
    def size(cls, instance: Instance, dispatch_start: bool = False) -> Size:
        return Size(pairs=pair_count(instance))

    def share_machines(self) -> None:
        (self.order_jobs if self.instance.problem.is_permutation else self._order_operations)()

    def _order_operations(self) -> None:
        for (a, k), (b, h) in rival_pairs(self.instance):
            before = self.model.new_bool_var(f"x_{a}_{k}_{b}_{h}")
            self.precede((a, k), (b, h), before)
            self.precede((b, h), (a, k), ~before)
            if known := self.known:
                self.model.add_hint(before, known.starts[a][k] < known.starts[b][h])
