' Which Python runs. Only the user's own registry says, as written by "xl-reserving install":
' no sheet, no file beside a workbook and no current folder has any part in it.
' This is a class because a cell can call any function of a standard module, but none of a class.
' When a file is built, xlwings' declarations go above this text and its procedures that load its DLL go below.

Public Function Connect() As Object
    If Setting("Python") = "" Then
        Err.Raise 1000, "xl_reserving", "Formulas need Excel for Windows, and xl-reserving install to have been run."
    End If
    Set Connect = XLPy()
End Function

Public Function BuiltForOtherXlwings() As Boolean
    BuiltForOtherXlwings = (Setting("Xlwings") <> "") And (Setting("Xlwings") <> XLWINGS_VERSION)
End Function

Private Function Setting(ByVal settingName As String) As String
    Setting = GetSetting("xl_reserving", "Excel", settingName, "")
End Function

' In place of xlwings' own, which reads the active workbook and its folder first.
Private Function GetConfig(ByVal configKey As String, Optional ByVal fallback As String = "") As String
    If configKey = "INTERPRETER_WIN" Then
        GetConfig = Setting("Python")
    Else
        GetConfig = fallback
    End If
End Function

' In place of xlwings' own, which goes through cmd.exe and imports from the workbook's folder.
' -E ignores PYTHONPATH and -P the current folder. The DLL fills in $(CLSID).
Private Function XLPyCommand() As String
    XLPyCommand = Chr$(34) & Setting("Python") & Chr$(34) & " -E -P -m xl_reserving.hosts.excel.server $(CLSID)"
End Function
