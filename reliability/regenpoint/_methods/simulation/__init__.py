"""Discrete-event simulation. It shares no algebra with the solver, so that each can check the other."""
