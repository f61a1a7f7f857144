"""Queuescope's entry point: ``streamlit run app.py``."""

from qcore.ui.navigation import run_app

run_app()
