"""The pages in course order. Listing them imports none of their mathematics."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qcore.lessons.lesson import Lesson


@dataclass(frozen=True)
class Entry:
    """``address`` names the page's script, its folder and its place in links."""

    address: str
    title: str
    section: str
    icon: str
    blurb: str

    def lesson(self) -> "Lesson":
        return lesson_at(self.address)


def lesson_at(address: str) -> "Lesson":
    """The page at one of the catalogue's addresses."""
    lesson: Lesson = import_module(f"qcore.pages.{address}.lesson").LESSON
    return lesson


CATALOGUE = (
    Entry(
        "calculator",
        "Calculator",
        "Course",
        "calculate",
        "Any queue in Kendall notation: its measures, distributions, diagram and working.",
    ),
    Entry(
        "transient",
        "Transient behaviour",
        "Course",
        "timeline",
        "Poisson arrivals, and how long a queue takes to forget where it started.",
    ),
    Entry(
        "simulation",
        "Simulation",
        "Course",
        "casino",
        "Watch customers queue, and see how long a run must be before you can trust it.",
    ),
    Entry(
        "economies_of_scale",
        "Economies of scale",
        "Studies",
        "groups",
        "At the same utilisation, a larger pool of servers makes waiting vanish.",
    ),
    Entry(
        "heavy_traffic",
        "Halfin–Whitt heavy traffic",
        "Studies",
        "speed",
        "Spare servers in proportion to √n keep the chance of waiting steady.",
    ),
    Entry(
        "mds_approximations",
        "M/D/s approximations",
        "Studies",
        "timer",
        "Two formulas for constant service times, and where each goes wrong.",
    ),
    Entry(
        "gigs_interpolation",
        "GI/G/s interpolation",
        "Studies",
        "tune",
        "How far two moments take you when arrivals and service are both general.",
    ),
    Entry(
        "overshoot",
        "Overshoot fitting",
        "Studies",
        "vertical_align_top",
        "By how much the workload jumps past a threshold when it first crosses.",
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
        "Upload a log of a real queue: see what it shows, fit a model and ask what if.",
    ),
    Entry(
        "exercises",
        "Exercises",
        "Practice",
        "edit_note",
        "Problems with checked answers and worked solutions, and sheets to print for a class.",
    ),
)
