from qcore.ui.entry import show_lectures

show_lectures()
