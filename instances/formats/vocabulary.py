"""What labels, headings and keys mean, and the names of the shops that we do not handle."""

import re

FLEXIBLE = (
    "this is a flexible job shop, which this format does not hold: "
    "write it as .fjs text, as shopproof's JSON or as a table"
)
PRECEDENCES = "shopproof does not handle precedences that are not one chain per job"
OPEN_SHOP = (
    "this is an open shop, where a job's operations may run in any order, "
    "which shopproof does not handle"
)
SETUPS = "the file has setup times, which shopproof does not handle"

TIMES, ROUTES = "durations", "machines"
PER_JOB = {
    "release": "release dates",
    "deadline": "deadlines",
    "due": "due dates",
    "weight": "weights",
}

_ROLES = {
    TIMES: r"((processing|process|proc|operation|op|task) ?)?(times?|durations?)",
    ROUTES: r"((task|operation|op) )?machines?( (order|sequence)s?)?|routes?|routings?",
    "release": r"releases?( ?(date|time)s?)?|(ready|arrival) ?(date|time)s?",
    "deadline": r"(hard )?deadlines?",
    "due": r"dues?( ?(date|time)s?)?",
    "weight": r"(tardiness )?weights?",
}
_ROLE = re.compile(
    "(jobs? )?("
    + "|".join(f"(?P<{role}>{pattern})" for role, pattern in _ROLES.items())
    + ")( matrix| (of|per|for) (the |each )?jobs?)?"
)
_SETUP = r"\b(set ?ups?|change ?overs?|sdst|rüst\w*)"
_OPEN_SHOP = re.compile(r"\b(open ?shops?|ossp)\b")
_OTHER_RULES = re.compile(
    rf"{_SETUP}|\b(no ?(wait|idle)|blocking|pre ?empt\w*|time ?lags?|(transport|travel) times?)\b"
)
_CONSTRAINT = re.compile(
    r"\b(releas|ready|arriv|due\b|due ?(date|time)|deadline|weight|priorit|penalt|costs?\b|"
    r"transport|travel|transfer|lags?\b|delay|wait|down(time)?\b|break|maint[ea]|(un)?availab|"
    r"calendar|shifts?\b|capacit|buffer|batch|quantit|qty|lot size|copies|parallel mach|preced|"
    r"predecessor|successor|depend|earliest|latest|horizon|speed|operators?\b|must\b|cannot\b)"
)
_DENIED = re.compile(r"\b(without|non|not an?|no(?! ?(wait|idle)))( sequence dependent)? \w+")
_BOUNDS = {
    "lower": r"(best )?(lower ?bound|lb)",
    "upper": r"(best )?(upper ?bound|ub)|(best( known)?|bks)( (makespan|solution|value))?|makespan",
    "optimum": r"(known )?opt(imum|imal)?( (makespan|solution|value|objective|cmax))?",
}
BOUND = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _BOUNDS.items())


def words_of(label: str) -> str:
    """Lower-case words with single spaces, also from camelCase and snake_case."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower()))


def role_of(label: str) -> str | None:
    """TIMES, ROUTES or a key of PER_JOB, if the label says that and nothing more."""
    return _named_group(_ROLE.fullmatch(words_of(label))) if label else None


def bound_of(label: str) -> str | None:
    """Which bound the label names: lower, upper or optimum."""
    return _named_group(re.fullmatch(BOUND, words_of(label)))


def says_open_shop(text: str) -> bool:
    return bool(_OPEN_SHOP.search(re.sub(r"\d", " ", _affirmed(text))))


def says_setup(text: str) -> bool:
    return bool(re.search(_SETUP, _affirmed(text)))


def says_precedence(text: str) -> bool:
    return bool(re.search(r"\b(preds?\b|predecessor|preced|successor|depend[se])", words_of(text)))


def says_other_rules(text: str) -> bool:
    """Whether it names a kind of shop whose schedules follow other rules than ours."""
    return bool(_OTHER_RULES.search(_affirmed(text)))


def says_constraint(text: str) -> bool:
    return bool(_CONSTRAINT.search(_affirmed(text))) or says_other_rules(text)


def _affirmed(text: str) -> str:
    """The words, without what "no" or "without" denies."""
    clauses = (_DENIED.sub(" ", words_of(clause)) for clause in re.split(r"[,;.]", text))
    return " , ".join(clauses)


def _named_group(match: re.Match[str] | None) -> str | None:
    return next(name for name, text in match.groupdict().items() if text) if match else None
