"""The certified tables: `shopproof library` on what is at hand, and the records that it sets.

./run python benchmarks/tables.py DIR [LIBRARY...] [--seconds S] [--write]
"""

import argparse
import shutil
from pathlib import Path

from publish import publish

import shopproof
from shopproof.compare.report.library import Certified, family_table

LIBRARIES = ["jsplib", "fjsplib", "tfs"]
RECORDS = Path(__file__).parents[1] / "records"
MAX_RECORD_BYTES = 10**6


def keep_record(row: Certified) -> None:
    """Unless the one that is there is as good on one side."""
    if row.certificate is None or row.certificate.stat().st_size >= MAX_RECORD_BYTES:
        return
    path = RECORDS / f"{row.instance}.cert"
    if path.exists():
        old = shopproof.verify(row.instance, path)
        gains = row.lower_bound - old.lower_bound, old.upper_bound - row.upper_bound
        if min(gains) < 0 or max(gains) == 0:
            return
    shutil.copy(row.certificate, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the certificates; the run resumes from it")
    parser.add_argument("libraries", nargs="*", choices=[[], *LIBRARIES], help="by default all")
    parser.add_argument("--seconds", type=float, default=60.0, help="per instance")
    parser.add_argument("--write", action="store_true", help="update the docs and the records")
    options = parser.parse_args()
    for name in options.libraries or LIBRARIES:
        place = {"out": options.folder / name, "at_hand": True, "progress": True}
        result = shopproof.library(name, time_limit=options.seconds, **place)
        if result.troubles:
            raise SystemExit("\n".join(result.troubles))
        markdown = family_table(result.instances).to_markdown()
        markdown += f"\nThe limit was {options.seconds:g} s per instance."
        news = [f"- {row.instance}: {text}" for row in result.instances for text in row.news]
        print(markdown, *news, sep="\n", end="\n\n", flush=True)
        if options.write:
            publish("benchmarks/tables.md", name, markdown)
            for row in result.instances:
                if row.news:
                    keep_record(row)


if __name__ == "__main__":
    main()
