import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopproof.compare.entrants import printed
from shopproof.compare.entrants.printed import last_answer

ANSWER = {"starts": [[0, 2]], "stats": {"rounds": [{"status": "x", "note": '"}{'}]}}
PIECES = ['{"starts": [[1]]}', '{"status": "unknown"}', '{"a":', '{"starts":', "[", "]", "{", "}"]
PIECES += ["\n", "\n", "\n", " ", ",", '"', "\\", '"}"', "1", "{'a': 1}", '"status": 2']


def by_trying_every_line(text):
    found, position = {}, 0
    while start := re.compile(r"^[ \t]*(?=\{)", re.MULTILINE).search(text, position):
        try:
            data, position = json.JSONDecoder().raw_decode(text, start.end())
        except ValueError:
            position = start.end() + 1
            continue
        found[next((key for key in ("starts", "status") if key in data), None)] = data
    return found.get("starts") or found.get("status")


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=4).map("".join)).map("\n".join))
def test_the_answer_is_the_one_that_trying_every_line_finds(text):
    assert last_answer(text.encode()) == by_trying_every_line(text)


LOGS = {
    "dicts": "{'step': 1, 'best': 2}\n" * 20_000,
    "almost JSON": '{"step": 1, "done": False}\n' * 20_000,
    "one line": '{"a": "' + '\\"{' * 200_000 + "\n",
    "unclosed": '{"a":\n' * 20_000,
    "deep": '{"a":\n' * 20_000 + "1" + "}" * 20_000 + "\n",
    "late fault": '{"a":\n' * 300 + "[" + "1," * 50_000 + "x]" + "}" * 300 + "\n",
    "early faults": '{"a" x\n' * 20_000 + "}" * 20_000 + "\n",
    "long number": '{"a":\n' * 300 + "1" * 50_000 + "}" * 300 + "\n",
}


@pytest.mark.parametrize("log", LOGS)
def test_no_log_is_decoded_more_than_twice(log, monkeypatch):
    steps = []

    class Counting(json.JSONDecoder):
        def raw_decode(self, text, start):
            try:
                data, end = super().raw_decode(text, start)
            except json.JSONDecodeError as error:
                assert error.lineno == 1  # the text before it was not searched
                steps.append(error.pos - start)
                raise
            except (ValueError, RecursionError):
                steps.append(len(text) - start)
                raise
            steps.append(end - start)
            return data, end

    monkeypatch.setattr(printed.json, "JSONDecoder", Counting)
    output = (LOGS[log] + json.dumps(ANSWER, indent=2) + "\n").encode() + b"\xff"
    assert last_answer(output + b"\n" + LOGS[log].encode()) == ANSWER
    assert sum(steps) <= 2 * (len(output) + len(LOGS[log]))
