"""The chart kit: figures and tables as descriptions, laid out for Plotly or saved as files."""
