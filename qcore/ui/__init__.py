"""The only code in ``qcore`` that imports Streamlit."""
