"""The "Step through" tab."""
