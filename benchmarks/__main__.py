"""Run the benchmarks named on the command line, or all of them."""

import os
import platform
import sys

import numpy as np

from . import draws, files, fits, general
from .measure import Missing

# The long study is first: a child process inherits its parent's record of peak memory.
BENCHMARKS = [
    draws.long_study,
    fits.lavaan,
    fits.nlme,
    fits.million_rows,
    fits.pystatistics,
    fits.repeated_calls,
    fits.largest,
    draws.against_normals,
    draws.against_a_plain_loop,
    draws.scaling,
    draws.default_statistic,
    draws.contrasts,
    draws.own_statistic,
    draws.from_summary,
    general.gls,
    general.littles_test,
    general.model_size,
    general.treatment_effect,
    general.phase_three,
    general.planning,
    files.read_table,
]
# Minutes in the peer, so it runs only when named.
OPTIONAL = [general.slow_gls]


def main(wanted: list[str]) -> int:
    known = {benchmark.__name__: benchmark for benchmark in BENCHMARKS + OPTIONAL}
    if set(wanted) - set(known):
        sys.exit(f"Choose among: {', '.join(known)}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, NumPy {np.__version__}")
    missed = False
    for name in wanted or [benchmark.__name__ for benchmark in BENCHMARKS]:
        try:
            for line in known[name]():
                target = f"at least {line.at_least:g}" if line.at_least else ""
                target += f"at most {line.at_most:g}" if line.at_most < np.inf else ""
                verdict = target and f"{'met' if line.met else 'MISSED'}: {target}"
                print(f"{line.what:52}{line.value:7.3g}  {verdict:21}({line.detail})", flush=True)
                missed |= not line.met
        except Missing as peer:
            print(f"{name}: skipped, because {peer} is not installed")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
