' What the buttons do. Excel finds a callback by its name among all open files, hence the prefix.
Option Explicit
Option Private Module

Private Const SPILL_ERROR As Long = 2045  ' xlErrSpill, which an older Excel does not know

Public Sub RegenpointNewWorkbook(ByVal control As IRibbonControl)
    Dim built As String
    On Error GoTo Failed
    Application.StatusBar = "Regenpoint is building the workbook..."
    built = Python.Ask("new_workbook", Array(control.Tag))
    Application.StatusBar = False
    If IsFault(built) Then
        Messages.Tell Mid$(built, 2)
    Else
        Relink Application.Workbooks.Add(built), False
    End If
    Exit Sub
Failed:
    Application.StatusBar = False
    Messages.Tell Err.Description
End Sub

' Python reads a copy, so that it sees the inputs as they are now, saved or not.
Public Sub RegenpointExportWorkbook(ByVal control As IRibbonControl)
    Dim book As Object, copyPath As String, built As String
    On Error GoTo Failed
    Set book = Application.ActiveWorkbook
    If book Is Nothing Then
        Messages.Tell "Open a workbook that has a model first."
        Exit Sub
    End If
    Application.StatusBar = "Regenpoint is exporting " & book.Name & "..."
    copyPath = Python.Ask("place_for_copy", Array(book.Name))
    book.SaveCopyAs copyPath
    built = Python.Ask("exported", Array(copyPath))
    Application.StatusBar = False
    If IsFault(built) Then Messages.Tell Mid$(built, 2) Else Application.Workbooks.Add built
    Exit Sub
Failed:
    Application.StatusBar = False
    Messages.Tell Err.Description
End Sub

Public Sub RegenpointExplainError(ByVal control As IRibbonControl)
    On Error GoTo Failed
    Messages.Tell Explanation(Application.ActiveCell)
    Exit Sub
Failed:
    Messages.Tell Explanation(Nothing)
End Sub

Public Sub RegenpointRelinkFormulas(ByVal control As IRibbonControl)
    If Application.ActiveWorkbook Is Nothing Then
        Messages.Tell "Open a workbook first."
    Else
        Relink Application.ActiveWorkbook, True
    End If
End Sub

Public Sub RegenpointRestartPython(ByVal control As IRibbonControl)
    On Error GoTo Failed
    Python.Restart
    If Not Application.ActiveWorkbook Is Nothing Then Application.CalculateFull
    Messages.Tell "Python has started afresh."
    Exit Sub
Failed:
    Messages.Tell Err.Description
End Sub

Public Sub RegenpointShowHelp(ByVal control As IRibbonControl)
    On Error GoTo Failed
    WriteHelp Application.Workbooks.Add()
    Exit Sub
Failed:
    Messages.Tell Err.Description
End Sub

Private Function Explanation(ByVal cell As Object) As String
    If cell Is Nothing Then
        Explanation = "Select a cell that shows an error value, then press Explain error."
        Exit Function
    End If
    If IsError(cell.Value2) Then Explanation = FaultBehind(cell)
    If Not IsError(cell.Value2) Then
        Explanation = cell.Address(False, False) & " shows no error value. Select a cell that does."
    ElseIf Explanation <> "" Then
        Exit Function
    ElseIf ShowsError(cell, xlErrName) Then
        Explanation = "Excel does not know a name in this formula. Check the spelling, then press Relink formulas."
    ElseIf ShowsError(cell, SPILL_ERROR) Then
        Explanation = "The result is a table, and other cells are in its way. Clear them, or move the formula."
    Else
        Explanation = "No REL_ formula in this cell reports a fault. If it has one, see that no argument is " & _
            "left out. Otherwise select the cell that the error comes from, and press Explain error again."
    End If
End Function
