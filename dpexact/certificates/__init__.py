"""Building, storing and explaining certificates, and the results that carry them."""
