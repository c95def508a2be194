"""The trusted kernel: the only maker of theorems. It imports only the claim language."""
