"""REL_SIMULATE for state diagrams: lanes that take their events side by side in numpy, until they have settled."""
