"""Filtered beam search with the WEDD rule as both its local and its global evaluation."""

from dataclasses import dataclass

from shopproof.core import Claim, Context, Instance
from shopproof.core.jit import Array
from shopproof.native.kernels.permutation import evaluate, flatten, prepare_evaluation, report_order
from shopproof.native.papers.shangguan.scope import TardinessSearch, wedd_order
from shopproof.native.parameters import require_at_least


@dataclass(frozen=True)
class Fbs(TardinessSearch):
    """Extend each prefix by its `filter_width` most urgent jobs; keep the `beam_width` best."""

    beam_width: int = 5
    filter_width: int = 5

    def __post_init__(self) -> None:
        require_at_least(self, beam_width=1, filter_width=1)

    def prepare(self, instance: Instance) -> None:
        prepare_evaluation()

    def solve(self, instance: Instance, context: Context) -> Claim:
        shop, jobs = flatten(instance), len(instance.jobs)
        # A node is a whole order: its prefix, then the other jobs by WEDD.
        beam, nodes = [wedd_order(instance)], 0
        for depth in range(jobs - 1):
            children = [
                _bring_forward(order, source, depth)
                for order in beam
                for source in range(depth, min(depth + self.filter_width, jobs))
                if not context.expired()
            ]
            if context.expired():
                break
            nodes += len(children)
            beam = sorted(children, key=lambda order: evaluate(shop, order)[0])[: self.beam_width]
        report_order(shop, beam[0], context)
        return context.claim(nodes=nodes)


def _bring_forward(order: Array, source: int, target: int) -> Array:
    child = order.copy()
    child[target] = order[source]
    child[target + 1 : source + 1] = order[target:source]
    return child
