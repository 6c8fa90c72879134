"""What every stage needs: array types, errors, limits and the compiler."""
