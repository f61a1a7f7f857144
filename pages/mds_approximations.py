from qcore.lessons.mds_approximations import LESSON
from qcore.ui.page import show_lesson

show_lesson(LESSON)
