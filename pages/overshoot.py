from qcore.lessons.overshoot import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
