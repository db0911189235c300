' Ties a workbook's REL_ formulas to this add-in. Excel stores such a formula with the path of the
' add-in that it was typed with, and may not bind a name that another program wrote until it is re-entered.
' Re-entering recalculates, so unless the user asks, it is done only to formulas that are broken.
Option Explicit
Option Private Module

Private openedBooks As New Collection
' Each workbook that has no link to this add-in yet, with its formulas that seem healthy.
Private doubtfulBooks As New Collection

' Later, because a workbook that is leaving Protected View refuses changes during its Open event.
Public Sub RelinkSoon(ByVal book As Object)
    If book.IsAddin Then Exit Sub
    openedBooks.Add book
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!RegenpointRelinkOpened"
End Sub

Public Sub RegenpointRelinkOpened()
    Dim book As Object
    Do While openedBooks.Count > 0
        Set book = openedBooks(1)
        openedBooks.Remove 1
        If IsOpen(book) Then Relink book, False
    Loop
End Sub

' A name that Excel has not bound shows itself, as #NAME?, only when its cell is next calculated.
Public Sub RelinkIfExposed()
    Dim watched As Collection, entry As Variant
    Set watched = doubtfulBooks
    Set doubtfulBooks = New Collection
    For Each entry In watched
        If IsOpen(entry(0)) Then
            If AnyShowsNoName(entry(1)) Then RelinkSoon entry(0) Else doubtfulBooks.Add entry
        End If
    Next entry
End Sub

' Unless asked, it speaks only of trouble.
Public Sub Relink(ByVal book As Object, ByVal asked As Boolean)
    Dim broken As New Collection, others As New Collection, links As Collection, holder As Variant, link As Variant
    Dim formerMode As Long, formerEvents As Boolean, wasSaved As Boolean, changing As Boolean
    Dim tied As Boolean, unbound As Boolean, stuck As Long, report As String
    On Error GoTo Failed
    For Each holder In FormulaHolders(book)
        If asked Or HasPrefix(holder) Or ShowsNoName(holder) Then broken.Add holder Else others.Add holder
    Next holder
    Set links = ForeignLinks(book, tied)
    If broken.Count + links.Count = 0 Then
        If asked Then report = book.Name & " has no REL_ formulas."
        GoTo Watching
    End If
    changing = True
    wasSaved = book.Saved
    formerEvents = Application.EnableEvents
    formerMode = Application.Calculation
    Application.StatusBar = "Regenpoint is starting Python to relink " & book.Name & "..."
    ' If Python does not start, this fails before any saved value is replaced by an error.
    Python.Ask "relinked", Array("=0")

    Application.EnableEvents = False
    Application.Calculation = xlCalculationManual
    For Each link In links
        Repoint book, link
    Next link
    stuck = MendEach(broken, unbound)
    ' If one plain name was unbound, so are the rest, though a saved value or an IFERROR hides it.
    If unbound Then
        stuck = stuck + MendEach(others, unbound)
        Set others = New Collection
    End If
    If stuck > 0 Then
        report = stuck & " of the REL_ formulas in " & book.Name & " could not be relinked. Unprotect their " & _
            "sheets and press Relink formulas, or type them in again."
    ElseIf asked Then
        report = "Relinked " & broken.Count & " formulas in " & book.Name & "."
    End If
Watching:
    If others.Count > 0 And Not tied Then doubtfulBooks.Add Array(book, others)
Done:
    On Error Resume Next
    If changing Then
        Application.Calculation = formerMode
        Application.EnableEvents = formerEvents
        Application.StatusBar = False
        If Not asked Then book.Saved = wasSaved
    End If
    If report <> "" Then Messages.Tell report
    Exit Sub
Failed:
    If asked Or changing Then report = "The formulas in " & book.Name & " were not relinked. " & Err.Description
    Resume Done
End Sub

' The links to another copy of the add-in. Sets `tied` if there is one to this copy.
Private Function ForeignLinks(ByVal book As Object, ByRef tied As Boolean) As Collection
    Dim links As New Collection, sources As Variant, link As Variant
    sources = book.LinkSources(xlExcelLinks)
    If IsArray(sources) Then
        For Each link In sources
            If LCase$(link) = LCase$(ThisWorkbook.FullName) Then
                tied = True
            ElseIf LCase$("\" & link) Like "*[\/]regenpoint.xlam" Then
                links.Add link
            End If
        Next link
    End If
    Set ForeignLinks = links
End Function

' This also reaches conditional formats and validation rules. If Excel refuses, cells are still mended one by one.
Private Sub Repoint(ByVal book As Object, ByVal link As String)
    On Error Resume Next
    book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
End Sub

' How many could not be mended. Sets `unbound` if merely re-entering one has cured its #NAME?.
Private Function MendEach(ByVal holders As Collection, ByRef unbound As Boolean) As Long
    Dim holder As Variant, place As Long, suspect As Boolean, stuck As Long
    For Each holder In holders
        place = place + 1
        Application.StatusBar = "Regenpoint is relinking formula " & place & " of " & holders.Count & "..."
        suspect = ShowsNoName(holder) And Not HasPrefix(holder)
        If Not Mended(holder) Then stuck = stuck + 1
        If suspect And Not unbound Then unbound = IsCured(holder)
    Next holder
    MendEach = stuck
End Function

Private Function IsCured(ByVal cell As Object) As Boolean
    On Error Resume Next  ' Part of an array cannot be calculated alone, but was on being entered.
    cell.Calculate
    IsCured = Not ShowsNoName(cell)
End Function

' False if the formula needs mending and Excel refuses, as on a protected sheet.
Private Function Mended(ByVal holder As Object) As Boolean
    Dim member As String, before As String, after As String
    member = FormulaMember(holder)
    If member = "FormulaArray" Then Set holder = holder.CurrentArray
    before = CallByName(holder, member, VbGet)
    after = Python.Ask("relinked", Array(before))
    On Error Resume Next
    CallByName holder, member, VbLet, after
    Mended = (Err.Number = 0)
    If Not Mended And after = before Then Mended = Not ShowsNoName(holder)
End Function

' Each kind of formula is re-entered as that kind, so that a table keeps spilling and gains no @.
Private Function FormulaMember(ByVal holder As Object) As String
    If TypeName(holder) = "Name" Then
        FormulaMember = "RefersTo"
    ElseIf holder.HasArray Then
        FormulaMember = "FormulaArray"
    Else
        FormulaMember = "Formula"
        On Error Resume Next  ' Before Excel 2021, there is no Formula2.
        FormulaMember = IIf(holder.Formula2 = "", "Formula", "Formula2")
    End If
End Function

Private Function IsOpen(ByVal book As Object) As Boolean
    On Error Resume Next
    IsOpen = (book.Name <> "")
End Function

Private Function ShowsNoName(ByVal holder As Object) As Boolean
    On Error Resume Next  ' The cell may have been deleted.
    If TypeName(holder) = "Range" Then ShowsNoName = ShowsError(holder.Cells(1, 1), xlErrName)
End Function

Private Function AnyShowsNoName(ByVal holders As Collection) As Boolean
    Dim holder As Variant
    For Each holder In holders
        AnyShowsNoName = ShowsNoName(holder)
        If AnyShowsNoName Then Exit Function
    Next holder
End Function
