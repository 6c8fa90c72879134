"""The paper's solvers: weights in, labels out."""
