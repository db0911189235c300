"""The ways of solving a model, a folder for each. None knows of questions, and `_choosing` picks among them."""
