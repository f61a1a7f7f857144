from qcore.lessons.gigs_interpolation import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
