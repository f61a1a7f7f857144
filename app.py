"""Queuescope's entry point: ``streamlit run app.py``."""

from qcore.ui.entry import run_app

run_app()
