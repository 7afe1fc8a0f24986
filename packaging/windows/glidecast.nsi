; The installer for Windows: for one user, so it needs no administrator.
; packaging/build defines VERSION, BUNDLE (the frozen application's folder), SIZE_KIB, ICON and SETUP (the file to write).

Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Glidecast"
!define CLASSES "Software\Classes"
!define PACK_CLASS "Glidecast.FieldPack"
!define WINDOW "$INSTDIR\glidecast-window.exe"

Name "Glidecast ${VERSION}"
OutFile "${SETUP}"
; The folder cannot be chosen: upgrading and uninstalling delete folders in it, so it must be Glidecast's alone.
!define FOLDER "$LOCALAPPDATA\Programs\Glidecast"
InstallDir "${FOLDER}"

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName Glidecast
VIAddVersionKey FileDescription "Glidecast setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "See the folder licences"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro REQUIRE_CLOSED PROGRAM
  ; A running program cannot be opened for writing.
  ${If} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${If} ${Errors}
      MessageBox MB_ICONSTOP "Close Glidecast, then try again." /SD IDOK
      SetErrorLevel 2
      Quit
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro REMOVE_PROGRAM
  !insertmacro REQUIRE_CLOSED "${WINDOW}"
  !insertmacro REQUIRE_CLOSED "$INSTDIR\glidecast.exe"
  Delete "${WINDOW}"
  Delete "$INSTDIR\glidecast.exe"
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\licences"
!macroend

!macro TELL_EXPLORER ; That the kinds of file have changed.
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "Glidecast needs Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
  StrCpy $INSTDIR "${FOLDER}" ; Whatever /D= says.
FunctionEnd

Section Install
  !insertmacro REMOVE_PROGRAM
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$DOCUMENTS" ; The shortcut's working folder, where file dialogs start.
  CreateShortcut "$SMPROGRAMS\Glidecast.lnk" "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName Glidecast
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${SIZE_KIB}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  WriteRegStr HKCU "${CLASSES}\.glidecast" "" "${PACK_CLASS}"
  WriteRegStr HKCU "${CLASSES}\${PACK_CLASS}" "" "Glidecast field pack"
  WriteRegStr HKCU "${CLASSES}\${PACK_CLASS}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\${PACK_CLASS}\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro TELL_EXPLORER
SectionEnd

; Studies, settings and downloads stay.
Section Uninstall
  !insertmacro REMOVE_PROGRAM
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Glidecast.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  DeleteRegKey HKCU "${CLASSES}\.glidecast"
  DeleteRegKey HKCU "${CLASSES}\${PACK_CLASS}"
  !insertmacro TELL_EXPLORER
SectionEnd
