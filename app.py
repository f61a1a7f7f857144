"""Queuescope's entry point: ``streamlit run app.py``."""

import streamlit as st

from qcore.ui.server import MAIN_SCRIPT, lifespan, middleware, routes

app = st.App(MAIN_SCRIPT, routes=routes(), middleware=middleware(), lifespan=lifespan)
