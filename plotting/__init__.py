"""Tables, figures and the report of a result folder. Reads CSV, and computes no result."""
