"""Recalculating a workbook file without Excel.

package -> book -> settings -> evaluation (of formulas/, over cells) -> patching, charts -> report, idle, remarks
"""
