"""self_test.xlsx, which checks an installation."""
