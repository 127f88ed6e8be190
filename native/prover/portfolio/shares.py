"""How the workers' time is divided among the three things that the portfolio can do."""

from enum import Enum, auto


class Activity(Enum):
    IMPROVE = auto()  # local search for a better schedule
    CLOSE = auto()  # refute one less than the best schedule
    CLIMB = auto()  # raise the lower bound by a rung


class Outlook(Enum):
    """Whether closing the gap is expected to fit in the time limit."""

    UNKNOWN = auto()
    OVERDUE = auto()  # still unknown, when most small instances have closed
    EASY = auto()
    POSSIBLE = auto()
    HOPELESS = auto()


# Climbing is insurance against running out of time, and wasted when the gap closes.
_CLIMBING = {
    Outlook.UNKNOWN: 0.15,
    Outlook.OVERDUE: 0.9,
    Outlook.EASY: 0.04,
    Outlook.POSSIBLE: 0.25,
    Outlook.HOPELESS: 0.9,
}
_IDLE_IMPROVING = 0.2
_STUCK_CLIMBING = 0.15
_HELPING = 0.75  # the climbing of a worker that local search can spare


def shares_of(
    worker: int, workers: int, outlook: Outlook, improving: bool, stuck: bool, spare: bool
) -> dict[Activity, float]:
    """The first half of the workers lean to local search, and the others to climbing.

    `spare` says that local search has been idle for long enough to give up most of its half.
    """
    climb = min(_CLIMBING[outlook], _STUCK_CLIMBING if stuck else 1.0)
    rest = Activity.IMPROVE if outlook is Outlook.HOPELESS else Activity.CLOSE
    improve = 1.0 if improving else _IDLE_IMPROVING
    shares = dict.fromkeys(Activity, 0.0)
    if workers == 1:
        shares[Activity.IMPROVE], shares[Activity.CLIMB] = improve / 2, climb / 2
    elif worker < workers // 2 and spare and outlook is Outlook.HOPELESS and not stuck:
        shares[Activity.CLIMB] = _HELPING
    elif worker < workers // 2:
        shares[Activity.IMPROVE] = improve
    else:
        shares[Activity.CLIMB] = climb
    shares[rest] += 1.0 - sum(shares.values())
    return {activity: share for activity, share in shares.items() if share > 0}


def remote_shares(outlook: Outlook) -> dict[Activity, float]:
    """A cluster only proves."""
    if outlook is Outlook.HOPELESS:
        return {Activity.CLIMB: 1.0}
    climb = _CLIMBING[outlook] / 2
    return {Activity.CLOSE: 1 - climb, Activity.CLIMB: climb}


class Timetable:
    """Picks the activity that is furthest behind its share."""

    def __init__(self) -> None:
        self._credit = dict.fromkeys(Activity, 0.0)

    def choose(self, shares: dict[Activity, float]) -> Activity:
        return max(shares, key=self._credit.__getitem__)

    def charge(self, activity: Activity, seconds: float, shares: dict[Activity, float]) -> None:
        total = sum(shares.values())
        for other, share in shares.items():
            self._credit[other] += seconds * share / total
        self._credit[activity] -= seconds
