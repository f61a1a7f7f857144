from qcore.lessons.economies_of_scale import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
