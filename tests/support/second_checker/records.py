"""Records, and the two ways in which they make a proof: in one piece, or by cases."""

from support.second_checker.container import require


def listed_deadlines(instance, block):
    jobs = {block.take(most=len(instance.jobs) - 1) for _ in range(block.take())}
    require(not block, "numbers after the deadlines")
    return jobs


def check_clauses(facts, blocks):
    _replay(facts, {}, blocks)
    require(facts.contradiction, "the proof ends with no contradiction")


def check_cases(facts, blocks):
    stack = [(facts, [])]
    while blocks:
        require(stack, "a part has no case")
        facts, inherited = stack.pop()
        lemmas, head = dict(enumerate(inherited)), blocks[0]
        end = 1 + head.take(most=len(blocks) - 1)
        _replay(facts, lemmas, blocks[1:end])
        blocks = blocks[end:]
        ending = head.take(most=2)
        if ending == 0:
            require(facts.contradiction, "a case is closed with no contradiction")
            continue
        atom = facts.read_atom(head) if ending == 2 else None
        kept = [] if facts.contradiction else [lemmas.get(number) for number in head]
        require(all(kept), "a kept lemma is not proved")
        sides = [[facts.negation(atom)], [atom]] if atom else [[]]
        stack += [(facts.assuming(atoms), kept) for atoms in sides]
    require(not stack, "a case is left open")


def _replay(facts, lemmas, blocks):
    for block in blocks:
        while block and not facts.contradiction:
            number = block.take(most=2**25) - 1
            if number < 0:
                _steps(facts, lemmas, block)
            else:
                lemmas[number] = _lemma(facts, lemmas, block)


def _lemma(facts, lemmas, block):
    atoms = block.several(lambda: facts.read_atom(block))
    assumed = facts.assuming(atoms)
    _steps(assumed, lemmas, block)
    require(assumed.contradiction, "a lemma reaches no contradiction")
    return atoms


def _steps(facts, lemmas, block):
    # Reading tests the form, which counts even after a contradiction. Applying tests the premise.
    while code := block.take():
        subject, rule = divmod(code, facts.RULES)
        if rule == 6:
            apply, *arguments = facts.lemma, lemmas.get(subject)
        else:
            apply, *arguments = facts.read_step(rule, subject, block)
        if not facts.contradiction:
            apply(*arguments)
