"""Instances and schedules as files, and the catalogue of public instances."""

from shopproof.instances.catalogue import entries
from shopproof.instances.formats.structured.own_json import from_dict, to_dict, to_json
from shopproof.instances.generators import generate
from shopproof.instances.generators.due_dates import with_due_dates
from shopproof.instances.generators.taillard import taillard_flowshop, taillard_jobshop
from shopproof.instances.loading import fetch, load, posed, published_bounds
from shopproof.instances.patterns import expand
from shopproof.instances.schedules.files import read_schedule
from shopproof.instances.schedules.starts import ScheduleReading, schedule_from_starts
from shopproof.instances.schedules.writing import write_schedule
from shopproof.instances.writing import convert, fits_text, to_text, write

__all__ = [
    "ScheduleReading",
    "convert",
    "entries",
    "expand",
    "fetch",
    "fits_text",
    "from_dict",
    "generate",
    "load",
    "posed",
    "published_bounds",
    "read_schedule",
    "schedule_from_starts",
    "taillard_flowshop",
    "taillard_jobshop",
    "to_dict",
    "to_json",
    "to_text",
    "with_due_dates",
    "write",
    "write_schedule",
]
