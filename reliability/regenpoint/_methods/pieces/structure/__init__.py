"""The chances of a structure's outcomes from those of its independent inputs. It knows no times or repairs.

Structure -> modules -> a decision diagram for each -> one circuit of additions and multiplications.
"""
