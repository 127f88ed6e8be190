"""The facts, atoms and steps of kind `clauses`. A latest end is kept as a latest start."""

from support.second_checker.container import require
from support.second_checker.facts import MAX_TIME, Facts


class JobShopFacts(Facts):
    RULES = 8

    def __init__(self, instance, bound, deadlines):
        super().__init__(instance, bound)
        for j, job in enumerate(self.jobs):
            for machine, p in zip(job.machines, job.durations, strict=True):
                if p > 0:
                    self.add_point(j, job.release, self.latest_end(job, j in deadlines) - p)
                    self.machine.append(machine)
                    self.p.append(p)

    def length(self, i):
        return self.p[i]

    def window(self, i):
        return self.es[i], self.ls[i] + self.p[i]

    def narrow(self, i, time, back):
        self.add(("by", i, -time - self.p[i]) if back else ("from", i, time))

    def read_atom(self, block):
        i, kind = divmod(block.take(most=3 * len(self.p) - 1), 3)
        if kind == 2:
            return "order", i, self.read_rank(i, block)
        time = block.take(most=MAX_TIME)
        return ("by", i, time - self.p[i]) if kind else ("from", i, time)

    def read_step(self, rule, subject, block):
        if rule == 7:
            require(subject == 0, "a cycle has a subject")
            return self.cycle, block.different(lambda: block.take(most=len(self.p) - 1))
        i, back = divmod(subject, 2)
        require(i < len(self.p), "no such operation")
        if rule == 0:
            require(back, "tardiness has an even subject")
            return self.tardiness, i
        if rule == 1:
            return self.job_order, i, back
        return self.read_machine_step(rule, i, back, block)

    def job_order(self, i, back):
        a = i + 1 if back else i - 1
        require(self.same_job(a, i), "no such neighbour in the job")
        es, le = self.window(a)
        self.narrow(i, (-le if back else es) + self.p[a], back)

    def cycle(self, operations):
        for a, b in zip(operations, operations[1:] + operations[:1], strict=True):
            require((a < b and self.same_job(a, b)) or (a, b) in self.orders, "not a cycle")
        self.contradiction = True
