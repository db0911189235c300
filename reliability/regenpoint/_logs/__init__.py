"""Downtime logs: from a plant's own records to each asset's runs and repairs."""
