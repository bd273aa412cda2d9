"""Rerun the studies named on the command line, or all of them, and store their results."""

from argparse import ArgumentParser

from . import catalogue


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.levels", description=__doc__)
    parser.add_argument("names", nargs="*")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--check", action="store_true", help="list the stale ones, and remake none")
    mode.add_argument("--stale", action="store_true", help="remake only the stale ones")
    options = parser.parse_args()

    known = {study.name: study for study in catalogue.studies()}
    if set(options.names) - set(known):
        parser.error(f"Choose among: {', '.join(known)}")
    wanted = [known[name] for name in options.names or known]

    if options.check or options.stale:
        stale = []
        for study, changes in catalogue.stale(wanted):
            print(f"{study.name} is stale: {', '.join(changes)}", flush=True)
            stale.append(study)
        print(f"Stale: {len(stale)} of {len(wanted)}.")
        if options.check:
            parser.exit(1 if stale else 0)
        wanted = stale
    for table in catalogue.remake(wanted):
        print(table.to_string(index=False), flush=True)


if __name__ == "__main__":
    main()
