"""DataFrames in, charts and tables out. Nothing here needs Streamlit."""
