"""How much of a large project a report prints."""

from coordination.project.fields import Model, integer


class ReportLimits(Model):
    rows: int = integer("Rows per table", 200, 1, 10_000, help="The report says what it cuts.")
    budgets: int = integer(
        "Budgets per table", 20, 1, 1000, help="For the worst row, then the failing ones."
    )
    items: int = integer(
        "Inputs per list",
        40,
        1,
        10_000,
        help="Networks, and each one's beams, stations and links. Those in a printed link "
        "budget are always listed.",
    )
