"""Write down a job's code or its settings, which come on standard input."""

import argparse
import sys

from sparsemeta.support.files import write_text

if __name__ == "__main__":
    # A run has many of these jobs, so they do without the imports of `sparsemeta.jobs`.
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--note", required=True, help="the file to write")
    write_text(parser.parse_args().note, sys.stdin.read())
