from qcore.ui.entry import show_page

show_page("explore")
