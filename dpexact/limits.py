"""The stated limits on input. The checker keeps its own, since it imports nothing."""

MAX_FILE_BYTES = 256 * 2**20
MAX_CERTIFICATE_BYTES = 2**30
MAX_NESTING = 10_000
MAX_DIGITS = 100_000
MAX_EXPONENT = 20_000
MAX_PIECES = 20_000
