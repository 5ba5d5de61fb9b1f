"""The fast solver. Nothing here is trusted: its answers count once the checker accepts them."""
