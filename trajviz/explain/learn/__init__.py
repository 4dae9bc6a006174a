"""The chapters of Learn: their words, their examples, and the figures drawn from them."""
