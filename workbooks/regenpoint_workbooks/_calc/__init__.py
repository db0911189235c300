"""Recalculating a workbook file without Excel.

package -> book -> settings -> evaluation (by formulas/) -> patching, charts -> models, effects, labels -> report
"""
