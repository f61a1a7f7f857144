from qcore.lessons.exercises import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
