from qcore.lessons.staffing import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
