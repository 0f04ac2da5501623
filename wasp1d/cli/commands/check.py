"""`wasp1d check`: how a case was read."""

from wasp1d.cli import terminal
from wasp1d.cli.options import CaseName, Settings, read_case
from wasp1d.wording import tr


def check(case: CaseName, settings: Settings = None) -> None:
    """Show how a case was read, without running it.

    It prints the cells, flows and travel times, each input's unit, range and gaps, what was converted or dropped, and
    what looks doubtful.

    Example:
      wasp1d check sluice-river --set grid.cell_length=100
    """
    from wasp1d.studies import inspection

    found = inspection.check(read_case(case, settings))
    terminal.say(found)
    terminal.say()
    terminal.say(tr("The case can run, but read the warnings above." if found.warnings else "The case can run."))
