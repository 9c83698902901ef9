"""Large neighbourhood search on the encoding: a few vertices are freed, and the rest is kept constant."""
