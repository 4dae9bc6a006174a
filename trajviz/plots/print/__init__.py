"""Figures for slides and papers, drawn with Matplotlib. It is loaded only when one is drawn."""
