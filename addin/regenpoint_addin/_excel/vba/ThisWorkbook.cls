Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    Dim book As Object
    Set Host = Application
    On Error Resume Next
    For Each book In Application.Workbooks
        RelinkSoon book
    Next book
    DescribeFormulas
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    On Error Resume Next
    RelinkSoon Wb
End Sub

Private Sub Host_AfterCalculate()
    On Error Resume Next
    RelinkIfExposed
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeFormulas
End Sub
