from qcore.lessons.heavy_traffic import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
