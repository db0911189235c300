"""The formulas on the hidden Workings sheet. They ask the engine, and choose the words for the pages."""
