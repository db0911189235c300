"""The state diagram that an equipment list stands for."""
