' Finds a workbook's REL_ formulas. That changes nothing and needs no Python.
' Range.Find would not do: it overwrites the user's Find dialog, and skips filtered rows.
Option Explicit
Option Private Module

Private Const CELLS_READ_AT_ONCE As Double = 20000
Private Const NO_LETTER As String = "[!A-Z0-9_]"

Private entries As Collection

' The cells and defined names that call a REL_ formula. An array formula counts once, by its first cell.
Public Function FormulaHolders(ByVal book As Object) As Collection
    Dim found As New Collection, sheet As Object, definedName As Object
    For Each sheet In book.Worksheets
        Gather sheet.UsedRange, found
    Next sheet
    For Each definedName In book.Names
        If CallsOurs(FormulaOf(definedName), NO_LETTER) Then found.Add definedName
    Next definedName
    Set FormulaHolders = found
End Function

' Whether a call carries a file, as in 'C:\old\regenpoint.xlam'!REL_MTSF, or a prefix such as _xludf.
Public Function HasPrefix(ByVal holder As Object) As Boolean
    HasPrefix = CallsOurs(FormulaOf(holder), "[.!]")
End Function

' Halving passes quickly over data and empty space, however large.
Private Sub Gather(ByVal block As Object, ByVal found As Collection)
    Dim someFormulas As Variant, height As Long, breadth As Long
    someFormulas = block.HasFormula
    If IsNull(someFormulas) Then someFormulas = True
    If Not someFormulas Then Exit Sub
    height = block.Rows.Count
    breadth = block.Columns.Count
    If CDbl(height) * breadth <= CELLS_READ_AT_ONCE Then
        GatherAtOnce block, found
    ElseIf height > breadth Then
        Gather block.Resize(height \ 2), found
        Gather block.Resize(height - height \ 2).Offset(height \ 2, 0), found
    Else
        Gather block.Resize(height, breadth \ 2), found
        Gather block.Resize(height, breadth - breadth \ 2).Offset(0, breadth \ 2), found
    End If
End Sub

Private Sub GatherAtOnce(ByVal block As Object, ByVal found As Collection)
    Dim texts As Variant, cell As Object, i As Long, j As Long
    texts = FormulaOf(block)
    If IsArray(texts) Then
        For i = 1 To UBound(texts, 1)
            For j = 1 To UBound(texts, 2)
                If CallsOurs(texts(i, j), NO_LETTER) Then GatherCell block.Cells(i, j), found
            Next j
        Next i
    Else
        ' It is one cell, or else Excel will not show them together.
        For Each cell In block.Cells
            If CallsOurs(FormulaOf(cell), NO_LETTER) Then GatherCell cell, found
        Next cell
    End If
End Sub

Private Sub GatherCell(ByVal cell As Object, ByVal found As Collection)
    If Not cell.HasFormula Then Exit Sub
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
    End If
    found.Add cell
End Sub

Private Function FormulaOf(ByVal holder As Object) As Variant
    On Error Resume Next  ' A damaged name cannot be read, nor a hidden formula on a protected sheet.
    If TypeName(holder) = "Name" Then FormulaOf = holder.RefersTo Else FormulaOf = holder.Formula
End Function

' Whether the text calls one of our formulas, after a character that matches the pattern.
Private Function CallsOurs(ByVal formulaText As Variant, ByVal before As String) As Boolean
    Dim parts As Variant, code As String, i As Long, entry As Variant
    If VarType(formulaText) <> vbString Then Exit Function
    If InStr(1, formulaText, "REL_", vbTextCompare) = 0 Then Exit Function
    parts = Split(UCase$(formulaText), """")
    For i = 0 To UBound(parts) Step 2  ' The odd parts are text in quotes.
        code = code & " " & parts(i)
    Next i
    If entries Is Nothing Then Set entries = Catalogue()
    For Each entry In entries
        CallsOurs = (code Like "*" & before & entry(0) & "(*")
        If CallsOurs Then Exit Function
    Next entry
End Function
