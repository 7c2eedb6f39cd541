"""Run -> figures, worked maths and exports. Nothing here imports Streamlit."""
