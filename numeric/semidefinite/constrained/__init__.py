"""The nearest semidefinite matrix under linear constraints, with weights."""
