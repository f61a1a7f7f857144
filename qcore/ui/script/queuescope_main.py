from qcore.ui.entry import run_app

run_app()
