"""Plants with proof tests, solved from one test to the next."""
