' Help for the formulas, in the function wizard and as a sheet. Neither needs Python.
Option Explicit
Option Private Module

Private tried As Boolean
' Why Excel did not take the function wizard's help; empty if it did.
Private refusal As String

' Excel refuses this while no workbook shows, so it waits for the first that does.
Public Sub DescribeFormulas()
    Dim former As Object, formerEvents As Boolean, formerUpdating As Boolean
    If tried Then Exit Sub
    On Error Resume Next
    Set former = Application.ActiveWorkbook
    If former Is Nothing Then Exit Sub
    tried = True
    refusal = FaultInDescribing()
    If refusal <> "" Then
        ' Some versions take it only for a file that is no add-in at that moment.
        formerEvents = Application.EnableEvents
        formerUpdating = Application.ScreenUpdating
        Application.EnableEvents = False
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        refusal = FaultInDescribing()
        ThisWorkbook.IsAddin = True
        former.Activate
        Application.ScreenUpdating = formerUpdating
        Application.EnableEvents = formerEvents
    End If
    ThisWorkbook.Saved = True
    If refusal <> "" Then Application.StatusBar = "Excel did not take Regenpoint's help for the fx button. See Regenpoint > Help."
End Sub

Private Function FaultInDescribing() As String
    Dim entry As Variant
    On Error Resume Next  ' One that is refused does not hold back the rest.
    For Each entry In Catalogue()
        Err.Clear
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & entry(0), Description:=entry(2), _
            Category:=FORMULA_CATEGORY, ArgumentDescriptions:=entry(4)
        If Err.Number <> 0 Then FaultInDescribing = entry(0) & ": " & Err.Description
    Next entry
End Function

Private Function WizardNote() As String
    WizardNote = "The fx button explains each argument."
    If refusal <> "" Then WizardNote = "Excel did not take the help for its fx button (" & refusal & "). The formulas work all the same."
End Function

Public Sub WriteHelp(ByVal book As Object)
    Dim sheet As Object, entry As Variant, i As Long
    DescribeFormulas
    If refusal <> "" Then Application.StatusBar = False
    Set sheet = book.Worksheets(1)
    sheet.Name = "Regenpoint help"
    sheet.Range("A:C").ColumnWidth = 60
    sheet.Range("A:C").VerticalAlignment = xlTop
    sheet.Range("A1").Value = "Start with Regenpoint > New workbook. A model is a range that holds a model grid, or the name of a built-in model."
    sheet.Range("A2").Value = "Inputs change its parameters: any mix of two-column name/value ranges and ""name"", value pairs. " & WizardNote()
    sheet.Range("A3").Value = "For #VALUE!, select the cell and press Explain error. For #NAME?, press Relink formulas. If nothing calculates, run 'regenpoint doctor' at a command prompt."
    sheet.Range("A5:C5").Value = Array("Formula", "Gives", "Example")
    sheet.Range("A5:C5").Font.Bold = True
    i = 5
    For Each entry In Catalogue()
        i = i + 1
        sheet.Cells(i, 1).Value = entry(1)
        sheet.Cells(i, 2).Value = entry(2)
        sheet.Cells(i, 3).Value = "'" & entry(3)
    Next entry
    sheet.Range("A6:C" & i).WrapText = True
    book.Saved = True
End Sub
