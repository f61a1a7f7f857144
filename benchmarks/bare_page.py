"""The least that Streamlit can do: one slider and one chart."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

x = np.linspace(0, 10, 200)
rate = st.slider("Rate", 0.1, 5.0, 2.5, 0.01)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=np.exp(-rate * x))))
