import argparse
import re
import sys
from pathlib import Path

from fdmstar.plotting.csv_input import InputError
from fdmstar.plotting.machines import compare_machines
from fdmstar.plotting.report import make_report
from fdmstar.plotting.run_folder import Run


def _share(text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d+)? ?%", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a percentage, such as 10%")
    return float(text[:-1]) / 100


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m fdmstar.plotting")
    commands = parser.add_subparsers(dest="command", required=True)
    report = commands.add_parser("report", help="draw a run's tables, figures and report")
    report.add_argument("folder", type=Path)
    report.add_argument("--only", default="", help="the experiments to print; all are drawn")
    machines = commands.add_parser("compare-machines", help="put runs side by side")
    machines.add_argument("folders", type=Path, nargs="*")
    machines.add_argument("--output", type=Path, default=Path("results/compare-machines.html"))
    machines.add_argument("--fail-above", type=_share, metavar="PERCENT")
    arguments = parser.parse_args()
    try:
        if arguments.command == "report":
            make_report(Run(arguments.folder), [name for name in arguments.only.split(",") if name])
        elif not compare_machines(arguments.folders, arguments.output, arguments.fail_above):
            return 1
    except (InputError, OSError) as error:
        print(f"fdmstar: {error}", file=sys.stderr)
        return 2
    return 0


sys.exit(main())
