"""The script that Streamlit runs. It is alone here because its folder joins the import path."""
