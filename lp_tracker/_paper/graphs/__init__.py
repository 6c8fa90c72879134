"""The paper's graphs: nodes in, stored weights out."""
