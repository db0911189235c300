' The link to Python through xlwings' DLL, after XLPy, XLPyLoadDLL and KillPy in xlwings' own module.
' It is a class because a cell can call any function of a standard module, but none of a class.
' The add-in's file is made from xlwings' template.
'
{{xlwings_notice}}
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "{{dll_64}}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll_64}}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DLL_NAME As String = "{{dll_32}}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll_32}}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
Private Declare PtrSafe Function SetCurrentDirectoryW Lib "kernel32" (ByVal folder As LongPtr) As Long

Private Const START_MODE As Long = 1
Private Const KILL_MODE As Long = -1
Private Const LINK_FAULT As Long = 1000

Private XLPy As Object
Private launched As Boolean
Private generation As Long
' Kept until Restart, or each of a thousand cells would wait for a Python that does not start.
Private startFault As String

' Calls a function in requests.py. No workbook goes with it.
Public Function Ask(ByVal request As String, ByVal arguments As Variant) As Variant
    If Not XLPy Is Nothing Then
        On Error GoTo Lost
        Ask = XLPy.Ask(request, arguments)
        Exit Function
    End If
Afresh:
    On Error GoTo 0
    Connect
    Ask = XLPy.Ask(request, arguments)
    Exit Function
Lost:
    Dismiss
    Resume Afresh
End Function

Public Sub Restart()
    Dismiss
    startFault = ""
    Connect
End Sub

' A dying Python stays registered with COM for a moment, and the DLL would connect to it and fail.
' So the next one gets another command, for which the DLL draws another CLSID.
Private Sub Dismiss()
    Dim unused As Variant
    Set XLPy = Nothing
    If launched Then XLPyDLLActivateAuto unused, LaunchCommand(), KILL_MODE
    launched = False
    generation = generation + 1
End Sub

Private Sub Connect()
    If startFault = "" Then startFault = FaultInStarting()
    If startFault <> "" Then
        Err.Raise LINK_FAULT, "Regenpoint", "Regenpoint cannot start Python. Run 'regenpoint doctor' at a " & _
            "command prompt, then press Restart on the Regenpoint tab." & vbLf & vbLf & startFault
    End If
End Sub

' The DLL keeps one process for each command.
Private Function FaultInStarting() As String
    Dim home As String, formerFolder As String, outcome As Variant
    On Error GoTo Failed
    If Not (Interpreter() Like "?:\*" Or Interpreter() Like "\\*") Then
        Err.Raise LINK_FAULT, , "Run 'regenpoint install', or set REGENPOINT_PYTHON to the full path of python.exe."
    End If
    home = ParentFolder(Interpreter())
    formerFolder = CurDir$
    ' Excel's current folder is often a workbook's, and Windows looks there for the DLLs of a new process.
    If SetCurrentDirectoryW(StrPtr(home)) = 0 Then Err.Raise LINK_FAULT, , "The folder " & home & " is gone."
    LoadDll home
    launched = True
    If XLPyDLLActivateAuto(outcome, LaunchCommand(), START_MODE) <> 0 Then Err.Raise LINK_FAULT, , outcome
    Set XLPy = outcome
Done:
    If formerFolder <> "" Then SetCurrentDirectoryW StrPtr(formerFolder)
    Exit Function
Failed:
    FaultInStarting = Err.Description
    Resume Done
End Function

' Once the DLL is loaded by its full path, the declaration above finds it without a search.
Private Sub LoadDll(ByVal home As String)
    Dim folder As String
    folder = {{dll_folder}}
    If folder = "" Then
        If Loaded(home) Then Exit Sub
        folder = ParentFolder(home)
    End If
    If Not Loaded(folder) Then Err.Raise LINK_FAULT, , "Could not load " & DLL_NAME & " from " & folder & "."
End Sub

Private Function Loaded(ByVal folder As String) As Boolean
    Dim dllPath As String
    dllPath = folder & "\" & DLL_NAME
    Loaded = LoadLibraryW(StrPtr(dllPath)) <> 0
End Function

' The same for every workbook, and with no shell. The DLL fills in $(CLSID).
Private Function LaunchCommand() As String
    LaunchCommand = """" & Interpreter() & """ {{server_arguments}} $(CLSID) " & generation
End Function

Private Function Interpreter() As String
    Dim builtIn As String
    builtIn = {{interpreter}}
    If builtIn = "" Then Interpreter = Environ$("REGENPOINT_PYTHON") Else Interpreter = builtIn
End Function

Private Function ParentFolder(ByVal fullPath As String) As String
    ParentFolder = Left$(fullPath, InStrRev(fullPath, "\") - 1)
End Function
