"""The pages, by their groups in the menu. Listing them imports none of their mathematics."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qcore.lessons.lesson import Lesson

STUDIES = "Studies"
START = "foundations"  # where a newcomer begins


@dataclass(frozen=True)
class Entry:
    """``address`` names the page's script, its folder and its place in links."""

    address: str
    title: str
    section: str
    icon: str
    blurb: str

    @property
    def lead(self) -> str:
        """Markdown that opens a page's summary. A study's headline is a question, not its name."""
        return f"**{self.title}.** " if self.section == STUDIES else ""

    def lesson(self) -> "Lesson":
        return lesson_at(self.address)


def lesson_at(address: str) -> "Lesson":
    """Return the page at one of the catalogue's addresses."""
    lesson: Lesson = import_module(f"qcore.pages.{address}.lesson").LESSON
    return lesson


CATALOGUE = (
    Entry(
        "economies_of_scale",
        "Economies of scale",
        STUDIES,
        "groups",
        "At the same utilisation, the more servers share a line, the shorter the wait.",
    ),
    Entry(
        "heavy_traffic",
        "Halfin–Whitt heavy traffic",
        STUDIES,
        "speed",
        "Square-root staffing: how few servers must be spare to keep waiting in check?",
    ),
    Entry(
        "mds_approximations",
        "M/D/s approximations",
        STUDIES,
        "timer",
        "Quick formulas for the wait when all services are equal, and where they fail.",
    ),
    Entry(
        "gigs_interpolation",
        "GI/G/s interpolation",
        STUDIES,
        "tune",
        "How well do means and variabilities predict the wait? Try your own formula.",
    ),
    Entry(
        "overshoot",
        "Overshoot fitting",
        STUDIES,
        "vertical_align_top",
        "When the unfinished work first passes a limit, how far past it does it jump?",
    ),
    Entry(
        "foundations",
        "Why do queues form?",
        "Course",
        "trending_up",
        "A first lecture: why people wait even when the server has time to spare.",
    ),
    Entry(
        "calculator",
        "Calculator",
        "Course",
        "calculate",
        "Describe a queue and get its waits and lengths, with a diagram and the working.",
    ),
    Entry(
        "transient",
        "Before the steady state",
        "Course",
        "timeline",
        "How long a queue takes to settle down, and what a rush does to it.",
    ),
    Entry(
        "simulation",
        "Simulation",
        "Course",
        "casino",
        "Watch customers queue, and see how long a run must be before you can trust it.",
    ),
    Entry(
        "scheduling",
        "Who goes first?",
        "Course",
        "low_priority",
        "Priorities, short jobs first, sharing the server, and which line to join.",
    ),
    Entry(
        "networks",
        "Networks of queues",
        "Course",
        "account_tree",
        "Customers move from station to station. Find the bottleneck, and what mending it gains.",
    ),
    Entry(
        "explore",
        "Explore",
        "Your own",
        "query_stats",
        "Make your own figure: any measure against any parameter, as curves or as a map.",
    ),
    Entry(
        "markov_chains",
        "Markov chains",
        "Your own",
        "hub",
        "Type the states and rates of any small model, or start from a gallery of rules.",
    ),
    Entry(
        "staffing",
        "Staffing",
        "Practice",
        "support_agent",
        "The fewest or cheapest servers that meet your targets, and a plan for the whole day.",
    ),
    Entry(
        "your_data",
        "Your data",
        "Practice",
        "upload_file",
        "Upload a log of a real queue, fit a model to it, and try out changes.",
    ),
    Entry(
        "exercises",
        "Exercises",
        "Practice",
        "edit_note",
        "Problems with checked answers and worked solutions, and sheets to print for a class.",
    ),
)
ENTRIES = {entry.address: entry for entry in CATALOGUE}
# The one page that is no lesson: it strings the others' views together.
LECTURES = Entry(
    "lectures",
    "Lectures",
    "Your own",
    "slideshow",
    "Put views in order, present them with live sliders, and hand them out. A course is included.",
)
_LAST = max(i for i, entry in enumerate(CATALOGUE) if entry.section == LECTURES.section)
MENU = (*CATALOGUE[: _LAST + 1], LECTURES, *CATALOGUE[_LAST + 1 :])
