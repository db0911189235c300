"""The workbooks that users open, a folder for each kind. `builder.build_workbook` is the way in."""
