from qcore.lessons.your_data import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
