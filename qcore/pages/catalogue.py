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
    """Return the page at one of the catalogue's addresses."""
    lesson: Lesson = import_module(f"qcore.pages.{address}.lesson").LESSON
    return lesson


CATALOGUE = (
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
        "economies_of_scale",
        "Economies of scale",
        "Studies",
        "groups",
        "At the same utilisation, the more servers share a line, the shorter the wait.",
    ),
    Entry(
        "heavy_traffic",
        "Many busy servers",
        "Studies",
        "speed",
        "Halfin–Whitt: how few servers must be spare to keep the chance of waiting steady?",
    ),
    Entry(
        "mds_approximations",
        "Constant service times",
        "Studies",
        "timer",
        "Quick formulas for the wait when all services are equal (M/D/s), and where they fail.",
    ),
    Entry(
        "gigs_interpolation",
        "General queues",
        "Studies",
        "tune",
        "How well means and variabilities alone predict the wait in a GI/G/s queue.",
    ),
    Entry(
        "overshoot",
        "Overshooting a limit",
        "Studies",
        "vertical_align_top",
        "When the unfinished work first passes a limit, how far past it does it jump?",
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
